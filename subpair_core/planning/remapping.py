"""Take a scenario's kept, banned and baseline stations along to other candidate sites."""

from collections.abc import Sequence

import numpy as np

from subpair_core.city.chargers import CHARGERS, has_chargers, with_chargers
from subpair_core.city.dataset import COST, Dataset
from subpair_core.city.projection import anchor, in_metres
from subpair_core.city.siting import NEAR_METRES
from subpair_core.planning.rules import kept_ids, with_feasible_n
from subpair_core.planning.scenario import Scenario

STREET_METRES = 1000
"""At street level, a site further away than this is another place."""
_MAX_NAMED = 5
_NOUNS = {"keep": "Kept stations", "ban": "Banned sites", "baseline": "The baseline's stations"}


def remapped(scenario: Scenario, old: Dataset, new: Dataset) -> tuple[Scenario, list[str]]:
    """The scenario on `new`, each station at its nearest site, and what was moved or dropped."""
    limit = STREET_METRES if new.siting else NEAR_METRES
    # In another file of one list ids last, and a rule on a site that has gone is for no other.
    is_same_list = bool(new.site_list) and new.sites_name == old.sites_name
    named = {rule: getattr(scenario, rule) for rule in _NOUNS}
    words: dict[str, list[str]] = {rule: [] for rule in _NOUNS}
    spelled = {"keep": kept_ids(old, scenario), "baseline": with_chargers(old, scenario.baseline)}
    for rule, ids in spelled.items():
        # The word stands for the new sites' own chargers, unless a ban took one of them out.
        is_word = CHARGERS in named[rule] and ids == with_chargers(old, named[rule])
        if is_word and has_chargers(old) and has_chargers(new):
            words[rule], ids = [CHARGERS], tuple(it for it in named[rule] if it != CHARGERS)
        named[rule] = ids
    moved = scenario.but(dataset=new.about.name, sites=new.sites_name, **words)
    notes = []
    if moved.budget is not None and new.site_numbers(COST) is None:
        moved = moved.but(budget=None)
        notes.append("The budget is dropped, as these sites have no costs.")
    for rule, ids in named.items():
        kept = set(kept_ids(new, moved))
        arrived: dict[str, float] = {}
        dropped: dict[str, list[str]] = {}
        for old_id, (new_id, metres) in zip(ids, _nearest(ids, old, new), strict=True):
            if is_same_list and old_id in new.sites.index:
                new_id, metres = old_id, 0.0
            if is_same_list and metres >= 1:
                reason = "as the list no longer has the site"
            elif metres > limit:
                reason = f"with no site within {limit / 1000:g} km"
            elif new_id in arrived:
                reason = "as another went to the same site"
            elif rule == "ban" and new_id in kept:
                reason = "as the nearest site is kept"
            else:
                arrived[new_id] = metres
                continue
            dropped.setdefault(reason, []).append(old.sites.names[old.sites.index[old_id]])
        moved = moved.but(**{rule: [*getattr(moved, rule), *arrived]})
        if account := _account(list(arrived.values()), dropped):
            notes.append(f"{_NOUNS[rule]}: {account}.")
    moved = with_feasible_n(new, moved)
    if moved.n < scenario.n and moved.goal.fixes_count:
        notes.append(f"The number of stations is now {moved.n:,}, as no more sites are free.")
    return moved, notes


def _nearest(ids: Sequence[str], old: Dataset, new: Dataset) -> list[tuple[str, float]]:
    if not ids:
        return []
    lon_lat = old.sites.lon_lat[old.sites.find(ids, "sites")]
    buildable = new.sites.only(np.arange(new.buildable))
    positions, metres = buildable.nearest(in_metres(lon_lat, anchor(new.zones)))

    def is_there(site_id: str, place: np.ndarray) -> bool:
        """One of today's chargers, or one of several sites at a spot, stays itself."""
        at = new.sites.index.get(site_id)
        return at is not None and bool((new.sites.lon_lat[at] == place).all())

    return [
        (site_id, 0.0) if is_there(site_id, place) else (buildable.ids[at], float(far))
        for site_id, place, at, far in zip(ids, lon_lat, positions, metres, strict=True)
    ]


def _account(metres: list[float], dropped: dict[str, list[str]]) -> str:
    parts = []
    if max(metres, default=0) >= 1:
        parts.append(f"{len(metres):,} moved to the nearest site, up to {max(metres):,.0f} m away")
    for reason, names in dropped.items():
        more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
        parts.append(f"{len(names):,} dropped, {reason} ({', '.join(names[:_MAX_NAMED])}{more})")
    return "; ".join(parts)
