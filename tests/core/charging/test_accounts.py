"""The accounts against an outside case, a loop over years and stations, and their own roots."""

from dataclasses import replace

import numpy as np
import pytest
from towns import random_town

from subpair_core import Assumptions, Finance, Scenario, SubpairError, invest, judge
from subpair_core.charging.investment.appraisal import appraise
from subpair_core.charging.model.accounts import Accounts
from subpair_core.charging.questions.futures import futures
from subpair_core.charging.search import effort

SCENARIO = Scenario(dataset="town", radius=1500)
GIVEN = Assumptions(kwh_per_ride=40, site_cost=50_000, port_cost=20_000, max_ports=8)
YEARS = {"years": "2027-2029", "electric_shares": (0.3, 0.9)}


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch):
    monkeypatch.setattr(effort, "FIXED_WORK", 5e6)


def of_cash(capital, margin, rate=0.08, horizon=10):
    """At a dollar a kWh and no costs, the energy is the margin."""
    prices = Finance(1, 0, 0, 0, 0, rate, horizon)
    by_year = (np.array(each, float)[:, None] for each in (capital, np.ones(len(capital)), margin))
    return Accounts.over_the_horizon(prices, tuple(by_year), 150, 1)


def test_the_case_of_nrels_system_advisor_model():
    accounts = of_cash([2_900_000], [500_800])
    assert round(accounts.npv, 2) == 460_408.76
    assert round(accounts.payback_years, 4) == 5.7907


@pytest.mark.parametrize(
    ("capital", "margin", "horizon", "payback"),
    [
        ([100], [10], 9, None),
        ([100], [10], 10, 10),
        ([10, 0, 50], [20, 10, 20], 5, 3.5),  # ahead after half a year, and behind again later
        ([10, 0, 25], [20, 10, 20], 5, 2.25),  # behind only within a year
        ([10], [-1], 5, None),
        ([10, 0], [30, -1], 30, None),
        ([0], [0], 5, 0),
        ([10, 10, 10], [5, 5, 40], 1, 2.5),  # the plan is longer than the horizon
    ],
)
def test_payback_is_when_the_sum_stays_above_zero(capital, margin, horizon, payback):
    assert of_cash(capital, margin, horizon=horizon).payback_years == pytest.approx(payback)


def by_hand(plan, prices):
    """For each year of the horizon: capital, kWh and margin."""
    given, rows, spent = plan.assumptions, [], 0
    stages = [plan.in_year(it) for it in plan.request.years] or [plan]

    def earned(ports, use):
        kwh = use * ports * 8760 * given.kwh_per_session * 60 / given.session_minutes
        peak = prices.peak_share * ports * given.port_kw
        costs = prices.energy_cost * kwh + 12 * prices.demand_charge * peak
        return np.array([kwh, prices.price * kwh - costs - prices.running_cost * ports])

    for year in range(max(prices.horizon, len(stages))):
        stage = stages[min(year, len(stages) - 1)]
        before = zip(stage.before.network.ports, stage.before.use, strict=True)
        figures = sum(earned(it.ports, it.use) for it in stage.stations)
        rows.append([stage.cost - spent, *figures - sum(earned(*each) for each in before)])
        spent = stage.cost
    return np.array(rows)


@pytest.mark.parametrize("seed", range(8))
def test_a_plans_accounts_follow_the_formulas_and_their_roots_make_the_npv_zero(seed):
    rng = np.random.default_rng(seed)
    terms = (YEARS if seed % 2 else {}) | ({"existing": {"s0": 2}} if seed % 4 > 1 else {})
    plan = invest(SCENARIO, "600k", GIVEN, random_town(seed, 24), **terms)
    prices = Finance(
        *rng.uniform([0.3, 0, 0, 0.5, 0, 0], [0.9, 0.2, 60, 1, 9000, 0.2]), rng.integers(1, 15)
    )
    accounts, (capital, kwh, margin) = plan.accounts(prices), by_hand(plan, prices).T
    table = accounts.years
    assert table.index[0] == (2027 if seed % 2 else 1) and capital.sum() == plan.cost > 0
    for name, owed in (("capital", capital), ("mwh", kwh / 1000), ("margin", margin)):
        assert table[name].tolist() == pytest.approx(owed.tolist())
    growth = 1 + prices.discount_rate
    npv = sum(
        (m / growth - c) / growth**t for t, (c, m) in enumerate(zip(capital, margin, strict=True))
    )
    assert accounts.npv == pytest.approx(npv)

    assert plan.accounts(prices.but(price=accounts.break_even_price)).npv == pytest.approx(
        0, abs=1e-3
    )
    for volume, owed in ((accounts.break_even_kwh_a_port_day, 0), (accounts.kwh_a_port_day, npv)):
        assert replace(accounts, kwh=365 * volume * accounts.ports).npv == pytest.approx(
            owed, abs=1e-3
        )
    assert plan.accounts(prices.but(price=prices.energy_cost)).break_even_kwh_a_port_day is None


def test_other_companies_chargers_earn_us_nothing():
    plan = judge(Scenario(keep="chargers"), {161: 4}, seconds=0)
    (ours,) = plan.stations
    assert plan.use == pytest.approx(ours.use) and ours.mwh == pytest.approx(ours.use * 4 * 876)
    assert plan.accounts().years.loc[1, ["mwh", "running"]].tolist() == pytest.approx(
        [ours.mwh, 4e4]
    )


def test_half_the_rides_holds_in_every_year():
    town = random_town(1, 24)
    plan = invest(SCENARIO, "600k", GIVEN, town, **YEARS)
    slow = next(each for each in futures(plan) if each.name == "slow_adoption").plan
    halved = appraise(plan.request.but(electric_shares=(0.15, 0.45)), town, plan.network.ours)
    assert slow.accounts().npv == pytest.approx(halved.accounts().npv)
    assert slow.use == pytest.approx(halved.use) and slow.use < plan.use


def test_more_competitors_have_twice_the_ports_and_take_our_sales():
    plan = invest(Scenario(keep="chargers"), "1M")
    tried = {each.name: each.plan for each in futures(plan)}
    assert list(tried)[-2:] == ["slow_adoption", "more_competitors"] and len(tried) == 8
    crowded = tried["more_competitors"]
    assert crowded.market.public.ports.tolist() == (2 * plan.market.public.ports).tolist()
    assert crowded.served > plan.served and crowded.accounts().npv < plan.accounts().npv


@pytest.mark.parametrize(
    ("typed", "read"),
    [("$0.54", 0.54), ("54¢", 0.54), (" 12.5c", 0.125), (0, 0), ("54", None), ("-1", None)],
)
def test_a_price_is_read_as_people_write_it(typed, read):
    if read is None:
        with pytest.raises(SubpairError, match="price must be a number from 0 to 10 dollars"):
            Finance(price=typed)
    else:
        assert Finance(price=typed).price == read
