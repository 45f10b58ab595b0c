"""Everything a user chooses, as one frozen value, and its spelling in URLs and flags."""

import csv
import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from subpair_core.city.reach import KERNELS
from subpair_core.city.storage.bundled import DEFAULT_DATASET
from subpair_core.city.window import days_in, hours_in, spell_days, spell_hours
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.table import DEFAULT_K, find_algorithm

RADIUS_RANGE = (50, 50_000)
DEFAULT_MINUTES = 15
"""About what the default radius takes by car in New York."""


@dataclass(frozen=True)
class Scenario:
    """A question for `solve`. Every value may also be given as on the command line.

    >>> Scenario(hours="22-02", days="sat,sun", n="10").spelled()
    {'dataset': 'uber-lyft-2024-12', 'hours': '22-2', 'days': 'weekends', 'n': '10', \
'radius': '3000'}
    """

    dataset: str = DEFAULT_DATASET
    hours: str = "16-18"
    days: str = "all"
    n: int = 25
    radius: float = 3000
    """Metres."""
    algorithms: tuple[str, ...] = ("greedy", "optimistic", "pessimistic")
    k: int = DEFAULT_K
    """The largest group that the k-wise algorithm sees."""
    kernel: str = KERNELS[0]
    minutes: float = 0
    """The reach in minutes of driving; 0 means the straight line and `radius`."""
    keep: tuple[str, ...] = ()
    """Ids of sites that have a station already; `chargers` stands for today's fast chargers."""
    ban: tuple[str, ...] = ()
    minimum: int = 0
    """The fewest stations, kept ones included, for each borough or group."""
    target: float = 0
    """A share of the rides for which to find the fewest stations; 0 for none."""
    baseline: tuple[str, ...] = ()
    """Ids of the stations of an earlier plan, to compare with."""
    show: str = ""
    """The algorithm on the map and in the report; by default the first."""

    def __post_init__(self) -> None:
        for name, read in _READERS.items():
            object.__setattr__(self, name, read(name, getattr(self, name)))

    def but(self, **changes: Any) -> "Scenario":
        """A copy with some values changed."""
        return replace(self, **changes)

    def question(self) -> "Scenario":
        """The same problem, without the choices that only concern how it is answered."""
        return self.essentials().but(algorithms=Scenario.algorithms, k=Scenario.k)

    def essentials(self) -> "Scenario":
        """Without the choices that change no plan."""
        return self.but(target=0, baseline=(), show="")

    @property
    def shown(self) -> str:
        return self.show if self.show in self.algorithms else self.algorithms[0]

    @property
    def reach(self) -> float:
        return self.minutes or self.radius

    def with_reach(self, reach: float) -> "Scenario":
        return self.but(minutes=reach) if self.minutes else self.but(radius=reach)

    def spelled(self) -> dict[str, str]:
        """The five main values and all others that differ from the default, as text."""
        return {
            each.name: _spell(value)
            for each in fields(self)
            if (value := getattr(self, each.name)) != each.default or each.name in _ALWAYS_SPELLED
        }


def read_leniently(
    text: Mapping[str, str], start: Scenario, fit: Callable[[Scenario], Scenario]
) -> tuple[Scenario, list[str]]:
    """`start` with those values of `text` that `fit` accepts, and a complaint for each other."""
    scenario, complaints = start, []
    for name in _READERS:
        if name not in text:
            continue
        try:
            scenario = fit(scenario.but(**{name: text[name]}))
        except SubpairError as error:
            complaints.append(str(error))
    return scenario, complaints


def _spell(value: object) -> str:
    if not isinstance(value, tuple):
        return str(value)
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(value)
    return line.getvalue()


def _ids(name: str, value: str | Iterable[object]) -> tuple[str, ...]:
    """From a list, or from text such as `4,79`; an id with a comma goes in double quotes."""
    try:
        ids = (
            next(csv.reader([value], skipinitialspace=True))
            if isinstance(value, str)
            else list(value)
        )
    except (csv.Error, TypeError):
        raise SubpairError(
            f"{name} must be a list of site ids such as 4,79, not {value!r}."
        ) from None
    return tuple(dict.fromkeys(filter(None, (str(each).strip() for each in ids))))


def _share(name: str, value: Any) -> float:
    text = str(value).strip()
    share = _as_float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 <= share <= 1:
        raise SubpairError(
            f"{name} must be a share from 0 to 1, such as 0.9 or 90%, not {value!r}."
        )
    return share


def _number(least: float, most: float, unit: str = "") -> Callable[[str, Any], float]:
    def read(name: str, value: Any) -> float:
        number = _as_float(value)
        if not least <= number <= most:
            raise SubpairError(
                f"{name} must be a number from {least:,} to {most:,}{unit}, not {value!r}."
            )
        return int(number) if number.is_integer() else number

    return read


def _count(least: int) -> Callable[[str, Any], int]:
    def read(name: str, value: Any) -> int:
        number = _as_float(value)
        if not (number.is_integer() and number >= least):
            raise SubpairError(f"{name} must be a whole number of at least {least}, not {value!r}.")
        return int(number)

    return read


def _one_of(choices: tuple[str, ...]) -> Callable[[str, Any], str]:
    def read(name: str, value: Any) -> str:
        if (choice := str(value).strip().lower()) not in choices:
            raise SubpairError(f"{name} must be {' or '.join(choices)}, not {value!r}.")
        return choice

    return read


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return float("nan")


def _hours(_: str, value: str) -> str:
    hours = hours_in(value)
    return spell_hours(hours[0], len(hours))


def _algorithms(_: str, value: str | Iterable[str]) -> tuple[str, ...]:
    words = value.split(",") if isinstance(value, str) else value
    names = tuple(dict.fromkeys(word.strip().lower() for word in words if word.strip()))
    if not names:
        raise SubpairError("algorithms must name at least one algorithm.")
    for name in names:
        find_algorithm(name)
    return names


_ALWAYS_SPELLED = ("dataset", "hours", "days", "n", "radius")
_READERS: dict[str, Callable[[str, Any], Any]] = {
    "dataset": lambda _, value: str(value),
    "hours": _hours,
    "days": lambda _, value: spell_days(days_in(value)),
    "n": _count(1),
    "radius": _number(*RADIUS_RANGE, " metres"),
    "algorithms": _algorithms,
    "k": _count(1),
    "kernel": _one_of(KERNELS),
    "minutes": _number(0, 240),
    "keep": _ids,
    "ban": _ids,
    "minimum": _count(0),
    "target": _share,
    "baseline": _ids,
    "show": lambda name, value: value and _algorithms(name, [value])[0],
}
