"""Rules that move to other sites must not contradict each other there."""

import pytest
from towns import with_costs

from subpair_core import Scenario, load_dataset, solve
from subpair_core.planning.remapping import remapped


@pytest.mark.parametrize(("kept", "banned"), [("lot0", "lot1"), ("lot1", "lot0")])
def test_a_site_that_would_arrive_kept_and_banned_stays_kept(kept, banned):
    zones = load_dataset()
    lots = with_costs(
        zones, [zones.zones.index[each] for each in ("4", "4", "79", "7")], [1, 1, 1, 1]
    )
    scenario = Scenario(sites="priced", n=1, keep=kept, ban=[banned, "lot2"])
    moved, notes = remapped(scenario, lots, zones)
    assert (moved.keep, moved.ban) == (("4",), ("79",))
    assert notes == [f"Banned sites: 1 dropped, as the nearest site is kept ({banned})."]
    assert len(solve(moved, zones).best.stations) == 1
