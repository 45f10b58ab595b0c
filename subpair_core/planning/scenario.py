"""Everything a user chooses, as one frozen value, and its spelling in URLs and flags."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from subpair_core import readers
from subpair_core.city.dataset import GRID, ZONES
from subpair_core.city.reach import KERNELS
from subpair_core.city.storage.bundled import DEFAULT_DATASET
from subpair_core.city.window import days_in, hours_in, spell_days, spell_hours
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.table import DEFAULT_K, find_algorithm
from subpair_core.planning.goals import DEFAULT_COUNT, Budget, Count, Goal, Share

RADIUS_RANGE = (50, 50_000)
DEFAULT_MINUTES = 15
"""About what the default radius takes by car in New York."""

SiteIds = str | Iterable[int | str] | None


@dataclass(frozen=True)
class Scenario:
    """A question for `solve`. Every value may also be given as on the command line.

    Parameters
    ----------
    dataset : str
        A name from `subpair list`.
    hours, days : str
        Such as "22-2"; and "all", "weekdays", "weekends" or "mon,tue".
    n : int
        The number of new stations.
    radius : float
        The reach in metres, from 50 to 50,000.
    algorithms : str or iterable of str
        Names, such as "greedy,refined".
    k : int
        The largest group that k-wise and k-pessimistic see.
    kernel : {"gaussian", "disc"}
        Whether the reach fades with distance, or is all or nothing.
    minutes : float or None
        The reach in minutes of driving, up to 240, in place of `radius`.
    keep, ban : str, iterable of ids, or None
        Sites that have a station already, and sites that may get none. `keep` also takes
        "chargers".
    minimum : int or None
        The fewest stations in each borough or group, kept ones included.
    target : float, str or None
        A share of the rides to cover, such as 0.9 or "90%".
    baseline : str, iterable of ids, or None
        The stations of an earlier plan, to compare with. It also takes "chargers".
    show : str or None
        The algorithm on the map and in the report; by default the first.
    sites : str or None
        Where stations may go: "zones" for the dataset's own sites, "grid" for any 250 m cell with
        rides, or the name of a list from `subpair sites`.
    budget : float, str or None
        The most that the new sites' own costs may add up to, such as 2e7 or "$20M". It decides
        the number of stations in place of `n`, and needs a list of sites with costs.

    Raises
    ------
    SubpairError
        If a value is malformed or out of range. Ids and the dataset are checked by `solve`.

    Examples
    --------
    >>> scenario = Scenario(hours="22-02", days="sat,sun", n="10", ban=[164], keep=None)
    >>> scenario.hours, scenario.days, scenario.n, scenario.ban, scenario.keep
    ('22-2', 'weekends', 10, ('164',), ())
    """

    dataset: str = DEFAULT_DATASET
    hours: str = "16-18"
    days: str = "all"
    n: int = DEFAULT_COUNT
    radius: float = 3000
    algorithms: tuple[str, ...] = ("greedy", "optimistic", "pessimistic")
    k: int = DEFAULT_K
    kernel: str = KERNELS[0]
    minutes: float = 0
    keep: tuple[str, ...] = ()
    ban: tuple[str, ...] = ()
    minimum: int = 0
    target: float = 0
    baseline: tuple[str, ...] = ()
    show: str = ""
    sites: str = ZONES
    budget: float | None = None

    if TYPE_CHECKING:
        # What may be passed is wider than what the fields hold once it is read.
        def __init__(
            self,
            dataset: str = ...,
            hours: str = ...,
            days: str = ...,
            n: int | str = ...,
            radius: float | str = ...,
            algorithms: str | Iterable[str] = ...,
            k: int | str = ...,
            kernel: str = ...,
            minutes: float | str | None = ...,
            keep: SiteIds = ...,
            ban: SiteIds = ...,
            minimum: int | str | None = ...,
            target: float | str | None = ...,
            baseline: SiteIds = ...,
            show: str | None = ...,
            sites: str | None = ...,
            budget: float | str | None = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        for name, read in _READERS.items():
            value = getattr(self, name)
            if value is None and name in _OPTIONAL:
                value = getattr(Scenario, name)
            object.__setattr__(self, name, read(name, value))

    def but(self, **changes: Any) -> "Scenario":
        """A copy with some values changed.

        Parameters
        ----------
        **changes
            Any of the parameters of `Scenario`.

        Returns
        -------
        Scenario

        Raises
        ------
        SubpairError
            If a value is malformed or out of range.

        Examples
        --------
        >>> Scenario().but(n=3).n
        3
        """
        return replace(self, **changes)

    def question(self) -> "Scenario":
        """The same problem, without the choices that only concern how it is answered.

        Returns
        -------
        Scenario

        Examples
        --------
        >>> Scenario(n=3, algorithms="refined").question() == Scenario(n=3)
        True
        """
        n = self.goal.cache_count(self.n)
        return self.essentials().but(algorithms=Scenario.algorithms, k=Scenario.k, n=n)

    def essentials(self) -> "Scenario":
        """Without the choices that change no plan.

        Returns
        -------
        Scenario

        Examples
        --------
        >>> Scenario(baseline=[4], show="greedy").essentials() == Scenario()
        True
        """
        return self.but(target=0, baseline=(), show="")

    @property
    def goal(self) -> Goal:
        """What decides the size of a plan: `budget`, else `target`, else `n`."""
        if self.budget is not None:
            return Budget(self.budget)
        return Share(self.n, self.target) if self.target else Count(self.n)

    @property
    def shown(self) -> str:
        """The algorithm on the map: `show` if it is among those run, else the first."""
        return self.show if self.show in self.algorithms else self.algorithms[0]

    @property
    def reach(self) -> float:
        """`minutes` if they are set, else `radius`."""
        return self.minutes or self.radius

    @property
    def reach_metres(self) -> float:
        """`radius`, or roughly how far `minutes` of driving go."""
        return self.minutes * Scenario.radius / DEFAULT_MINUTES or self.radius

    def with_reach(self, reach: float) -> "Scenario":
        """A copy with another reach, in the same unit.

        Parameters
        ----------
        reach : float
            Minutes if this scenario goes by driving time, else metres.

        Returns
        -------
        Scenario

        Raises
        ------
        SubpairError
            If the reach is out of range.

        Examples
        --------
        >>> Scenario(minutes=10).with_reach(5).minutes
        5
        """
        return self.but(minutes=reach) if self.minutes else self.but(radius=reach)

    def spelled(self) -> dict[str, str]:
        """The five main values and all others that differ from the default, as text.

        Returns
        -------
        dict of str to str
            The query of a URL, and also valid keywords for `Scenario`.

        Examples
        --------
        >>> Scenario(ban=[4, 79]).spelled()["ban"]
        '4,79'
        """
        return {
            each.name: _spell(value)
            for each in fields(self)
            if (value := getattr(self, each.name)) != each.default or each.name in _ALWAYS_SPELLED
        }


def read_leniently(
    text: Mapping[str, str], start: Scenario, fit: Callable[[Scenario], Scenario]
) -> tuple[Scenario, list[str]]:
    """`start` with those values of `text` that `fit` accepts, and a notice for each other.

    A list loses only the entries that are at fault.
    """
    scenario, notices = start, []
    for name in _READERS:
        if name not in text:
            continue
        try:
            scenario = fit(scenario.but(**{name: text[name]}))
        except SubpairError as error:
            entries = _entries(name, text[name])
            scenario, refused = _with_entries(scenario, name, entries, fit)
            if len(refused) == len(entries):
                notices.append(default_notice(error))
            elif refused:
                notices.append(_left_out(name, refused))
    return scenario, notices


def default_notice(error: SubpairError) -> str:
    return f"{error} The default is used instead."


def _entries(name: str, text: str) -> tuple[str, ...]:
    """Those of a list; none for a single value, or for text that does not read as a list."""
    try:
        return _ids(name, text) if name in _LISTS else ()
    except SubpairError:
        return ()


def _with_entries(
    scenario: Scenario, name: str, entries: tuple[str, ...], fit: Callable[[Scenario], Scenario]
) -> tuple[Scenario, dict[str, str]]:
    """The scenario with the entries that fit, and the reason against each of the others."""
    taken: tuple[str, ...] = ()
    refused = {}
    # Tried in halves, so that a long list with one fault takes few checks.
    parts = [entries] if entries else []
    while parts:
        part = parts.pop()
        try:
            scenario = fit(scenario.but(**{name: _spell(taken + part)}))
            taken += part
        except SubpairError as error:
            if half := len(part) // 2:
                parts += [part[half:], part[:half]]
            else:
                refused[part[0]] = str(error)
    return scenario, refused


def _left_out(name: str, refused: Mapping[str, str]) -> str:
    named = list(refused)[:_MAX_NAMED]
    reasons = " ".join(dict.fromkeys(refused[entry] for entry in named))
    more = f" and {len(refused) - len(named):,} more" if len(refused) > len(named) else ""
    return f"{reasons} Left out of {name}: {', '.join(named)}{more}. The rest of the list is used."


def _spell(value: object) -> str:
    return readers.spell_entries(value) if isinstance(value, tuple) else str(value)


def _ids(name: str, value: str | Iterable[object]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(readers.entries(name, value)))


def _budget(name: str, value: object) -> float | None:
    return None if value is None or not str(value).strip() else readers.money(name, value)


def _one_of(choices: tuple[str, ...]) -> Callable[[str, Any], str]:
    def read(name: str, value: Any) -> str:
        if (choice := str(value).strip().lower()) not in choices:
            raise SubpairError(f"{name} must be {' or '.join(choices)}, not {value!r}.")
        return choice

    return read


def _sites(_: str, value: object) -> str:
    name = unicodedata.normalize("NFC", str(value).strip()) or ZONES
    return name.lower() if name.lower() in (ZONES, GRID) else name


def _hours(_: str, value: str) -> str:
    hours = hours_in(value)
    return spell_hours(hours[0], len(hours))


def _algorithms(_: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, Iterable):
        raise SubpairError(f"algorithms must be names such as greedy,refined, not {value!r}.")
    words = value.split(",") if isinstance(value, str) else map(str, value)
    names = tuple(dict.fromkeys(word.strip().lower() for word in words if word.strip()))
    if not names:
        raise SubpairError("algorithms must name at least one algorithm.")
    for name in names:
        find_algorithm(name)
    return names


_ALWAYS_SPELLED = ("dataset", "hours", "days", "n", "radius")
_OPTIONAL = ("minutes", "keep", "ban", "minimum", "target", "baseline", "show", "sites")
_LISTS = ("days", "algorithms", "keep", "ban", "baseline")
_MAX_NAMED = 3
_READERS: dict[str, Callable[[str, Any], Any]] = {
    "dataset": lambda _, value: str(value),
    "sites": _sites,
    "budget": _budget,
    "hours": _hours,
    "days": lambda _, value: spell_days(days_in(value)),
    "n": readers.count(1),
    "radius": readers.number(*RADIUS_RANGE, " metres"),
    "algorithms": _algorithms,
    "k": readers.count(1),
    "kernel": _one_of(KERNELS),
    "minutes": readers.number(0, 240, " minutes"),
    "keep": _ids,
    "ban": _ids,
    "minimum": readers.count(0),
    "target": readers.share,
    "baseline": _ids,
    "show": lambda name, value: value and _algorithms(name, [value])[0],
}
