"""A visitor who speaks Streamlit's protocol directly, so that many fit on one small machine."""

from contextlib import contextmanager

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


class Visit:
    def __init__(self, socket, query):
        self._socket, self._query, self._sliders = socket, query, {}
        self.has_failed = False
        self.move()

    def move(self, **sliders):
        """Set sliders by their labels, and give the HTML of the page that results."""
        request = BackMsg()
        request.rerun_script.query_string = self._query
        for label, value in sliders.items():
            widget = request.rerun_script.widget_states.widgets.add(id=self._sliders[label])
            widget.double_array_value.data.append(value)
        self._socket.send(request.SerializeToString())
        html = []
        while not (answer := ForwardMsg.FromString(self._socket.recv(120))).HasField(
            "script_finished"
        ):
            element = answer.delta.new_element
            html.append(element.html.body)
            self.has_failed |= element.HasField("exception") or element.HasField("alert")
            self._sliders[element.slider.label] = element.slider.id
            self._query = answer.page_info_changed.query_string or self._query
        return "".join(html)


@contextmanager
def visitor(url, query):
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    with connect(address, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:
        yield Visit(socket, query)
