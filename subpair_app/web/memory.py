"""Let go of datasets that nobody uses. The caches' limit counts results, not their keys."""

import gc
from collections.abc import Sequence
from threading import Lock
from typing import Protocol
from weakref import WeakValueDictionary

from cachetools import LRUCache

from subpair_app.streamlit_internals import has_ended, visit_id
from subpair_core.caching import MEGABYTE, forget, remembered_arguments
from subpair_core.city.dataset import Dataset, SiteList

_ROOM = 128 * MEGABYTE
_ROOM_FOR_ENDED_VISITS = 64 * MEGABYTE


class Holder(Protocol):
    """A part of a visit's state that keeps datasets in memory."""

    def datasets(self) -> Sequence[Dataset | SiteList]: ...

    def clear(self) -> None: ...


class Uploads(dict[str, Dataset]):
    """One visit's private datasets. A plain dict cannot be referred to weakly."""

    def datasets(self) -> list[Dataset]:
        return list(self.values())


class ListUploads(dict[str, SiteList]):
    """One visit's private lists of sites."""

    def datasets(self) -> list[SiteList]:
        return list(self.values())


def _weight(dataset: Dataset | SiteList) -> int:
    if isinstance(dataset, SiteList):
        return min(dataset.nbytes, _ROOM // 4)
    places = 1000 * (len(dataset.zones) + len(dataset.sites))
    travel = 3 * dataset.travel.minutes.nbytes if dataset.travel else 0
    # Capped, so that a few large datasets in use at once do not push each other out.
    return min(dataset.counts.nbytes + len(dataset.outlines) + places + travel, _ROOM // 4)


class _Recent(LRUCache[Dataset, Dataset]):
    def popitem(self) -> tuple[Dataset, Dataset]:
        dataset, _ = super().popitem()
        _forget(dataset)
        return dataset, dataset


_recent = _Recent(_ROOM, getsizeof=_weight)
_by_visit: WeakValueDictionary[tuple[str, type], Holder] = WeakValueDictionary()
_lock = Lock()


def note_use(dataset: Dataset) -> None:
    """Keep its results, if need be at the cost of the dataset that was unused for longest."""
    with _lock:
        if _recent.get(dataset) is None:
            _recent[dataset] = dataset


def release(dataset: Dataset | SiteList) -> None:
    if isinstance(dataset, SiteList):
        _forget_list(dataset)
        return
    with _lock:
        _recent.pop(dataset, None)
    _forget(dataset)


def make_room(holder: Holder) -> None:
    """Call when this visit has added a dataset, or begun an import.

    Streamlit keeps up to 128 ended visits, in case they reconnect. Only the latest keep theirs.
    """
    with _lock:
        if this_visit := visit_id():
            key = this_visit, type(holder)
            _by_visit.pop(key, None)
            _by_visit[key] = holder
        ended = [held for (visit, _), held in _by_visit.items() if has_ended(visit)]
    total = 0
    for held in reversed(ended):
        datasets = held.datasets()
        total += sum(map(_weight, datasets))
        if total > _ROOM_FOR_ENDED_VISITS:
            held.clear()
            for dataset in datasets:
                release(dataset)
    if ended:
        # Ended visits are cycles of few objects with large contents, which seldom set it off.
        gc.collect()


def _forget(dataset: Dataset) -> None:
    """Also what was made from it with other sites."""
    family = {dataset, *(each for each in remembered_arguments(Dataset) if each.base == dataset)}
    # New York's sites serve the bundled datasets too.
    sites = [] if dataset.about.new_york else [each.sites for each in family]
    forget(*family, *sites, *filter(None, [dataset.travel]))


def _forget_list(listed: SiteList) -> None:
    sited = [
        each
        for each in remembered_arguments(Dataset)
        if (part := each.site_list)
        and (part.name, part.provenance) == (listed.name, listed.provenance)
    ]
    forget(listed, *sited, *(each.sites for each in sited))
