"""A schedule against brute force, its rules, and how its years and money are read."""

from dataclasses import replace
from itertools import accumulate, product

import numpy as np
import pytest
from towns import random_town, request_of, town, with_costs

from subpair_core import Assumptions, Scenario, SubpairError, invest, load_dataset
from subpair_core.charging.investment.problems import dataset_for
from subpair_core.charging.investment.years import read_amounts, read_years
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.search import effort as search

LOTS, SMALL = Scenario(sites="priced", radius=1500), Assumptions(max_ports=2)
FOUR = range(2027, 2031)


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(search, "FIXED_WORK", 5e7)


def lots(seed):
    return with_costs(random_town(seed, hours=24), range(4), [1e5, 3e5, 2e5, 1e5])


@pytest.mark.parametrize("seed", range(5))
def test_it_is_near_the_best_of_all_schedules_and_under_its_ceiling(seed):
    dataset, shares = lots(seed), (0.4, 1)
    markets = [market_of(dataset, LOTS, SMALL.but(electric_share=it)) for it in shares]
    every = {ports: Network.of(range(4), ports) for ports in product(range(3), repeat=4)}
    early, late = (
        {ports: serve(market, it).share for ports, it in every.items() if market.cost(it) <= money}
        for market, money in zip(markets, (5e5, 11e5), strict=True)
    )
    best = max(0.4 * early[a] + late[b] for a in early for b in late if np.less_equal(a, b).all())
    plan = invest(
        LOTS, [5e5, 6e5], SMALL, dataset, years=(2030, 2031), electric_shares=shares, certify=0.1
    )
    assert 0.99 * best <= np.dot(shares, [it.served for it in plan.years]) <= best + 1e-6
    assert plan.upper_bound >= max(late.values())


@pytest.mark.parametrize("shares", ["0.2-1", "0-1", "100%-10%"])
def test_ports_stay_and_money_carries_over(shares):
    amounts = [150_000, 150_000, 0, 700_000]
    plan = invest(LOTS, amounts, SMALL, lots(1), years=FOUR, electric_shares=shares)
    ports = np.array([list(each.ports_by_year.values()) for each in plan.stations])
    assert (np.diff(ports) >= 0).all() and ports.max() <= 2
    assert ports.sum(axis=0)[:3].tolist() == [0, 1, 1]
    spent = list(accumulate(each.cost for each in plan.years))
    assert np.less_equal(spent, list(accumulate(amounts))).all()
    assert (plan.cost, plan.served) == (spent[-1], plan.years[-1].served)
    for year, so_far in zip(plan.years, spent, strict=True):
        then = plan.in_year(year.year)
        assert (then.cost, then.served) == pytest.approx((so_far, year.served))


@pytest.mark.parametrize(
    ("money", "amounts"),
    [
        ("1,250,000", [312_500] * 4),
        ("$1,000,001", [250_000] * 3 + [250_001]),
        (4e7, [1e7] * 4),
        ("10M,8M,0,14M", [1e7, 8e6, 0, 14e6]),
        ("1,250,000, $2,000,000,500k;1.5M", [1_250_000, 2e6, 5e5, 1.5e6]),
        ("5000000,5000000,0,100k", [5e6, 5e6, 0, 1e5]),
        (["1M", 2, 3, 4], [1e6, 2, 3, 4]),
    ],
)
def test_money_by_year(money, amounts):
    assert [each.money for each in request_of(LOTS, money, years=FOUR).periods] == amounts


@pytest.mark.parametrize("money", ["1M,2M", "1M,,2M,3M", "1M,2M,3M,-4M", "", [], "1M,2M,3M,"])
def test_bad_money(money):
    with pytest.raises(SubpairError, match="amount"):
        read_amounts(money, FOUR)


@pytest.mark.parametrize("years", ["2030-2027", "soon", "27-30", "2027-2099", [2027, 2029, 2030]])
def test_bad_years(years):
    with pytest.raises(SubpairError, match="from a first to a last"):
        read_years(years)


def test_only_new_york_has_shares_of_its_own():
    def shares(years, ends, dataset):
        request = request_of(Scenario(), "4M", years=years, electric_shares=ends)
        dataset_for(request, dataset)
        return [each.electric_share for each in request.periods]

    city = load_dataset()
    assert shares("2029-2031", None, city) == [0.8, 1, 1]
    elsewhere = replace(city, about=replace(city.about, new_york=False))
    assert shares(FOUR, "10%-0.7", elsewhere) == [0.1, 0.3, 0.5, 0.7]
    for given in ((FOUR, None, elsewhere), ("2020-2029", None, city), (FOUR, "0.5", city)):
        with pytest.raises(SubpairError, match=r"such as 0\.2-1"):
            shares(*given)


@pytest.mark.parametrize(("shares", "first_site"), [("1-0.1", "s1"), ("0.1-1", "s0")])
def test_a_schedule_takes_the_direction_that_serves_more_of_all_years(shares, first_site):
    """The middle is the best single site, and the two ends are the best pair."""
    dataset = town([[0, 0], [1000, 0], [2000, 0]], [11, 1, 10])
    asked = Scenario(radius=1400), "1.05M", Assumptions(max_ports=1), dataset
    plan = invest(*asked, years="2030-2031", electric_shares=shares)
    assert [each.id for each in plan.in_year(2030).stations] == [first_site]


def test_what_does_not_go_together_is_refused():
    with pytest.raises(SubpairError, match="need years"):
        invest(Scenario(), "4M", electric_shares="0.2-1")
