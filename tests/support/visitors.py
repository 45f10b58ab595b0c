"""A visitor who speaks Streamlit's protocol directly, so that many fit on one small machine."""

import json
from contextlib import contextmanager
from time import monotonic, sleep

from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


def add_move(widget_states, sender, serial, changes, is_dragging=False):
    """A message as `channel.js` writes it, from the component whose id is `sender`."""
    message = {"id": ["visitor", serial], "changes": changes, "is_dragging": is_dragging}
    widget_states.widgets.add(
        id=_make_trigger_id(sender, "events"),
        json_trigger_value=json.dumps([{"event": "move", "value": message}]),
    )


class Visit:
    def __init__(self, socket, query):
        self._socket, self._query, self._senders, self._serial = socket, query, {}, 0
        self._page = ""
        self.has_failed = False
        self._run(BackMsg())

    def move(self, is_dragging=False, **changes):
        """Move sliders by the scenario's fields, and give the HTML of the content that results."""
        return self._send("subpair_receipt", changes, is_dragging)

    def rest(self):
        """What a browser sends when the hand has left the slider: a run of the whole page."""
        return self._send("subpair_controls", {}, False)

    def wait_for_proof(self, until):
        """Ask for the proof as often as a browser does, until it is there or the time is up."""
        while monotonic() + 0.6 < until and (timer := self._senders.pop("subpair_timer", None)):
            sleep(0.6)
            request = BackMsg()
            request.rerun_script.fragment_id = timer[1]
            self._run(request)

    def _send(self, component, changes, is_dragging):
        request, (sender, fragment) = BackMsg(), self._senders[component]
        request.rerun_script.fragment_id = fragment
        self._serial += 1
        self._senders.pop("subpair_timer", None)
        add_move(request.rerun_script.widget_states, sender, self._serial, changes, is_dragging)
        return self._run(request)

    def _run(self, request):
        request.rerun_script.query_string = self._query
        request.rerun_script.page_script_hash = self._page
        self._socket.send(request.SerializeToString())
        html = []
        while not (answer := ForwardMsg.FromString(self._socket.recv(120))).HasField(
            "script_finished"
        ):
            element = answer.delta.new_element
            html.append(element.html.body)
            self.has_failed |= element.HasField("exception") or element.HasField("alert")
            component = element.bidi_component
            self._senders[component.component_name] = component.id, answer.delta.fragment_id
            self._page = answer.navigation.page_script_hash or self._page
            self._query = answer.page_info_changed.query_string or self._query
        return "".join(html)


@contextmanager
def visitor(url, query):
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    with connect(address, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:
        yield Visit(socket, query)
