import socket
from types import SimpleNamespace

import pytest
import streamlit
from browsing import serving
from samples import small_city, squares
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from subpair_app.web import datasets, visits
from subpair_core import Scenario, SubpairError, load_dataset, solve
from subpair_core.city.outlines import neighbourhoods, outlines_of
from subpair_core.city.storage import store

HERE = {"Host": "localhost:8501"}


@pytest.mark.parametrize(
    ("headers", "is_foreign"),
    [
        (HERE | {"Origin": "http://localhost:8501"}, False),
        ({"host": "LOCALHOST"}, False),
        ({"Host": "127.0.0.1:9000"}, False),
        ({"Host": "[::1]:8501"}, False),
        ({"Host": "fleet.example"}, True),
        ({"Host": "localhost.fleet.example"}, True),
        ({"Host": "127.0.0.1.fleet.example:8501"}, True),
        ({"Host": "0.0.0.0:8501"}, True),
        ({"Host": "[::1"}, True),
        ({"Accept": "*/*"}, True),
        (HERE | {"Origin": "https://fleet.example"}, True),
        (HERE | {"Origin": "null"}, True),
        *(
            (HERE | {name: "127.0.0.1"}, True)
            for name in ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto", "X-Real-IP", "Via")
        ),
    ],
)
def test_only_this_computers_own_names_are_local(headers, is_foreign):
    assert visits.are_foreign(headers) == is_foreign


@pytest.fixture
def stranger(subpair, tmp_path, monkeypatch):
    """A stored dataset and outlines, and then a visit under another name."""
    small_city(subpair, tmp_path, "private-town")
    store.save_taxi_outlines(squares(), "own")
    context = SimpleNamespace(headers={"Host": "fleet.example"})
    monkeypatch.setattr(streamlit, "context", context)
    monkeypatch.setattr(streamlit, "get_option", lambda _: "127.0.0.1")
    monkeypatch.setattr(visits, "visit_id", lambda: str(tmp_path))
    return context


def test_the_core_too_hides_what_is_stored(stranger):
    with pytest.raises(SubpairError, match="Unknown dataset"):
        solve(Scenario(dataset="private-town"))
    with pytest.raises(SubpairError) as refusal:
        load_dataset("other")
    assert "private-town" not in str(refusal.value)
    assert outlines_of(load_dataset()) is neighbourhoods()
    for action in (store.load, store.remove):
        with pytest.raises(SubpairError, match="no access"):
            action("private-town")


def test_a_visit_stays_foreign_without_its_connection(stranger):
    assert datasets.is_uninvited()
    stranger.headers = {}
    assert datasets.is_uninvited()


def test_a_server_that_listens_beyond_loopback_is_shared(stranger, monkeypatch):
    monkeypatch.setattr(streamlit, "get_option", lambda _: "0.0.0.0")
    assert datasets.is_read_only()
    assert len(load_dataset("private-town").zones) == 3


def data_page(url, host, **headers):
    """Whether it shows the stored dataset, and whether it takes paths. `host` is only a header."""
    port = int(url.rpartition(":")[2])
    with connect(
        f"ws://{host}:{port}/_stcore/stream",
        sock=socket.create_connection(("127.0.0.1", port)),
        subprotocols=["streamlit"],
        additional_headers=headers,
        max_size=None,
        proxy=None,
    ) as stream:
        request = BackMsg()
        request.rerun_script.page_name = "Data"
        request.rerun_script.query_string = "dataset=no-such-name"
        stream.send(request.SerializeToString())
        elements = []
        while not (answer := ForwardMsg.FromString(stream.recv(60))).HasField("script_finished"):
            elements.append(answer.delta.new_element)
    assert not any(each.HasField("exception") for each in elements)
    return "privatetown" in str(elements), any(each.HasField("text_area") for each in elements)


@pytest.mark.slow
@pytest.mark.parametrize("is_shared", [False, True])
def test_a_real_server_shows_stored_data_elsewhere_only_if_shared(is_shared, subpair, tmp_path):
    small_city(subpair, tmp_path, "privatetown")
    with serving(SUBPAIR_READ_ONLY=str(int(is_shared))) as (url, _):
        assert data_page(url, "fleet.example") == (is_shared, False)
        assert data_page(url, "localhost") == (True, not is_shared)
        assert data_page(url, "localhost", Via="1.1 proxy") == (is_shared, False)
