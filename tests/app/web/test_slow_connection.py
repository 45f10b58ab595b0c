"""The server's answers can reach a browser long after its visitor has moved on."""

import re

import pytest
from browsing import settle
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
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


@pytest.mark.slow
def test_a_late_message_for_a_part_of_the_last_page_leaves_the_new_page_whole(server, page):
    servers, sent = [], []

    def relay(socket):
        servers.append(far := socket.connect_to_server())
        socket.on_message(lambda message: sent.append(message) or far.send(message))

    page.route_web_socket("**/_stcore/stream", relay)
    page.goto(f"{server}/?n=3")
    settle(page)
    page.get_by_role("slider", name="Stations").press("ArrowRight")
    page.wait_for_url(re.compile("n=4"))
    page.get_by_text("Example stories").click()
    # The server changes the page here, so the browser goes on naming the old one for a while.
    page.get_by_role("button", name="Forty million dollars").first.click()
    page.wait_for_function("document.title.startsWith('Invest')")
    settle(page)
    late = next(each for each in sent if BackMsg.FromString(each).rerun_script.fragment_id)
    servers[-1].send(late)
    page.wait_for_timeout(3000)
    expect(page.locator(".st-key-navigation")).to_be_visible()
    expect(page.get_by_role("tab", selected=True)).to_have_text("Sites and ports")
