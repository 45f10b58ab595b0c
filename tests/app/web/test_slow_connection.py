"""The server's answers can reach a browser long after its visitor has moved on."""

import pytest
from browsing import settle
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg


def ends_a_run(raw):
    message = ForwardMsg.FromString(raw)
    return message.HasField("script_finished") and (
        message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
    )


@pytest.mark.slow
def test_a_page_still_works_after_the_late_answers_to_several_clicks(server, page):
    sockets, held, is_late = [], [], False

    def relay(socket):
        sockets.append(socket)
        far = socket.connect_to_server()
        far.on_message(lambda message: held.append(message) if is_late else socket.send(message))

    def await_answer(ask):
        start = len(held)
        ask()
        while not any(map(ends_a_run, held[start:])):
            page.wait_for_timeout(100)

    page.route_web_socket("**/_stcore/stream", relay)
    page.goto(server)
    settle(page)
    links = page.locator(".st-key-navigation a")
    links.filter(has_text="Method").click()
    page.wait_for_function("document.title.startsWith('Method')")
    settle(page)
    # With Streamlit's cache, the first answer evicts Plan's map and the second refers to it.
    is_late = True
    await_answer(links.filter(has_text="Data").click)
    await_answer(lambda: page.evaluate("history.back()"))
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
