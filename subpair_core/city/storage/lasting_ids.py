"""Ids that outlast a list's file: a site that stays keeps its id, and no other gets it."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from subpair_core.city.dataset import KnownSite, SiteList
from subpair_core.city.projection import in_metres

# How far a site may have been put right, by what else shows that it is the same.
_METRES_ALONE, _METRES_WITH_ID, _METRES_WITH_NAME = 15, 100, 1000
_NUMBER = re.compile(r"[0-9]{1,15}")


def in_place_of(old: SiteList, new: SiteList) -> SiteList:
    """`new` with the ids of `old` for the sites of both, and a record of those that are gone."""
    known, sites = [*_sites(old), *old.former], _sites(new)
    pairs = _Pairs(known, sites)
    if _id_column(new) not in (None, _id_column(old)) and dict(old.columns) == dict(new.columns):
        # The same file with another column of ids: the user wants those.
        pairs.by(lambda site: (site.id, _spot(site)))
        ids = _with_unused_ids(known, sites, pairs.found, are_numbered=False)
    else:
        _match(pairs, old, new)
        are_numbered = all(_NUMBER.fullmatch(site.id) for site in known) and (
            _id_column(new) is None or _count_up([site.id for site in sites])
        )
        ids = _with_unused_ids(known, sites, pairs.found, are_numbered)
    names = (
        name if site.name else f"Site {site_id}"
        for site, name, site_id in zip(sites, new.places.names, ids, strict=True)
    )
    notes = [*new.provenance.get("notes", ()), *_account(old, new, ids)]
    taken = set(ids)
    return replace(
        new,
        places=replace(new.places, ids=tuple(ids), names=tuple(names)),
        provenance={**new.provenance, "notes": notes},
        former=tuple(site for site in known if site.id not in taken),
    )


def _id_column(listed: SiteList) -> str | None:
    title = listed.provenance.get("roles", {}).get("id")
    return title if title in listed.columns else None


def _sites(listed: SiteList) -> list[KnownSite]:
    places, title = listed.places, _id_column(listed)
    # The earliest lists do not say where their ids came from.
    unsaid = [""] * len(places) if "roles" in listed.provenance else places.ids
    own_ids = listed.columns[title] if title else unsaid
    return [
        KnownSite(site, own, "" if name == f"Site {site}" else name, lon, lat)
        for site, own, name, (lon, lat) in zip(
            places.ids, own_ids, places.names, places.lon_lat.tolist(), strict=True
        )
    ]


def _spot(site: KnownSite) -> tuple[float, float]:
    return round(site.lon, 5), round(site.lat, 5)


def _name(site: KnownSite) -> str:
    return " ".join(site.name.casefold().split())


def _count_up(ids: Sequence[str]) -> bool:
    """Such ids may be numbered afresh in each export, so they alone prove nothing."""
    ends = [re.search(r"[0-9]{1,15}$", each) for each in ids]
    numbers = {int(end[0]) for end in ends if end}
    return len(numbers) == len(ids) and max(numbers) - min(numbers) < 2 * len(ids)


class _Pairs:
    """Which known site each site of the new file is. Neither is ever paired twice."""

    def __init__(self, known: Sequence[KnownSite], sites: Sequence[KnownSite]) -> None:
        self.known, self.sites = known, sites
        self.found: dict[int, int] = {}
        self.free = dict.fromkeys(range(len(known)))
        lon_lat = np.array([(site.lon, site.lat) for site in (*known, *sites)])
        self._known_xy, self._xy = np.split(in_metres(lon_lat, lon_lat[-1:]), [len(known)])

    def by(self, key: Callable[[KnownSite], Hashable], metres: float = np.inf) -> None:
        self.by_keys(list(map(key, self.known)), list(map(key, self.sites)), metres)

    def by_keys(
        self, known: Sequence[Hashable], keys: Sequence[Hashable], metres: float = np.inf
    ) -> None:
        """Pair those with equal keys, in their order. An empty key matches nothing."""
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for at in self.free:
            if known[at]:
                waiting[known[at]].append(at)
        for at in self._unpaired():
            queue = waiting.get(keys[at])
            if queue and np.hypot(*(self._known_xy[queue[0]] - self._xy[at])) <= metres:
                self._pair(at, queue.popleft())

    def by_distance(self, metres: float) -> None:
        from scipy.spatial import KDTree

        free, unpaired = list(self.free), self._unpaired()
        if free and unpaired:
            tree = KDTree(np.nan_to_num(self._known_xy[free], nan=1e9, posinf=1e9, neginf=1e9))
            xy = np.nan_to_num(self._xy[unpaired], nan=-1e9, posinf=-1e9, neginf=-1e9)
            far, nearest = map(np.asarray, tree.query(xy))
            for at in np.argsort(far, kind="stable"):
                if far[at] <= metres and free[nearest[at]] in self.free:
                    self._pair(unpaired[at], free[nearest[at]])

    def _unpaired(self) -> list[int]:
        return [at for at in range(len(self.sites)) if at not in self.found]

    def _pair(self, at: int, known: int) -> None:
        self.found[at] = known
        del self.free[known]


def _match(pairs: _Pairs, old: SiteList, new: SiteList) -> None:
    """From the surest sign to the weakest."""
    own_ids = [site.own_id for site in pairs.sites]
    common = {site.own_id for site in pairs.known}.intersection(own_ids) - {""}
    if 2 * len(common) >= min(len(old.places), len(own_ids)) and not _count_up(own_ids):
        pairs.by(lambda site: site.own_id, _METRES_WITH_NAME)
        pairs.by(lambda site: site.own_id and (site.own_id, _name(site)))
        # The file's ids hold, so a new one at an old spot is a new site.
        pairs.free = {at: None for at in pairs.free if not pairs.known[at].own_id}
    # Only their other cells tell apart sites of one name at one spot.
    titles = [title for title in new.columns if title in old.columns and title != _id_column(new)]
    pairs.by_keys([*_rows(old, titles), *[None] * len(old.former)], _rows(new, titles))
    pairs.by(lambda site: site.own_id and (site.own_id, _spot(site), _name(site)))
    pairs.by(lambda site: (_spot(site), _name(site)))
    known_names, names = _sole_names(pairs.known), _sole_names(pairs.sites)
    pairs.by_keys(_with_own_ids(pairs.known, known_names), _with_own_ids(pairs.sites, names))
    pairs.by(_spot)
    pairs.by_keys(known_names, names, _METRES_WITH_NAME)
    pairs.by_distance(_METRES_ALONE)
    pairs.by(lambda site: site.own_id, _METRES_WITH_ID)


def _rows(listed: SiteList, titles: Iterable[str]) -> list[Hashable]:
    cells = (listed.columns[title] for title in titles)
    return list(zip(map(_spot, _sites(listed)), *cells, strict=True))


def _sole_names(sites: Sequence[KnownSite]) -> list[str]:
    """A name that several sites share tells none of them."""
    names = list(map(_name, sites))
    uses = Counter(names)
    return [name if uses[name] == 1 else "" for name in names]


def _with_own_ids(sites: Sequence[KnownSite], names: Sequence[str]) -> list[Hashable]:
    return [it.own_id and name and (it.own_id, name) for it, name in zip(sites, names, strict=True)]


def _with_unused_ids(
    known: Sequence[KnownSite],
    sites: Sequence[KnownSite],
    found: dict[int, int],
    are_numbered: bool,
) -> list[str]:
    used = {site.id for site in known}
    ids = {at: known[other].id for at, other in found.items()}
    for at, site in enumerate(sites):
        if at not in ids and site.id not in used and (site.own_id or not are_numbered):
            ids[at] = site.id
    used.update(ids.values())
    numbers = count(1 + max((int(each) for each in used if _NUMBER.fullmatch(each)), default=0))
    for at, site in enumerate(sites):
        if at not in ids:
            offers = map(str, numbers) if are_numbered else (f"{site.id}-{n}" for n in count(2))
            ids[at] = next(each for each in offers if each not in used)
            used.add(ids[at])
    return [ids[at] for at in range(len(sites))]


def _account(old: SiteList, new: SiteList, ids: Sequence[str]) -> list[str]:
    stay = len(old.places.index.keys() & ids)
    said = [
        f"Against the list that it replaced: {stay:,} with the same id, {len(ids) - stay:,} added, "
        f"{len(old.places) - stay:,} gone."
    ]
    others = [(own, now) for own, now in zip(new.places.ids, ids, strict=True) if own != now]
    if others and (title := _id_column(new)):
        said.append(
            f"So that links and plans keep their meaning, some ids ({len(others):,}) are not those "
            f"under {title}: {others[0][0]} is {others[0][1]}, for one."
        )
    return said
