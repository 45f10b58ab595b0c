"""How the terms of a request are read from text or values, and written as text."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from subpair_core import readers
from subpair_core.charging.investment.constraints import Commitment, Commitments, Floor, LeastBuild
from subpair_core.charging.investment.edits import Replacement
from subpair_core.charging.investment.years import read_ends, span
from subpair_core.charging.model.market import PortsById
from subpair_core.errors import SubpairError

Years = tuple[int, ...]

_PORTS_AT_A_SITE = re.compile(r"(.+?) *: *([^:@]*?)(?: *@ *(\d{4}))?")
_read_ports = readers.count(0, 100_000)


def decimal(share: float) -> str:
    return np.format_float_positional(share, trim="-")


def read_shares(value: Any, years: Years) -> tuple[float, float]:
    if not years:
        raise SubpairError("A first and a last electric share need years, such as 2027-2030.")
    first, last = read_ends(value)
    if len(years) == 1 and first != last:
        raise SubpairError(f"{years[0]} is one year, so its first and last share must be the same.")
    return first, last


def read_floor(value: Any, years: Years) -> Floor:
    value = value.shares if isinstance(value, Floor) else value
    parts = value.split(",") if isinstance(value, str) else value
    parts = list(parts) if isinstance(parts, Iterable) else [parts]
    if len(parts) not in (1, len(years) or 1):
        plan = span(years) if years else "a plan without years"
        raise SubpairError(
            "floor must be a share such as 0.6, or one for each year, but has "
            f"{len(parts)} for {plan}."
        )
    return Floor(tuple(readers.share("floor", each) for each in parts))


def read_commitments(value: Any, years: Years) -> Commitments | None:
    """Of two for one site, the later counts."""
    by_site = {it.site: it for it in _ports_at_sites("commit", getattr(value, "each", value))}
    for each in by_site.values():
        if each.year and each.year not in years:
            plan = f"the plan is for {span(years)}" if years else "the plan has no years"
            raise SubpairError(
                f"The commitment at site {each.site} is for {each.year}, but {plan}."
            )
    return Commitments(tuple(by_site.values())) if by_site else None


def read_existing(value: Any, _: Years) -> PortsById:
    listed = _ports_at_sites("existing", value)
    if any(each.year for each in listed):
        raise SubpairError("Existing stations stand already, so they take no year.")
    return tuple({each.site: each.ports for each in listed if each.ports}.items())


def spell_ports(listed: Iterable[tuple[Any, ...]]) -> str:
    each = (Commitment(*it) for it in listed)
    return readers.spell_entries(
        f"{it.site}:{it.ports}{f'@{it.year}' * bool(it.year)}" for it in each
    )


def read_least_build(value: Any, _: Years) -> LeastBuild | None:
    ports = readers.count(0, 100_000)("min-ports", getattr(value, "ports", value))
    return LeastBuild(ports) if ports > 1 else None


def read_edits(value: Any, _: Years) -> tuple[Replacement, ...]:
    ids = readers.entries("replace", value if isinstance(value, str) else chain(*value))
    if len(ids) % 2:
        raise SubpairError(f"replace must be pairs of site ids such as 4,79, not {value!r}.")
    return tuple(map(Replacement, ids[::2], ids[1::2]))


def _ports_at_sites(name: str, value: Any) -> list[Commitment]:
    """From "161:12,79:8@2028", from {161: 12, 79: (8, 2028)}, or from such rows."""
    if isinstance(value, Mapping):
        value = [(at, *(it if isinstance(it, tuple | list) else [it])) for at, it in value.items()]
    rows = readers.entries(name, value) if not isinstance(value, tuple | list) else value
    listed = []
    for row in rows:
        text = (
            "{}:{}".format(*row) + "".join(f"@{it}" for it in row[2:] if it)
            if _is_row(row)
            else row
        )
        if not (found := _PORTS_AT_A_SITE.fullmatch(str(text).strip())):
            raise SubpairError(
                f"{name} must be sites with their ports, such as 161:12 or 79:8@2028, not {row!r}."
            )
        ports = _read_ports(f"The ports at site {found[1]}", found[2])
        listed.append(Commitment(found[1], ports, int(found[3]) if found[3] else None))
    return listed


def _is_row(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) > 1
