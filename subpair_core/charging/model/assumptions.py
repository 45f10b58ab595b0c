"""What the count of ports, power and cost rests on: each figure with its unit and its source."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from subpair_core import readers
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import default_notice

GREEN_RIDES = {2026: 0.25, 2027: 0.4, 2028: 0.6, 2029: 0.8, 2030: 1.0}
"""The share of Uber and Lyft trips that TLC's rule wants electric or wheelchair-accessible."""
SLOW_SESSION_KW = 46
"""23 kWh in 30 minutes, as reported of NYC DOT's fast chargers."""
SESSION_SPEEDS = {"assumed": (50, 30), "typical": (35, 32), "new_york": (23, 30)}
"""The kWh and minutes of a session. The typical one is the mean of France's (QualiCharge)."""
WINTER_ENERGY = 1.51
"""What cold weather multiplies the energy for a mile by: EVI-OnDemand's factor for New York."""

DEFAULT_SITE_COST = 400_000
"""Of an investment. Build counts none unless it is given one."""

_MIN_SESSION_KWH, _MAX_RIDE_KWH = 1, 1000


@dataclass(frozen=True)
class Assumptions:
    """The charging that rides ask for, and what ports cost. Every value may also be text.

    Parameters
    ----------
    electric_share, public_share : float
        The share of our rides that are electric, and of their energy that comes from stations.
    kwh_per_ride, kwh_per_session : float
        The energy that a ride uses, and that a charging session delivers.
    session_minutes : float
        The mean length of a session.
    wait_minutes : float
        In an investment, the longest that a driver waits for a port. For `subpair build`, the
        longest mean wait in the busiest hour.
    port_kw : float
        The power of a port.
    max_ports : int
        The room at a site whose list gives none.
    port_cost : float
        Dollars for a port, installed.
    site_cost : float or None
        Dollars for a new site without its ports, where no list gives costs. None means $400,000
        in an investment, and nothing for `subpair build`.
    others_use : float
        The load that other drivers put on today's chargers, as a share of their ports.
    fleet_share : float
        The share of the dataset's rides that are our fleet's.
    swing : float
        In an investment, half the days have this share fewer rides than the mean, and half have
        this share more. With 0, every day is the mean day, which overstates what is served.

    Raises
    ------
    SubpairError
        If a value is malformed or out of range.

    Examples
    --------
    >>> given = Assumptions(electric_share="60%", site_cost="$250k")
    >>> given.electric_share, given.site_cost
    (0.6, 250000)
    """

    electric_share: float = 0.4
    public_share: float = 0.6
    kwh_per_ride: float = 2.5
    kwh_per_session: float = 50
    session_minutes: float = 30
    wait_minutes: float = 5
    port_kw: float = 150
    max_ports: int = 20
    port_cost: float = 125_000
    site_cost: float | None = None
    others_use: float = 0.2
    fleet_share: float = 1
    swing: float = 0.25

    if TYPE_CHECKING:
        # Text may be passed, though the fields hold numbers once it is read.
        def __init__(
            self,
            electric_share: float | str = ...,
            public_share: float | str = ...,
            kwh_per_ride: float | str = ...,
            kwh_per_session: float | str = ...,
            session_minutes: float | str = ...,
            wait_minutes: float | str = ...,
            port_kw: float | str = ...,
            max_ports: int | str = ...,
            port_cost: float | str = ...,
            site_cost: float | str | None = ...,
            others_use: float | str = ...,
            fleet_share: float | str = ...,
            swing: float | str = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        for name, fact in FACTS.items():
            object.__setattr__(self, name, fact.read(spelling(name), getattr(self, name)))

    def but(self, **changes: Any) -> "Assumptions":
        """A copy with some values changed.

        Parameters
        ----------
        **changes
            Any of the parameters of `Assumptions`.

        Returns
        -------
        Assumptions

        Examples
        --------
        >>> Assumptions().but(port_kw=350).port_kw
        350
        """
        return replace(self, **changes)

    def with_slow_sessions(self) -> "Assumptions":
        """Sessions last as long but deliver less, unless they are that slow already.

        Returns
        -------
        Assumptions

        Examples
        --------
        >>> Assumptions().with_slow_sessions().kwh_per_session
        23
        """
        kwh = max(SLOW_SESSION_KW * self.session_minutes / 60, _MIN_SESSION_KWH)
        return self.but(kwh_per_session=min(kwh, self.kwh_per_session))

    def in_winter(self) -> "Assumptions":
        """With the energy that a ride takes in a New York winter.

        Returns
        -------
        Assumptions

        Examples
        --------
        >>> Assumptions(kwh_per_ride=2).in_winter().kwh_per_ride
        3.02
        """
        return self.but(kwh_per_ride=min(self.kwh_per_ride * WINTER_ENERGY, _MAX_RIDE_KWH))

    def spelled(self) -> dict[str, str]:
        """Those that differ from the default, as in a URL or a flag.

        Returns
        -------
        dict of str

        Examples
        --------
        >>> Assumptions(port_kw=350).spelled()
        {'port-kw': '350'}
        """
        return {
            spelling(each.name): str(value)
            for each in fields(self)
            if (value := getattr(self, each.name)) != each.default
        }

    @property
    def session_kw(self) -> float:
        """The mean power that a session draws."""
        return self.kwh_per_session * 60 / self.session_minutes

    @property
    def station_kwh_per_ride(self) -> float:
        """What one of the dataset's rides, ours or not, asks of the stations."""
        return self.fleet_share * self.electric_share * self.public_share * self.kwh_per_ride

    kwh_a_ride = station_kwh_per_ride  # a released name

    @property
    def load_a_ride(self) -> float:
        """The same as hours at a port."""
        return self.station_kwh_per_ride / self.session_kw

    @property
    def longest_wait(self) -> float:
        """In lengths of a session."""
        return self.wait_minutes / self.session_minutes


@dataclass(frozen=True)
class Fact:
    label: str
    unit: str
    source: str
    read: Callable[[str, Any], float | None]


_NREL = "NREL's EVI-OnDemand"
FACTS = {
    "electric_share": Fact(
        "Electric rides",
        "share of all rides",
        "TLC's Green Rides rule asks for 40% in 2027. Wheelchair-accessible trips count towards "
        "it too, so it is an upper end.",
        readers.share,
    ),
    "public_share": Fact(
        "Charged at these stations",
        "share of the energy",
        f"In {_NREL}, 40% of New York's drivers can charge overnight. That is the lowest of its "
        "384 metro areas, whose mean is 57%.",
        readers.share,
    ),
    "kwh_per_ride": Fact(
        "Energy for a ride",
        "kWh",
        "Our round figures for mild weather: 5 miles a ride, a passenger on 58% of all miles, and "
        f"0.3 kWh a mile. {_NREL} sizes for cold weather: in New York, {WINTER_ENERGY} times that.",
        readers.number(0.01, _MAX_RIDE_KWH, " kWh"),
    ),
    "kwh_per_session": Fact(
        "Energy in a charging session",
        "kWh",
        f"{_NREL}: a 75 kWh battery from 15% to 80%. No measured mean is as fast: 35 kWh in 32 "
        "minutes in France (QualiCharge), and by second-hand reports 22 to 24 kWh in 28 to 30 "
        "minutes at NYC DOT's fast chargers.",
        readers.number(_MIN_SESSION_KWH, 2000, " kWh"),
    ),
    "session_minutes": Fact(
        "Length of a session", "minutes", "Our assumption.", readers.number(1, 1440, " minutes")
    ),
    "wait_minutes": Fact(
        "Acceptable wait",
        "minutes",
        "Our assumption. In an investment no driver waits longer. Build keeps the mean wait of "
        "the busiest hour within it.",
        readers.number(0.01, 1440, " minutes"),
    ),
    "port_kw": Fact("Power of a port", "kW", f"{_NREL}.", readers.number(1, 5000, " kW")),
    "max_ports": Fact(
        "Room at a site",
        "ports",
        "Our assumption. A list of sites may give each site's own.",
        readers.count(1, 1_000_000),
    ),
    "port_cost": Fact(
        "Cost of a port",
        "dollars, installed",
        "California Energy Commission, CALeVIP: $104,000 to $125,000 a charger. NREL's estimates "
        "reach twice that.",
        readers.money,
    ),
    "site_cost": Fact(
        "Cost of a site",
        "dollars, without its ports",
        "Our assumption for lease and grid connection, where a list of sites gives no costs.",
        lambda name, value: None if value in (None, "") else readers.money(name, value),
    ),
    "others_use": Fact(
        "Others' use of today's chargers",
        "share of their ports",
        "Our assumption. It counts only in an investment.",
        readers.share,
    ),
    "fleet_share": Fact(
        "Our fleet",
        "share of the dataset's rides",
        "All of them, unless you say so.",
        readers.share,
    ),
    "swing": Fact(
        "Swing between days",
        "share of the mean day's rides",
        "Our assumption: half the days have this much less, and half this much more. We chose it "
        "on the real hours of two months in New York. It counts only in an investment.",
        readers.share,
    ),
}


def with_site_cost(assumptions: Assumptions) -> Assumptions:
    """As an investment takes them."""
    is_given = assumptions.site_cost is not None
    return assumptions if is_given else assumptions.but(site_cost=DEFAULT_SITE_COST)


def spelling(name: str) -> str:
    """A field's name in URLs and flags."""
    return name.replace("_", "-")


def read_assumptions(text: Mapping[str, str]) -> tuple[Assumptions, list[str]]:
    """From the query of a URL, with a notice for each value that makes no sense."""
    values, notices = read_each(FACTS, text)
    return Assumptions(**values), notices


def read_each(
    facts: Mapping[str, Fact], text: Mapping[str, str]
) -> tuple[dict[str, Any], list[str]]:
    values, notices = {}, []
    for name, fact in facts.items():
        try:
            if (value := text.get(spelling(name), text.get(name))) is not None:
                values[name] = fact.read(spelling(name), value)
        except SubpairError as error:
            notices.append(default_notice(error))
    return values, notices
