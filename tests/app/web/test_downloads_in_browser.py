import csv

from browsing import settle
from playwright.sync_api import expect

from subpair_app.render.sample_files import SAMPLES
from subpair_core import Scenario, solve
from subpair_core.charging.model.assumptions import FACTS


def opened(page, url):
    page.goto(url)
    settle(page)
    saved = []
    page.on("download", lambda download: saved.append(download.suggested_filename))
    return saved


def fetched(page, label, **how):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click(**how)
    return download.value


def rows(download):
    return list(csv.DictReader(download.path().read_text("utf-8-sig").splitlines()))


def assert_holds(download, **scenario):
    stations = solve(Scenario(**scenario)).algorithms["greedy"].stations
    assert [int(row["id"]) for row in rows(download)] == stations


def test_a_file_is_of_the_value_typed_or_stepped_just_before_and_comes_once(server, page):
    saved = opened(page, server)
    page.get_by_label("Stations, as a number").fill("7")
    assert_holds(fetched(page, "CSV"), n=7)
    # This reach brings a warning, which moves the button from under the pointer.
    page.get_by_label("Reach, as a number").fill("500")
    assert_holds(fetched(page, "CSV", delay=1200), n=7, radius=500)
    for _ in range(3):
        page.get_by_role("slider", name="Stations").press("ArrowRight")
    assert_holds(fetched(page, "CSV"), n=10, radius=500)
    page.get_by_label("Stations, as a number").fill("4")
    report = fetched(page, "Report").path().read_text("utf-8")
    assert f'href="{server}/?dataset=' in report
    assert "n=4&amp;radius=500" in report
    assert "nobody else" not in report
    settle(page)
    assert saved == [
        "subpair-greedy-7-16to18h-3000m-stations.csv",
        "subpair-greedy-7-16to18h-500m-stations.csv",
        "subpair-greedy-10-16to18h-500m-stations.csv",
        "subpair-greedy-4-16to18h-500m-stations.html",
    ]


def test_a_file_has_the_assumption_typed_just_before(server, page):
    opened(page, f"{server}/Build")
    page.get_by_text("Assumptions", exact=True).click()
    page.get_by_label("Power of a port").fill("350 kW")
    assert float(rows(fetched(page, "CSV"))[0]["port_kw"]) == 350
    page.get_by_label("Room at a site").fill("1,000")
    report = fetched(page, "Report").path().read_text("utf-8")
    assert f'href="{server}/Build?dataset=' in report
    assert "max-ports=1000" in report


def test_a_click_that_the_server_never_heard_is_repeated(server, page):
    to_drop = []

    def relay(socket):
        far = socket.connect_to_server()
        socket.on_message(lambda message: to_drop.pop() if to_drop else far.send(message))

    page.route_web_socket("**/_stcore/stream", relay)
    opened(page, f"{server}/Build")
    to_drop.append("the click")
    assert len(rows(fetched(page, "CSV"))) == 25
    assert not to_drop


def test_a_second_click_gives_a_file_though_the_first_was_never_settled(server, page):
    lost = []

    def relay(socket):
        far = socket.connect_to_server()
        socket.on_message(
            lambda sent: lost.append(sent) if b"is_saved" in sent and not lost else far.send(sent)
        )

    page.route_web_socket("**/_stcore/stream", relay)
    opened(page, f"{server}/Build?n=3")
    first = rows(fetched(page, "CSV"))
    while not lost:
        page.wait_for_timeout(100)
    assert rows(fetched(page, "CSV")) == first


def test_a_file_that_does_not_arrive_gets_a_sentence(server, page):
    saved = opened(page, server)
    page.route("**/media/*.bin", lambda route: route.fulfill(status=404))
    page.get_by_role("button", name="CSV").click()
    page.get_by_text("The file was not saved. Ask for it again.").wait_for()
    assert not saved


def test_a_reach_without_its_unit_gets_a_hint(server, page):
    opened(page, server)
    page.get_by_label("Reach, as a number").fill("2")
    page.keyboard.press("Enter")
    expect(page.get_by_text("from 50 to 50,000 metres, or “2 km”.")).to_be_visible()


def test_a_slide_shows_every_assumption_on_one_screen(server, page):
    opened(page, f"{server}/Build")
    page.get_by_role("button", name="Present").click()
    for fact in FACTS.values():
        expect(page.locator(".assumed")).to_contain_text(fact.label)
    settle(page)
    for part in (".assumed", ".legend", ".ports"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= page.viewport_size["height"]


def test_a_sample_file_is_saved_as_any_other_is(server, page):
    sample = SAMPLES["sites"]
    opened(page, f"{server}/Data?tab=sample-files")
    assert not page.get_by_test_id("stDownloadButton").count()
    download = fetched(page, sample.title)
    assert download.suggested_filename == sample.file_name
    assert download.path().read_bytes() == sample.content()


def test_a_tap_that_the_browser_makes_no_click_of_gives_the_file(server, browser):
    with browser.new_context(has_touch=True) as device:
        page = device.new_page()
        page.set_default_timeout(90_000)
        page.goto(f"{server}/?n=4")
        settle(page)
        page.evaluate("addEventListener('touchend', it => it.preventDefault(), {passive: false})")
        with page.expect_download() as download:
            page.get_by_role("button", name="CSV").tap()
        assert download.value.suggested_filename.startswith("subpair-greedy-4-")


def test_a_file_that_comes_long_after_the_click_has_a_link_to_press(server, page):
    page.add_init_script(
        "Object.defineProperty(UserActivation.prototype, 'isActive', {value: false})"
    )
    opened(page, f"{server}/Data?tab=sample-files")
    sample = SAMPLES["sites"]
    fetched(page, sample.title)
    with page.expect_download() as download:
        (link := page.get_by_role("link", name=f"Save {sample.file_name}")).click()
    assert download.value.path().read_bytes() == sample.content()
    expect(link).to_have_count(0)
