"""Street level"""

from functools import cache
from itertools import count, product

import numpy as np
from submodlib import ProbabilisticSetCoverFunction

from benchmarks.garages import garages
from benchmarks.measuring import REAL_DATA, median_seconds, report
from data.build import read_shapes
from data.streets import outlines_in_metres, pick_ups, street_shares
from subpair_core import Coverage, Scenario, load_dataset, prove, select, solve
from subpair_core.city.reach import chance_at, distances
from subpair_core.city.siting import with_sites
from subpair_core.city.streets import CELL_METRES, cell_of, centre_of, spread_from
from subpair_core.optimize.functions.lattice import SeparableGaussian
from subpair_core.planning.problem import street_chances

RADII, COUNTS = (500, 1000, 3000, 5000), (5, 15, 40)
MIN_PICK_UPS = 30


def run():
    grid = with_sites(load_dataset(), "grid")
    _against_bare_products()
    _against_submodlib(grid)
    _ceilings("grid", grid)
    if (REAL_DATA / "streets").is_dir():
        _ceilings("garages", garages())
        _against_exact_pick_ups()
    else:
        report("Garages and exact pick-ups", f"skipped: no files in {REAL_DATA}")


@cache
def _against_exact_pick_ups():
    outlines = outlines_in_metres(read_shapes(REAL_DATA))
    april = spread_from(street_shares(REAL_DATA, outlines, ["apr14"]))
    spots, zones, trips = pick_ups(REAL_DATA, outlines, ["may14"])
    demand = load_dataset().demand(Scenario.hours)
    in_zone = np.bincount(zones, trips, len(demand))
    judged = demand * (in_zone >= MIN_PICK_UPS)
    judged /= judged.sum()
    weights = trips / in_zone[zones] * judged[zones]
    lists = {"grid": april.xy, "garages": garages().site_list.places.xy}
    for (kernel, radii, most), name in product(
        [("gaussian", (500, 1000, 3000), 1), ("disc", (1000, 2000), 2)], lists
    ):
        pairs = []
        for radius in radii:
            chances = street_chances(lists[name], april, radius, 0, kernel)
            order = select(Coverage(chances, april.over_cells(demand)), 25).order
            claimed = Coverage(chances, april.over_cells(judged)).value(order)
            missed = (1 - chance_at(distances(lists[name][order], spots), radius, kernel)).prod(0)
            pairs.append((100 * claimed, 100 * weights @ (1 - missed)))
        report(
            f"Claimed, true share of rides: {name}, {kernel} {', '.join(map(str, radii))} m",
            "; ".join(f"{claimed:.1f}, {true:.1f}" for claimed, true in pairs),
            f"within {most}",
            all(abs(claimed - true) <= most for claimed, true in pairs),
        )


def _against_bare_products():
    image, radii = np.random.default_rng(0).random((193, 193)), count(1500, 13)

    def bare():
        for _ in range(50):
            image @ image

    ours, theirs = median_seconds(
        lambda: solve(Scenario(sites="grid", algorithms="greedy", radius=next(radii))), bare
    )
    report(
        "`solve` on the grid at a new radius, greedy with its bounds, beside 50 bare products",
        f"{ours / theirs:.1f} ×: {ours * 1000:.0f} ms against {theirs * 1000:.1f} ms",
        "≤ 6 ×",
        ours <= 6 * theirs,
    )


def _against_submodlib(grid, radius=3000):
    # It takes the matrix as lists, which for the whole grid would fill about 10 GB.
    cells, merged = np.unique(cell_of(grid.points.xy) // 2, axis=0, return_inverse=True)
    xy = 2 * centre_of(cells)
    demand = np.bincount(merged, grid.at_points(grid.demand(Scenario.hours)))

    def coverage():
        return Coverage(SeparableGaussian(xy, xy, radius, 2 * CELL_METRES), demand)

    def theirs():
        p = chance_at(distances(xy, xy), radius, "gaussian").tolist()
        function = ProbabilisticSetCoverFunction(len(xy), p, len(xy), demand.tolist())
        return [x for x, _ in function.maximize(25, optimizer="LazyGreedy", show_progress=False)]

    def ours():
        return select(coverage(), 25).order

    our_time, their_time = median_seconds(ours, theirs, repeats=5)
    value = coverage().value(ours()) / coverage().value(theirs())
    report(
        f"Greedy beside submodlib, from coordinates to answer, on {len(xy):,} cells of 500 m",
        f"{their_time / our_time:.0f} × as fast: {our_time * 1000:.1f} ms against "
        f"{their_time * 1000:.0f} ms; value × {value:.5f}",
        "≥ 50 ×, same value",
        their_time >= 50 * our_time and abs(value - 1) < 1e-4,
    )


def _ceilings(name, dataset):
    shares = {}
    for radius, n in product(RADII, COUNTS):
        scenario = Scenario(sites=dataset.sites_name, radius=radius, n=n, algorithms="refined")
        plan = solve(scenario, dataset)
        shares[radius, n] = prove(plan, 3).share(plan.best)
    least = min(shares.values())
    report(
        f"Refined / ceiling after 3 s, {name}, r from 0.5 to 5 km, n from 5 to 40",
        f"{least:.3f} to {max(shares.values()):.3f}; "
        f"{sum(share >= 0.98 for share in shares.values())} of {len(shares)} reach 0.98",
        "≥ 0.965, aim 0.98",
        least >= 0.965,
    )
