"""The server's answers can reach a browser long after its visitor has moved on."""

import pytest
from browsing import settle
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

GO_BACK_TO = "to => { history.replaceState(null, '', to); dispatchEvent(new Event('popstate')) }"


def ends_a_run(raw):
    message = ForwardMsg.FromString(raw)
    return message.HasField("script_finished") and (
        message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
    )


@pytest.mark.slow
def test_a_page_still_works_after_the_late_answers_to_quick_backs(server, page):
    sockets, held, is_late = [], [], False

    def relay(socket):
        sockets.append(socket)
        far = socket.connect_to_server()
        far.on_message(lambda message: held.append(message) if is_late else socket.send(message))

    page.route_web_socket("**/_stcore/stream", relay)
    page.goto(server)
    settle(page)
    # With Streamlit's cache, three answers evict Plan's map and the fourth refers to it.
    is_late = True
    for address in ["/Data", "/Method", "/Data", page.url]:
        start = len(held)
        page.evaluate(GO_BACK_TO, address)
        while not any(map(ends_a_run, held[start:])):
            page.wait_for_timeout(100)
    while held:
        sockets[-1].send(held.pop(0))
    is_late = False
    page.wait_for_timeout(3000)
    expect(page.get_by_test_id("stApp")).to_have_attribute(
        "data-test-connection-state", "CONNECTED"
    )
    page.get_by_label("Stations, as a number").fill("7")
    page.keyboard.press("Enter")
    expect(page.locator(".heading h1")).to_contain_text("7 stations", timeout=30_000)
