"""Editing, saving, opening and comparing on the page, each beside the library's answer."""

import re
from concurrent.futures import wait

import pytest
from browsing import settle
from samples import write
from visiting import at_rest, labelled, messages, move, run, text, visit

from subpair_app.text import invest as words
from subpair_app.web import link_terms
from subpair_app.web.widgets import downloads
from subpair_core import Scenario, invest, judge
from subpair_core.charging.investment.optimising import optimise
from subpair_core.charging.keeping import saved
from subpair_core.charging.keeping.saved import SavedPlan, Signature
from subpair_core.charging.search import effort

ASKED = {"money": "4M", "radius": 2222}
SCENARIO = Scenario(radius=2222)


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 2e7)


@pytest.fixture
def fresh():
    return invest(SCENARIO, "4M")


def ports(plan):
    return {str(each.id): each.ports for each in plan.stations}


def plan_of(app):
    return optimise(app.session_state["terms"].but(app.session_state["scenario"]))


def opened(**url):
    return at_rest(visit("Invest", **ASKED | url))


def press(app, label, section=None):
    labelled((run(app, section=section) if section else app).button, label).click()
    return at_rest(run(app, section=section))


def menu(app, name):
    return f"{name}_menu_{app.session_state['plan_draft'].closings}"


def save(app, name, **texts):
    run(app, section=(section := menu(app, "save")))
    for label, value in {"Name": name, **texts}.items():
        labelled([*app.text_input, *app.text_area], label).set_value(value)
    labelled(app.button, "Save").click()
    return at_rest(run(app, section=section))


def upload(app, name, content):
    run(app, section=(section := menu(app, "open")))
    labelled(app.file_uploader, "Or open a plan's file").set_value((name, content, "text/plain"))
    return run(app, section=section)


def test_a_refusal_revises_the_plan_on_the_screen_and_a_link_holds_it(fresh):
    gone = fresh.stations[0]
    app = press(opened(site=gone.id), "Refuse")
    revised = invest(SCENARIO.but(ban=[gone.id]), "4M", revise=fresh)
    assert ports(plan_of(app)) == ports(revised) and str(gone.id) not in ports(revised)
    stay = len(ports(fresh).keys() & ports(revised).keys())
    assert re.search(rf"and {stay} stays?\b.*Starting afresh would serve", text(app))
    assert text(app).count("almost alike") == 1
    assert ports(plan_of(at_rest(visit("Invest", **dict(app.query_params))))) == ports(revised)

    press(app, "Plan afresh")
    assert ports(plan_of(app)) == ports(invest(SCENARIO.but(ban=[gone.id]), "4M"))
    assert ports(plan_of(press(app, "Undo"))) == ports(revised)
    assert ports(plan_of(press(app, "Undo"))) == ports(fresh)
    assert "ban" not in app.query_params and "Undo" not in [each.label for each in app.button]


def test_typed_ports_are_signed_and_undo_leaves_the_money_that_was_set_since(fresh):
    assert "23" not in ports(fresh)
    app = opened(site=23, years="2029-2030")
    assert "This plan builds nothing here. The site costs $400,000" in text(app)
    labelled(app.text_input, "Ports").set_value("3")
    [*_, since] = (each for each in app.selectbox if each.label == "From")
    since.set_value(2030)
    press(app, "Mark as signed")
    (signed,) = (each for each in plan_of(app).stations if each.id == 23)
    assert signed.ports_by_year == {2029: 0, 2030: 3}
    assert "Signed for 3 ports from 2030" in text(app)
    press(at_rest(move(app, money=5_000_000)), "Undo")
    assert "commit" not in app.query_params and dict(app.query_params)["money"] == "5000000"


def test_a_lease_beyond_the_money_is_refused_and_changes_nothing(fresh):
    app = opened(site=23)
    labelled(app.text_input, "Ports").set_value("40")
    press(app, "Mark as signed")
    assert "the least that would do is $5,400,000" in messages(app.warning)
    assert "commit" not in app.query_params and words.headline(fresh) in text(app)


def test_terms_that_cannot_be_met_leave_a_way_out(fresh):
    app = opened(commit="23:40")
    assert "the least that would do is $5,400,000" in messages(app.error)
    assert words.headline(fresh) in text(press(app, "Clear them all", "terms_menu"))


@pytest.mark.parametrize(
    "term", [{"revise": "1.eJyrVspJ"}, {"commit": "nowhere:4"}, {"existing": "nowhere:4"}], ids=str
)
def test_a_links_bad_term_is_named_and_left_out(fresh, term):
    app = opened(**term)
    assert "Left out:" in messages(app.warning) and words.headline(fresh) in text(app)


def test_existing_ports_in_a_link_keep_their_site():
    app = opened(existing="161:8")
    assert words.headline(invest(SCENARIO, "4M", existing={161: 8})) in text(app)
    assert dict(app.query_params)["keep"] == "161"


def test_other_sites_drop_what_was_signed_with_a_notice():
    app = visit("Invest", money="1M", commit="23:2")
    run(labelled(app.selectbox, "Sites").set_value("grid"))
    assert "the signed sites" in messages(app.warning) and "commit" not in app.query_params


def test_a_share_takes_the_place_of_the_money_and_gives_it_back():
    app = visit("Invest", section="terms_menu", **ASKED)
    labelled(app.text_input, "Share to serve, in place of money").set_value("20")
    least = invest(SCENARIO, serve=0.2)
    assert f"takes {words.amount(least.money)}, the least found" in text(at_rest(run(app)))
    assert dict(app.query_params)["serve"] == "0.2" and "money" not in app.query_params
    assert float(dict(press(app, "Back to money").query_params)["money"]) == least.money


def test_each_year_has_its_floor_and_other_years_name_what_no_longer_fits():
    app = visit("Invest", section="terms_menu", years="2029-2030", floor=0.1, commit="23:1@2030")
    labelled(app.text_input, "Floor in 2029").set_value("5%")
    assert dict(run(app, section="terms_menu").query_params)["floor"] == "0.05,0.1"
    run(labelled(app.selectbox, "To").set_value(2029))
    assert (app.query_params["floor"], app.query_params["commit"]) == ("0.1", "23:1")
    assert re.search("the last is kept.*count from the start", messages(app.warning))


def test_a_saved_plan_opens_in_another_visit_without_a_search(fresh, monkeypatch):
    app = save(opened(), "<b>May</b>", Author="Head of charging")
    assert ports(judge(SCENARIO, "<b>May</b>", seconds=0)) == ports(fresh)
    assert "exists. Choose another name" in messages(save(app, "<b>May</b>").warning)
    monkeypatch.delattr("subpair_core.charging.investment.optimising.revision")
    other = visit("Invest", money="1M", radius=900, ban=fresh.stations[0].id)
    for app in (press(other, "Open this plan", "open_menu_0"), visit("Invest", plan="<b>May</b>")):
        assert words.headline(fresh) in text(app) and ports(plan_of(app)) == ports(fresh)
        assert re.search("This is “<b>May</b>”, saved on .* by Head of charging", text(app))


def test_more_money_revises_a_saved_plan_and_the_paper_loses_its_recommendation(fresh, monkeypatch):
    papers = []
    monkeypatch.setattr(downloads, "send", lambda _, __, make: papers.append(make()))
    app = save(opened(), "May", **{"Your recommendation": "Approve it as it stands."})
    run(app, tab="Options")
    labelled(at_rest(app).checkbox, "With \\$2 million").check()
    press(at_rest(run(app)), "Board paper")
    half = invest(SCENARIO, "2M", revise="May")
    assert "Approve it as it stands." in papers[0] and "With $3 million" not in papers[0]
    assert re.search(rf"With \$2 million.*?{half.served:.1%}", papers[0], re.DOTALL)
    press(at_rest(move(app, money=4_400_000)), "Board paper")
    assert ports(fresh).keys() <= ports(plan_of(app)).keys() and "This is “May”" not in text(app)
    assert "Approve it" not in papers[-1] and "With $2.2 million" in papers[-1]


def test_a_plan_too_long_for_a_link_goes_by_its_name(fresh, monkeypatch):
    monkeypatch.setattr(link_terms, "_MAX_LENGTH", 50)
    app = press(opened(site=fresh.stations[0].id), "Refuse")
    assert "a reload forgets it" in text(app) and "revise" not in app.query_params
    link = dict(save(app, "Long").query_params)
    assert ports(plan_of(visit("Invest", **link))) == ports(plan_of(app)) and link["plan"] == "Long"


def test_a_read_only_server_keeps_a_plan_for_the_visit_and_its_file_opens(fresh, monkeypatch, home):
    monkeypatch.setenv("SUBPAIR_READ_ONLY", "1")
    assert "for your visit only" in text(save(opened(), "May")) and not home.exists()
    other = visit("Invest", plan="May", **ASKED)
    assert "No saved plan is called 'May'" in messages(other.warning)
    content = SavedPlan.of(fresh, "May", Signature(author="Finance")).text().encode()
    upload(other, "may.subpair.json", content)
    assert "This is “May”" in text(other) and "by Finance" in text(other) and not home.exists()
    assert "may.json" in messages(upload(other, "may.json", content[:300]).warning)


def test_an_uploaded_plan_replaces_no_other_and_removing_asks_first(fresh):
    invest(SCENARIO, "1M", save="May")
    app = upload(opened(), "may.subpair.json", SavedPlan.of(fresh, "May").text().encode())
    assert "This is “May (2)”" in text(app)
    assert sum(saved.load_plan("May").costs) <= 1e6 < sum(saved.load_plan("May (2)").costs)
    press(app, "Remove", menu(app, "open"))
    assert saved.exists("May")
    press(app, "Remove for good", menu(app, "open"))
    assert [each.name for each in saved.listing()[0]] == ["May (2)"]


def test_options_stand_on_one_demand_and_an_offer_becomes_the_plan(fresh, tmp_path):
    older = invest(Scenario(radius=4000), "2M", save="Older")
    offer = write(tmp_path, "zone,ports,cost\n161,6,1000000\n23,2,500000\n", "offer.csv")
    app = upload(opened(), "offer.csv", offer.read_bytes())
    wait([job.future for job in app.session_state["previews"].values()], 60)
    shown = text(press(run(app), "Judge this plan"))
    here, theirs = (judge(SCENARIO, each, seconds=0) for each in (ports(older), offer))
    assert f"{here.served:.1%}" != f"{older.served:.1%}"
    assert f"{older.new_ports} ${older.cost:,.0f} {here.served:.1%}" in shown
    assert f"offer.csv 2 8 $1,500,000 {theirs.served:.1%}" in shown
    for money in (2, 3, 5):
        other = invest(SCENARIO, f"{money}M")
        assert f"With ${money} million {len(other.stations)} {other.new_ports} " in shown
    assert "Bloomfield/Emerson Hill, Staten Island – 2" in shown
    press(app, "Open it as the plan")
    assert ports(plan_of(app)) == {"161": 6, "23": 2} and "$1.5 million buys 2 stations" in text(
        app
    )


def test_typing_and_clicking_at_once_signs_and_saves_what_was_typed(server, page):
    page.goto(f"{server}/Invest?money=3M&site=23")
    page.get_by_text("This plan builds nothing here").wait_for()
    page.get_by_role("textbox", name="Ports", exact=True).fill("5")
    page.get_by_role("button", name="Mark as signed").last.click()
    page.get_by_text("Signed for 5 ports").wait_for()
    page.get_by_role("textbox", name="Money").fill("3.5M")
    page.get_by_role("button", name="Save as").last.click()
    page.get_by_role("textbox", name="Name", exact=True).fill("Quick hands")
    page.keyboard.press("Enter")
    page.get_by_text("This is “Quick hands”").wait_for()
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Plan file").click()
    kept = saved.read_saved(download.value.path().read_bytes(), "the download")
    assert (kept.query["money"], kept.query["commit"]) == ("3500000", "23:5")
    assert sum(kept.costs) > 3e6
