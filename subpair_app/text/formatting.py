"""Numbers, and the parts of a scenario, in plain words."""

import math
from collections.abc import Sequence

from subpair_app.text import goals
from subpair_core.city.dataset import Dataset, Places
from subpair_core.city.streets import CELL_METRES
from subpair_core.city.window import DAY_NAMES, days_in, hours_in
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.planning.rules import kept_ids, ruled_group_noun
from subpair_core.planning.scenario import Scenario

OPTIMAL_GAP = 1e-5
"""A proof stops this close to a plan: the solver's tolerances allow little better."""
NEARLY_EXACT = f"to within {OPTIMAL_GAP:.3%}"


def label(algorithm: str) -> str:
    return ALGORITHMS[algorithm].label


def label_in_sentence(algorithm: str) -> str:
    return label(algorithm).lower()


def amount(value: float) -> str:
    """A number of rides: whole where it is large, and never 0 where it is not."""
    if abs(value) >= 100 or value == 0:
        return f"{value:,.0f}"
    return f"{value:.{3 if abs(value) >= 1 else 2}g}" if abs(value) >= 0.001 else "<0.001"


def at_most(value: float) -> str:
    """A ceiling, rounded up so that it stays true."""
    steps = 1 if value >= 100 else 10 if value >= 10 else 100 if value >= 0.1 else 1000
    return amount(math.ceil(value * steps) / steps)


def percent(share: float, decimals: int = 0) -> str:
    """Rounded, but 100% only if it is."""
    text = f"{share:.{decimals}%}"
    return at_least(share, decimals) if text.startswith("100") else text


def points_between(low: float, high: float) -> float:
    """Between two shares as they are shown to one decimal, so that a reader's sum holds."""
    shown_low, shown_high = (float(percent(each, 1).rstrip("%")) for each in (low, high))
    return round(shown_high - shown_low, 1)


def span(low: float, high: float) -> str:
    """Two shares as a range, or as one where they round alike."""
    return " to ".join(dict.fromkeys([percent(low), percent(high)]))


def at_least(share: float, decimals: int = 0) -> str:
    """A guarantee, rounded down so that it stays true."""
    return f"{_rounded_down(share, decimals):.{decimals}%}"


def _rounded_down(share: float, decimals: int) -> float:
    steps = 10.0 ** (decimals + 2)
    return math.floor(share * steps + 1e-6) / steps


def short_of(share: float, goal: float) -> str:
    """A share under `goal`, with the decimals that it takes not to look like it."""
    decimals = next((each for each in range(1, 8) if round(share, each + 2) < goal), 8)
    return f"{share:.{decimals}%}"


def is_all(share: float) -> bool:
    """Whether only the ceiling's margin for rounding errors keeps this share from 100%."""
    return share > 1 - 1e-8


def is_optimal(share: float) -> bool:
    """Unless `is_all`, say so only together with `NEARLY_EXACT`."""
    return share >= 1 - OPTIMAL_GAP


def proven(share: float) -> str:
    return "100%" if is_all(share) else at_least(share, _proof_decimals(share))


def proven_gap(share: float) -> str:
    """What `proven` leaves to 100%."""
    decimals = _proof_decimals(share)
    return f"{1 - _rounded_down(share, decimals):.{decimals}%}"


def _proof_decimals(share: float) -> int:
    return 3 if is_optimal(share) else 2 if share >= 0.999 else 1


def distance(metres: float) -> str:
    return f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def clock(hours: str) -> str:
    span = hours_in(hours)
    return "all day" if len(span) == 24 else f"{span[0]:02}:00–{span[-1] + 1:02}:00"


def days(spelled: str) -> str:
    named = {"all": "every day", "weekdays": "weekdays", "weekends": "weekends"}
    return named.get(spelled) or listing([f"{DAY_NAMES[day]}s" for day in days_in(spelled)])


def rides_noun(after: str) -> str:
    return "ride" if after == "1" else "rides"


def rides_unit(dataset: Dataset, after: str = "") -> str:
    """`after` is the number before it, as it is spelled."""
    return f"{rides_noun(after)} a day" if dataset.has_days else rides_noun(after)


def plain_rides(value: float) -> str:
    spelled = amount(value)
    return f"{spelled} {rides_noun(spelled)}"


def rides(dataset: Dataset, value: float) -> str:
    spelled = amount(value)
    return f"{spelled} {rides_unit(dataset, spelled)}"


def group_noun(dataset: Dataset) -> str:
    return "borough" if dataset.about.new_york else "group"


def site_group_noun(dataset: Dataset) -> str:
    return ruled_group_noun(dataset)


def place_name(places: Places, position: int) -> str:
    group = places.groups[position]
    return f"{places.names[position]}, {group}" if group else places.names[position]


def cell_position(dataset: Dataset, site: int) -> str:
    """Latitude and longitude, for a cell of the grid: its name is shared with its neighbours."""
    if not dataset.siting or dataset.site_list:
        return ""
    longitude, latitude = dataset.sites.lon_lat[site]
    return f"{latitude:.4f},\N{NO-BREAK SPACE}{longitude:.4f}"


def site_name(dataset: Dataset, site: int) -> str:
    name, position = place_name(dataset.sites, site), cell_position(dataset, site)
    return f"{name} ({position})" if position else name


def where_sites_are(dataset: Dataset) -> str:
    """Such as "on the 250 m grid"; empty for the dataset's own sites."""
    if dataset.site_list:
        return f"on the list “{dataset.site_list.name}”"
    return f"on the {CELL_METRES} m grid" if dataset.siting else ""


def hours_label(hours: str) -> str:
    return clock(hours).replace(":00", "")


def reach_of(scenario: Scenario, reach: float) -> str:
    return f"{reach:g} min" if scenario.minutes else distance(reach)


def sized_setting(dataset: Dataset, scenario: Scenario) -> str:
    """`setting`, after the number of stations unless a budget decides that."""
    size = f"{count(scenario.n, 'station')} · " if scenario.goal.fixes_count else ""
    return size + setting(dataset, scenario)


def setting(dataset: Dataset, scenario: Scenario) -> str:
    """The scenario in one line."""
    parts = [dataset.about.title]
    if dataset.has_hours:
        parts.append(clock(scenario.hours))
    if dataset.has_days:
        parts.append(days(scenario.days))
    parts.append(
        f"reach {reach_of(scenario, scenario.reach)}" + (" by car" if scenario.minutes else "")
    )
    if scenario.kernel == "disc":
        parts.append("all or nothing")
    if where := where_sites_are(dataset):
        parts.append(where)
    if goal := goals.words(scenario.goal).setting:
        parts.append(goal)
    if scenario.keep:
        parts.append(f"{len(kept_ids(dataset, scenario))} kept")
    if scenario.ban:
        parts.append(f"{len(scenario.ban)} banned")
    if scenario.minimum:
        parts.append(f"at least {scenario.minimum} in each {site_group_noun(dataset)}")
    return " · ".join(parts)
