"""Which dates of a file are real days of data, and which are slips of a meter's clock."""

from datetime import date

import numpy as np

from subpair_core.arrays import Flags, Floats, Ints
from subpair_core.importing.values.times import day_number

_FAINT_DAY = 0.02
_FAINT_MONTH, _QUIET_DAY = 0.05, 0.25
_LONG_GAP_DAYS = 300


def stray_days(days: Ints, trips: Floats) -> Flags:
    """`days` are sorted day numbers since 1970, with `trips` on each.

    A date is stray if it is impossible, far from the rest, or nearly empty. Daily means divide by
    the number of dates, so one slip of a clock would thin them.
    """
    is_possible = (days >= day_number(date(1980, 1, 1))) & (days <= day_number(date.today()) + 3653)
    is_stray = ~is_possible
    if trips[is_possible].sum() > 0:
        days, trips = days[is_possible], trips[is_possible]
        is_stray[is_possible] = _far_from_the_rest(days, trips) | _faint(days, trips)
    return is_stray


def _far_from_the_rest(days: Ints, trips: Floats) -> Flags:
    spell = np.cumsum(np.diff(days, prepend=days[0]) > _LONG_GAP_DAYS)
    lengths, totals = np.bincount(spell), np.bincount(spell, trips)
    is_minor = (totals <= totals.max() / 2) | (lengths <= lengths.max() / 10) & (
        totals < totals.max()
    )
    flags: Flags = ((lengths <= 2) & is_minor)[spell]
    return flags


def _faint(days: Ints, trips: Floats) -> Flags:
    typical = _typical(trips)
    _, month = np.unique(days.astype("datetime64[D]").astype("datetime64[M]"), return_inverse=True)
    totals = np.bincount(month, trips).astype(np.float64)
    is_faint_month = (totals < _FAINT_MONTH * _typical(totals)) & (
        totals / np.bincount(month) < _QUIET_DAY * typical
    )
    is_solid = trips >= _FAINT_DAY * typical
    # A quiet day between busy ones of its own month is a storm or a holiday, and counts.
    in_busy_month = np.bincount(month, is_solid)[month] > 0
    is_inside = in_busy_month & (days >= days[is_solid][0]) & (days <= days[is_solid][-1])
    flags: Flags = is_faint_month[month] | ~is_inside
    return flags


def _typical(totals: Floats) -> float:
    """The total of the day, or month, in which the median trip falls."""
    return float(np.quantile(totals, 0.5, weights=totals, method="inverted_cdf"))
