from concurrent.futures import wait

import pytest
from browsing import settle
from playwright.sync_api import expect
from visiting import at_rest, labelled, messages, run, text, visit

from subpair_app.render.comparison import picture
from subpair_app.render.judge import sample_csv
from subpair_core import Scenario, judge, load_dataset
from subpair_core.importing.sites.proposals import read_proposal

TAB = "Another plan"


def settled(app):
    previews = run(app, tab=TAB).session_state["previews"].values()
    wait([job.future for job in (*previews, *app.session_state["background"].awaited)], 120)
    return run(app, tab=TAB)


@pytest.mark.slow
def test_an_upload_is_previewed_and_judged():
    app = visit("Invest", TAB)
    assert "whole cost, ports included" in text(app)
    for content in (b"zone,ports\n161,many\n", b"zone,ports,cost\n161,21,700000\n"):
        labelled(app.file_uploader, "A plan to judge").set_value(("b.csv", content, "text/csv"))
        app = settled(app)
        assert ("“many” (line 2)" in messages([*app.error, *app.warning])) == (b"many" in content)
    labelled(app.button, "Judge this plan").click()
    shown = text(settled(app))
    assert "of the charging for $700,000. That is better than" in shown
    assert "More than the assumed room of 20" in shown and "Nothing built" in shown
    link = {name: value for name, value in dict(app.query_params).items() if name != "tab"}
    assert "for $700,000. That is better than" in text(at_rest(visit("Invest", TAB, **link)))
    cut_short = visit("Invest", TAB, **link | {"other-plan": link["other-plan"][:-20]})
    assert "cut short" in messages(cut_short.error)
    labelled(app.button, "Judge a different plan").click()
    assert "whole cost, ports included. The CSV" in text(settled(app))


def test_rows_are_picked_in_the_preview_and_the_reading_is_said_back():
    app = visit("Invest", TAB)
    content = b"zone,ports,lot\n161,8,north\n79,6,south\n230,4,north\n"
    labelled(app.file_uploader, "A plan to judge").set_value(("b.csv", content, "text/csv"))
    assert "3 stations with 18 ports (from ports)" in text(settled(app))
    labelled(app.multiselect, "Use only the rows where").set_value(["lot = north"])
    said = "2 stations with 12 ports (from ports), and no costs; 1 row left out."
    assert said in text(settled(app))
    labelled(app.button, "Judge this plan").click()
    assert f"Read from b.csv: {said}" in text(settled(app))
    labelled(app.button, "Open it as the plan").click()
    assert f"Read from b.csv: {said} It stands as it is." in text(at_rest(app))


def test_a_wrong_cell_is_mended_in_the_preview(server, page):
    page.goto(f"{server}/Invest?tab=options&money=2M")
    settle(page)
    content = b"ports,zone,lot\nsix,79,south\n8,161,north\n4,230,north\n"
    field = page.get_by_test_id("stFileUploader").filter(has_text="A plan to judge")
    field.locator("input").set_input_files(
        {"name": "b.csv", "mimeType": "text/csv", "buffer": content}
    )
    expect(page.get_by_text("“six” (line 2)")).to_be_visible(timeout=60_000)
    settle(page)
    page.get_by_test_id("stDataFrame").dblclick(position={"x": 30, "y": 52})
    page.locator("#portal textarea").fill("6")
    page.keyboard.press("Enter")
    expect(page.locator(".said-back")).to_contain_text("3 stations with 18 ports", timeout=60_000)


def test_the_sample_reads_without_a_warning(tmp_path):
    (file := tmp_path / "sample.csv").write_bytes(sample_csv(load_dataset(), Scenario()))
    sample = read_proposal(load_dataset(), file)
    assert (sample.ports.sum(), sample.costs.sum(), sample.warnings) == (108, 16_560_000, ())


def test_the_map_gives_each_place_to_the_plan_that_serves_more_of_it():
    judged = judge(Scenario(), {"23": 4}, seconds=0)
    shading = picture(judged.ours, judged).shading
    assert shading[judged.stations[0].site] < 0 < shading[judged.ours.stations[0].site]
