"""The page, the terminal, the JSON, the files and the paper give the same accounts."""

import csv
import html
import io
import re
from collections import defaultdict

import pytest
from samples import small_city
from visiting import at_rest, labelled, messages, run, text, visit

from subpair_app.web.widgets import downloads
from subpair_core import Assumptions, Finance, Scenario, invest, judge
from subpair_core.charging.investment import optimising
from subpair_core.charging.search import effort

ASKED = {
    "money": "3M",
    "radius": 2333,
    "keep": "chargers",
    "years": "2029-2030",
    "existing": "161:4",
    "fleet-share": "0.3",
}
PRICES = {"price": "0.47", "horizon": "4"}
FLAGS = [f"--{name}={value}" for name, value in (ASKED | PRICES).items()]
SCENARIO, FINANCE = Scenario(radius=2333, keep="chargers"), Finance(price=0.47, horizon=4)


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 1e7)


@pytest.fixture
def plan():
    return invest(
        SCENARIO, "3M", Assumptions(fleet_share=0.3), years="2029-2030", existing={161: 4}
    )


def read(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def dollars(amount):
    return f"{'−' * bool(amount < 0)}${abs(amount):,.0f}"


def millions(amount):
    return f"{'−' * bool(amount < 0)}${float(f'{abs(amount) / 1e6:.3g}'):g} million"


def two_digits(number):
    return f"{float(f'{number:.2g}'):,.0f}"


def break_even(accounts, port="new port"):
    return (
        f"It pays if each {port} sells {two_digits(accounts.break_even_kwh_a_port_day)} kWh a day. "
        f"The model expects {two_digits(accounts.kwh_a_port_day)}; ports in service today sell"
    )


def test_the_files_add_up_to_the_json_and_the_paper_has_the_worst_future(subpair, plan, tmp_path):
    files = {name: tmp_path / name for name in ("accounts", "load", "report")}
    answer = subpair.json(
        "invest",
        *FLAGS,
        "--futures",
        "--options=1M",
        *(f"--{name}={it}" for name, it in files.items()),
    )
    accounts, years = plan.accounts(FINANCE), answer["accounts"]["years"]
    assert answer["accounts"]["npv"] == accounts.npv and [it["year"] for it in years] == [
        2029,
        2030,
        2031,
        2032,
    ]
    sums = defaultdict(float)
    for row in (rows := read(files["accounts"].read_bytes())):
        assert float(row["sessions"]) * 50 == pytest.approx(float(row["mwh"]) * 1000, abs=0.1)
        for name in years[0].keys() - {"year"}:
            sums[int(row["year"]), name] += float(row[name])
    assert len(rows) == 4 * (len(plan.stations) + 1)
    assert sums == pytest.approx(
        {(year, name): years[year - 2029][name] for year, name in sums}, abs=0.01
    )

    loads = {it["id"]: it for it in read(files["load"].read_bytes()) if it["year"] == "2030"}
    for each in answer["stations"]:
        by_hour = [float(loads[str(each["id"])][f"modelled_kw_{hour:02}"]) for hour in range(24)]
        assert 365 * sum(by_hour) / 1000 == pytest.approx(each["mwh"], rel=1e-4)
        assert by_hour[18] > by_hour[4]
        assert (each["installed_kw"], each["peak_kw"]) == (150 * each["ports"], 120 * each["ports"])
    smaller = invest(SCENARIO, "1M", plan.request.assumptions, years="2029-2030", existing={161: 4})
    assert answer["options"][0]["npv"] == pytest.approx(smaller.accounts(FINANCE).npv)

    worst = min(answer["futures"], key=lambda each: each["npv"])
    assert (
        worst["name"]
        == "slow_adoption"
        != min(answer["futures"], key=lambda it: it["served"])["name"]
    )
    assert "“half the electric rides”: the net present value falls from" in answer["money_risk"]
    paper = files["report"].read_text(encoding="utf-8")
    first_page = paper[paper.index('class="decision"') : paper.index("</section>")]
    first_page = " ".join(html.unescape(re.sub("<[^>]*>", " ", first_page)).split())
    megawatts = 0.15 * sum(each.ports for each in plan.stations)
    for owed in (
        break_even(accounts),
        f"{millions(accounts.npv)} net present value as assumed, 4 years at 8%",
        f"{millions(worst['npv'])} in the worst future tried: half the electric rides",
        f"{megawatts:.3g} MW installed, with a peak of {0.8 * megawatts:.3g} MW",
    ):
        assert owed in first_page
    assert "price=0.47&amp;horizon=4" in paper and "--price=0.47" in paper


def test_a_saved_plan_brings_its_prices_and_a_flag_replaces_one(subpair, plan):
    assert break_even(plan.accounts(FINANCE)) in subpair.text("invest", *FLAGS, "--save=May")
    npv = subpair.json("judge", "May", "--seconds=0", "--horizon=6")["accounts"]["npv"]
    assert npv == pytest.approx(plan.accounts(FINANCE.but(horizon=6)).npv)
    assert break_even(plan.accounts(FINANCE)) in text(visit("Invest", "Money", plan="May"))
    assert "discount-rate must be a share" in subpair.refusal("invest", *FLAGS, "--discount-rate=8")


def test_a_price_changes_the_page_and_its_files_without_a_search(plan, monkeypatch):
    app = at_rest(visit("Invest", "Money", **ASKED, horizon=4))
    assert "No station loses money in 2030" in text(app)
    monkeypatch.delattr(optimising, "afresh")
    made = {}
    monkeypatch.setattr(downloads, "button", lambda label, _, make: made.update({label: make}))
    labelled(app.text_input, "Price ($ a kWh)").set_value("lots")
    assert "Price must be a number" in messages(run(app).warning)
    labelled(app.text_input, "Price ($ a kWh)").set_value("27¢")
    shown, accounts = text(run(app)), plan.accounts(FINANCE.but(price=0.27))
    assert dict(app.query_params)["price"] == "0.27" and not app.session_state["background"].awaited
    assert break_even(accounts) in shown and f"${accounts.break_even_price:.2f} a kWh is" in shown
    running = 0
    for year, it in accounts.years.iterrows():
        running += it.margin - it.capital
        cells = it.capital, it.revenue, it.electricity, it.running, it.margin, running
        assert " ".join([str(year), *map(dollars, cells)]) in shown
    margins = defaultdict(float)
    for row in read(made["Accounts by station"]()):
        margins[row["name"]] += float(row["margin"]) * (
            (row["year"], row["line"]) == ("2030", "with the plan")
        )
    losing = [name for name, margin in margins.items() if margin < 0]
    assert (
        0 < len(losing) < len(margins) and f"{len(losing)} of {len(margins)} stations lose" in shown
    )
    assert all(
        re.search(rf"{re.escape(it)}, [\w ]+ loses \${-margins[it]:,.0f}", shown) for it in losing
    )
    labelled(app.text_input, "Price ($ a kWh)").set_value("0.1")
    assert "No sales can make it pay: a kWh sells for $0.10" in text(run(app))


def test_the_speed_is_one_click_and_the_line_is_of_the_same_stations():
    app = at_rest(visit("Invest", money="2M", radius=2333, **{"fleet-share": "0.1"}))
    given = Assumptions(fleet_share=0.1)
    plan = invest(Scenario(radius=2333), "2M", given)
    slow = judge(Scenario(radius=2333), plan, given.but(kwh_per_session=23), seconds=0)
    assert f"(46 kW, not 100 kW), the same plan serves {slow.served:.0%}." in text(app)
    assert f"{slow.served:.0%}" != f"{plan.served:.0%}"
    assert "Our fleet: 10% of the rides in Uber & Lyft" in text(app)
    assert f"in use {plan.use:.0%} of the day; large stations" in text(app)
    run(labelled(app.get("button_group"), "Speed of charging").set_value("typical"))
    assert [dict(app.query_params)[it] for it in ("kwh-per-session", "session-minutes")] == [
        "35",
        "32",
    ]


def test_another_city_is_told_whose_prices_these_are(subpair, tmp_path):
    small_city(subpair, tmp_path)
    said = "The default prices are New York's"
    assert said in text(visit("Invest", "Money", dataset="town", money="600k"))
    assert said not in text(visit("Invest", "Money", money="600k"))
