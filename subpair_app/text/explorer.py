"""What an explorer file holds of its scenario, and what it sets aside."""

from subpair_app.text import formatting as fmt
from subpair_app.text import goals
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.studies.exploration import Exploration

OFFER = "One file with live sliders, which opens in any browser without a network."


def set_aside(found: Exploration) -> list[str]:
    asked, held, notes = found.asked, found.scenario, []
    if not asked.goal.fixes_count:
        buyer = fmt.label_in_sentence(asked.shown)
        notes.append(goals.set_aside(asked.but(target=0).goal, "In this file", held.n, buyer))
    elif asked.n != held.n:
        notes.append(f"This file ends at {fmt.count(found.most, 'station')}.")
    if asked.target:
        notes.append("The target is set aside: the slider sets the number of stations.")
    if asked.minimum:
        notes.append(
            f"The minimum of {asked.minimum:,} in each {fmt.site_group_noun(found.dataset)} is set "
            "aside, as each number of stations would need a run of its own."
        )
    if asked.baseline:
        notes.append("The pinned plan is set aside.")
    notes += [
        f"{fmt.label(name)} is set aside, as "
        + (
            f"it would take too long for {fmt.count(found.most, 'station')}."
            if ALGORITHMS[name].grows_by_one
            else "its plan for more stations does not begin with its plan for fewer."
        )
        for name in asked.algorithms
        if name not in held.algorithms
    ]
    if empty := [fmt.clock(each) for each in found.empty_windows]:
        notes.append(f"Windows without rides are left out: {fmt.listing(empty)}.")
    if found.is_thinned:
        notes.append("As this problem is large, the sliders have fewer values than usual.")
    return notes
