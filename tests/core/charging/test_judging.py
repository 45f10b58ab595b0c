from dataclasses import replace

import numpy as np
import pytest
from samples import write
from towns import town

from subpair_core import Scenario, SubpairError, invest, judge, load_dataset
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.city.dataset import SiteList, Travel
from subpair_core.city.projection import anchor, in_metres
from subpair_core.city.siting import with_sites
from subpair_core.importing.options import ImportOptions
from subpair_core.importing.sites.proposals import read_proposal

NEARBY = Scenario(radius=500)
LON_LAT = np.array([[10, 10], [10.05, 10], [10.1, 10]])


def village(ids=("a", "b", "c")):
    """Three places, 5.5 km apart."""
    plain = town([[0, 0], [5000, 0], [10_000, 0]], [3000, 2000, 1000])
    xy = in_metres(LON_LAT, anchor(replace(plain.zones, lon_lat=LON_LAT)))
    places = replace(plain.zones, ids=ids, lon_lat=LON_LAT, xy=xy)
    return replace(plain, zones=places, sites=places)


@pytest.fixture
def judged(tmp_path):
    def of(content, scenario=NEARBY, dataset=None):
        file = write(tmp_path, content, "plan.csv")
        return judge(scenario, file, dataset=dataset or village(), seconds=0)

    return of


def built(judgement):
    return {each.id: (each.ports, each.cost) for each in judgement.stations}


def test_a_mapping_is_served_as_its_network_beside_what_invest_finds():
    dataset = village()
    result = judge(NEARBY, {"c": 6, "b": 0}, dataset=dataset)
    assert result.served == serve(result.asked.market, Network.of([2], [6])).share
    assert built(result) == {"c": (6, 1_150_000)}
    assert result.ours.served == invest(NEARBY, 1_150_000, dataset=dataset).served > result.served


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"a": 2.5}, "ports of a must be a whole number"),
        ({"z": 2}, "no site has the id z"),
        ({}, "builds no port"),
        (["a"], "file or a mapping"),
    ],
)
def test_a_bad_mapping_is_refused(plan, cause):
    with pytest.raises(SubpairError, match=cause):
        judge(NEARBY, plan, dataset=village())


def test_rows_for_one_site_add_up_and_costs_are_whole(judged):
    result = judged("id,Number of chargers,cost\na,2,700000\nb,1,\na,3,200000\nc,0,5000\n")
    assert built(result) == {"a": (5, 900_000), "b": (1, 525_000)}
    assert "(line 3). They are costed by the assumptions." in result.proposal.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,ports\na,2\nb,\nc,TBD\n", r"1 blank, “TBD” \(lines 3, 4\)"),
        ("id,ports\na,-2\nb,2.5\n", "“-2”, “2.5”"),
        ("id,max ports\na,2\n", "needs a column with each station's ports"),
        ("id,plugs,stalls\na,3,2\n", "could be in: plugs, stalls"),
        ("id,ports\na,0\n", "builds no port"),
    ],
)
def test_bad_or_missing_ports_are_named(judged, content, cause):
    with pytest.raises(SubpairError, match=cause):
        judged(content)


def test_row_numbers_are_not_sites_unless_the_user_says_so(judged, tmp_path):
    numbered = village(("1", "2", "3"))
    for dataset in (numbered, load_dataset()):
        with pytest.raises(SubpairError, match=r"number its rows|its own numbers"):
            judged("id,ports\n1,4\n2,4\n", dataset=dataset)
    chosen = read_proposal(numbered, tmp_path / "plan.csv", ImportOptions({"id": "id"}))
    assert chosen.given_ids == ("1", "2")
    with pytest.raises(SubpairError, match="no column that names its sites"):
        judged("ports\n3\n2\n", dataset=numbered)


def test_an_id_whose_coordinates_lie_elsewhere_is_another_place(judged):
    result = judged("id,lon,lat,ports\na,10.1,10,2\nb,10.0502,10,1\nx,10.1,10,1\nc,,,0\n")
    assert result.other_places == 1 and result.proposal.warnings == ()
    assert [(each.lon, each.ports) for each in result.stations] == [(10.1, 3), (10.05, 1)]
    assert result.served == pytest.approx(judged("id,ports\nc,3\nb,1\n").served)
    assert all(each.site < 3 for each in result.ours.stations)


def test_broken_rules_are_marked_and_not_mended(judged):
    result = judged("id,ports\na,25\nb,2\n", NEARBY.but(ban="b"))
    assert [(each.id, each.ports) for each in result.over_room] == [("a", 25)]
    assert [each.id for each in result.on_banned_sites] == ["b"]
    assert "b" not in built(result.ours)


def test_own_driving_times_reach_only_the_sites(judged):
    each = np.arange(3)
    dataset, by_car = replace(village(), travel=Travel(each, each, np.ones(3))), Scenario(minutes=5)
    assert judged("id,ports\na,2\n", by_car, dataset).served > 0
    with pytest.raises(SubpairError, match="driving times of town are for its own sites"):
        judged("lon,lat,ports\n10.02,10,2\n", by_car, dataset)


@pytest.mark.slow
def test_in_new_york_other_places_move_all_three_plans_to_street_level(judged):
    dataset, scenario = load_dataset(), Scenario(keep="chargers")
    result = judged("lon,lat,ports\n-73.9,40.85,4\n", scenario, dataset)
    streets = with_sites(dataset, SiteList("centres", dataset.sites))
    market = market_of(streets, scenario.but(sites="centres"), result.assumptions)
    ours = invest(scenario, result.cost, seconds=0).network.ours
    assert result.is_moved_to_streets and result.served > result.served_before
    assert result.served_before == pytest.approx(serve(market, market.public).share)
    assert result.ours.served == pytest.approx(serve(market, market.public + ours).share)


def test_the_site_of_another_companys_chargers_is_not_free():
    zone = judge(Scenario(keep="chargers"), {4: 1}, seconds=0).public_stations[0].id
    assert judge(Scenario(keep="chargers"), {zone: 2}, seconds=0).cost == 650_000
