"""Revising a plan"""

import sys
from pathlib import Path
from time import process_time

from benchmarks.garages import garages
from benchmarks.measuring import REAL_DATA, report
from subpair_core import Assumptions, Scenario, load_dataset
from subpair_core.charging.investment.optimising import optimise
from subpair_core.charging.investment.request import Request
from subpair_core.charging.keeping.continuing import continued

# Sites, reach, electric share or years, money, and the ranks of the two stations that are refused.
CASES = (
    ("zones", 3000, 1.0, 40e6, (0, 1)),
    ("zones", 3000, 0.6, 20e6, (3, 9)),
    ("zones", 2000, 1.0, 50e6, (5, -1)),
    ("garages", 3000, 1.0, 40e6, (0, 7)),
    ("garages", 3000, 1.0, 20e6, (2, 4)),
    ("garages", 2000, 0.6, 30e6, (1, -2)),
    ("zones", 3000, "2027-2030", 40e6, (2, 11)),
    ("garages", 3000, "2027-2030", 40e6, (0, 5)),
)


SMALL_CASES = 60


def run():
    _beside_brute_force()
    if not REAL_DATA.is_dir():
        report("Revising", f"skipped: no files in {REAL_DATA}")
        return
    rows = [_measured(*case) for case in CASES]
    for name, target, holds in (
        (
            "Two sites refused",
            "≤ 3 close and ≤ 3 open",
            lambda closed, opened: max(closed, opened) <= 3,
        ),
        ("10% more money", "none closes", lambda closed, _: not closed),
        ("10% less money", "none opens", lambda _, opened: not opened),
    ):
        closed, opened, points = zip(*(row[name] for row in rows), strict=True)
        report(
            f"{name}, in {len(rows)} cases",
            f"{_span(closed)} close, {_span(opened)} open; {_span(points, '+.2f')} points",
            f"{target}; within 0.3",
            all(map(holds, closed, opened)) and min(points) >= -0.3,
        )
    for name, most in (
        ("A revision after one refusal / a fresh search, in time", 0.5),
        ("The least money for the share that $X buys / $X", 1.01),
        ("The same, in time / one search", 3),
    ):
        ratios = [row[name] for row in rows]
        report(name, _span(ratios, ".3f"), f"≤ {most}", max(ratios) <= most)


def _beside_brute_force():
    sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
    from small_cases import Case

    plans = [(case, case.invest()) for case in map(Case.drawn, range(SMALL_CASES))]
    illegal = sum(bool(case.faults_of(plan)) for case, plan in plans)
    points = [100 * case.shortfall(plan) for case, plan in plans]
    report(
        f"Commitments and least build in {len(plans)} small cases, beside brute force",
        f"{illegal} illegal; {sum(each <= 0.1 for each in points)} within 0.1 point, and at worst "
        f"{max(points):.2f} below",
        "never illegal; within 0.1",
        not illegal and max(points) <= 0.1,
    )


def _measured(sites, radius, electric, money, ranks):
    dataset = load_dataset() if sites == "zones" else garages()
    years = electric if isinstance(electric, str) else None
    given = Assumptions(1 if years else electric, max_ports=20 if sites == "zones" else 12)
    scenario = Scenario(sites=sites, radius=radius, keep="chargers")
    request = Request(assumptions=given).but(scenario, years=years, money=money)

    def timed(asked):
        start = process_time()
        return optimise(asked, dataset), process_time() - start

    def beside_afresh(**changes):
        (revised, seconds), (fresh, longer) = (timed(it.but(**changes)) for it in (start, request))
        changed = revised.changes
        figures = len(changed.closed), len(changed.opened), 100 * (revised.served - fresh.served)
        return figures, seconds / longer, longer

    plan = optimise(request, dataset)
    start, refused = continued(plan), [plan.stations[rank].id for rank in ranks]
    _, one_refusal, one_search = beside_afresh(scenario=scenario.but(ban=refused[:1]))
    # A reach that differs by a hair is the same question, which no cache knows yet.
    unknown = request.but(scenario.but(radius=radius + 1e-6), serve=plan.served)
    cheapest, seconds = timed(unknown)
    return {
        "Two sites refused": beside_afresh(scenario=scenario.but(ban=refused))[0],
        "10% more money": beside_afresh(money=1.1 * money)[0],
        "10% less money": beside_afresh(money=0.9 * money)[0],
        "A revision after one refusal / a fresh search, in time": one_refusal,
        "The least money for the share that $X buys / $X": cheapest.money / money,
        "The same, in time / one search": seconds / one_search,
    }


def _span(values, spelled=""):
    return " to ".join(dict.fromkeys(format(each, spelled) for each in (min(values), max(values))))
