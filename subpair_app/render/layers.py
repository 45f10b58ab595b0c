"""The parts that a map is made of, as plain values: the dashboard and the report draw them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from subpair_app.render import palette
from subpair_app.render.palette import Blend, Rgba
from subpair_app.text import formatting as fmt
from subpair_core.arrays import Floats, Ints
from subpair_core.caching import read_only, remember
from subpair_core.city.dataset import Dataset
from subpair_core.city.outlines import outlines_of
from subpair_core.city.streets import CELL_METRES
from subpair_core.planning.plan import Plan, Selection
from subpair_core.studies.changes import change_from_baseline

MAX_DOTS = 4000
NEW_STATION = "New station, in pick order"
SQUARE_KM_A_CELL = (CELL_METRES / 1000) ** 2
_DENSITY_SPAN = 200


@dataclass(frozen=True)
class Marker:
    site: int
    label: str
    fill: Rgba
    note: str
    """What its tooltip says below the site's name."""
    radius: float = 9.5
    line: Rgba = (255, 255, 255, 255)
    text: Rgba = (255, 255, 255, 255)
    is_on_top: bool = False


@dataclass(frozen=True)
class Scale:
    """Colours for values, evenly spaced from `low` to `high`."""

    title: str
    colours: tuple[Rgba, ...]
    low: float
    high: float
    ends: tuple[str, str]
    blend: Blend = palette.REACH_BLEND
    """The colours at street level, where they show the rides as well."""
    middle: str = ""
    """What the middle colour means, on a scale with a meaning on either side of it."""

    def paint(self, values: Floats) -> list[list[int]]:
        stops = np.linspace(self.low, self.high, len(self.colours))
        channels = [
            np.interp(values, stops, channel) for channel in zip(*self.colours, strict=True)
        ]
        painted: list[list[int]] = np.column_stack(channels).round().astype(int).tolist()
        return painted


REACH_SCALE = Scale(
    "Chance of being reached", (palette.UNREACHED, palette.REACHED), 0, 1, ("0%", "100%")
)
_CHANGE_SCALE = Scale(
    "Change in reach",
    (palette.LOST, palette.UNREACHED, palette.WON),
    -0.5,
    0.5,
    ("−50", "+50 points"),
    palette.CHANGE_BLEND,
)


@dataclass(frozen=True, eq=False)
class Picture:
    """A map of a dataset: shaded zones, a dot for each zone's rides, and markers on top.

    Where the rides are spread, a surface takes the place of shades and dots. `shading` is then by
    cell, and `demand` by zone or by cell.
    """

    dataset: Dataset
    demand: Floats
    shading: Floats
    markers: list[Marker]
    keys: dict[str, Marker] = field(default_factory=dict)
    """For the legend: what a marker of each kind means."""
    scale: Scale = REACH_SCALE
    note: Callable[[int], str] | None = None
    """The tooltip line of a point; by default its chance of being reached."""
    largest_demand: float = 0.0
    """The demand of the largest dot, where several maps must agree on it."""
    ring_metres: float = 0.0
    """The radius of a ring around each station, which gives a map without outlines its scale."""
    has_sized_markers: bool = False
    """Whether a marker's size shows a figure, so that it must not shrink in a crowd."""
    is_plain: bool = False
    """Whether to leave out the free sites, and the rides' dots where outlines have the colour."""
    shows_sites: bool = False
    """Whether a plain map has the free sites all the same."""

    @property
    def ringed(self) -> list[Marker]:
        return [each for each in self.markers if self.ring_metres and each.radius == Marker.radius]

    @property
    def has_dots(self) -> bool:
        return not (self.is_plain and outlines_of(self.dataset))

    @property
    def point_demand(self) -> Floats:
        is_by_point = len(self.demand) == len(self.dataset.points)
        return self.demand if is_by_point else self.dataset.at_points(self.demand)

    @property
    def density_range(self) -> tuple[float, float]:
        """The rides on a km² at which a surface is faintest and strongest, as round numbers."""
        like = self
        if self.largest_demand:
            usual = self.dataset.demand()
            usual = usual if len(usual) == len(self.demand) else self.dataset.at_points(usual)
            like = replace(self, demand=usual * self.largest_demand / (usual.max() or 1))
        rides = like.point_demand
        # An airport or two would leave all other places pale.
        busy = float(np.quantile(rides, 0.99) or rides.max() or 1) / SQUARE_KM_A_CELL
        strongest = round(busy, -math.floor(math.log10(busy)))
        return strongest / _DENSITY_SPAN, strongest

    @property
    def free_sites(self) -> Ints:
        """Candidates without a marker, unless the zones' dots or the surface stand for them."""
        dataset = self.dataset
        is_grid = dataset.is_street_level and not dataset.site_list
        if dataset.sites == dataset.zones or is_grid or (self.is_plain and not self.shows_sites):
            return np.zeros(0, np.intp)
        marked = np.array([each.site for each in self.markers], np.intp)
        return np.setdiff1d(np.arange(dataset.buildable), marked)

    @property
    def dotted_sites(self) -> Ints:
        """Those of `free_sites` that are drawn: of too many, an even sample."""
        free = self.free_sites
        return free.take(np.linspace(0, len(free) - 1, min(len(free), MAX_DOTS), dtype=np.intp))

    @property
    def site_radius(self) -> float:
        """In pixels: the more sites, the smaller their marks."""
        return float(np.clip(40 / math.sqrt(self.dataset.buildable), 0.9, 3.5))

    def site_tip(self, site: int, note: str) -> str:
        sites = self.dataset.sites
        lon, lat = sites.lon_lat[site]
        position = f"\n{lat:.5f}, {lon:.5f}" if self.dataset.siting else ""
        return f"{fmt.place_name(sites, site)}\n{note}{position}"

    @property
    def dotted_zones(self) -> Ints:
        """Busiest first, so that small dots lie on top."""
        return np.argsort(-self.demand, kind="stable")[:MAX_DOTS]

    def dot_radii(self, largest: float) -> Floats:
        """In pixels; a dot's area shows its rides."""
        radii: Floats = largest * np.sqrt(
            self.demand / (self.largest_demand or self.demand.max() or 1)
        )
        return np.maximum(radii, 1.3)

    def point_tips(self, points: Ints) -> list[str]:
        """For some of `dataset.points`."""
        demand, shading = self.point_demand, self.shading
        cell = f"The {CELL_METRES} m cell in the middle:\n" if self.dataset.is_street_level else ""
        return [
            f"{fmt.place_name(self.dataset.points, at)}\n"
            f"{cell}{fmt.rides(self.dataset, demand[at])} · "
            + (self.note(at) if self.note else f"{shading[at]:.0%} reached")
            for at in points.tolist()
        ]


def station_markers(plan: Plan, selection: Selection) -> list[Marker]:
    fill = palette.rgba(palette.colour(selection.algorithm))
    return [
        Marker(site, str(rank), fill, f"Station {rank} · adds {fmt.rides(plan.dataset, gain)}")
        for rank, (site, gain) in enumerate(
            zip(selection.sites.tolist(), selection.gains, strict=True), start=1
        )
    ]


def in_white(marker: Marker) -> Marker:
    ink = palette.rgba(palette.INK)
    return replace(marker, fill=(255, 255, 255, 255), line=ink, text=ink)


def hollow_marker(site: int, note: str) -> Marker:
    return in_white(Marker(site, "", palette.UNREACHED, note, radius=5.5))


def rule_markers(plan: Plan) -> tuple[list[Marker], dict[str, Marker]]:
    """The kept and the banned sites, and their keys for the legend."""
    red = palette.rgba(palette.BANNED)
    kinds = (
        (plan.rules.kept, Marker(0, "", palette.rgba(palette.INK), "Kept", 6)),
        # On top, where a click can always free it again.
        (
            plan.rules.banned,
            Marker(0, "×", (255, 255, 255, 255), "Banned", 5.8, red, red, is_on_top=True),
        ),
    )
    markers = [replace(kind, site=site) for sites, kind in kinds for site in sites.tolist()]
    return markers, {kind.note: kind for sites, kind in kinds if len(sites)}


def reach_picture(plan: Plan, selection: Selection) -> Picture:
    new, (ruled, keys) = station_markers(plan, selection), rule_markers(plan)
    is_bare = not outlines_of(plan.dataset) and not plan.scenario.minutes
    return Picture(
        plan.dataset,
        plan.demand,
        selection.reached_points,
        new + ruled,
        {NEW_STATION: new[0]} | keys if new else keys,
        ring_metres=plan.scenario.radius * is_bare,
    )


def plan_picture(plan: Plan, selection: Selection) -> Picture:
    """Shaded by reach, or by the change in it where the plan differs from a baseline."""
    picture, change = reach_picture(plan, selection), change_from_baseline(plan, selection)
    if change is None or change.is_none:
        return picture
    note = "Dropped from the baseline"
    dropped = [hollow_marker(site, note) for site in np.setdiff1d(change.closed, plan.rules.banned)]
    return replace(
        picture,
        shading=change.reach,
        markers=picture.markers + dropped,
        keys=picture.keys | ({note: dropped[0]} if dropped else {}),
        scale=_CHANGE_SCALE,
        note=lambda at: (
            f"{fmt.amount(abs(change.rides[at]))} {'lost' if change.rides[at] < 0 else 'won'}"
        ),
    )


@remember(entries=8)
def extent(dataset: Dataset) -> Floats:
    """The south-west and north-east corners of a map that shows every place, with a margin."""
    parts = [dataset.points.lon_lat, dataset.sites.lon_lat[: dataset.buildable]]
    if outlines := outlines_of(dataset):
        parts += [np.array(rings[0]) for rings in outlines.polygons]
    places = np.vstack(parts)
    low, high = places.min(axis=0), places.max(axis=0)
    # Without a coast, stations stand at the very edge.
    margin = (0.02 if outlines else 0.07) * np.maximum(high - low, 0.03)
    corners: Floats = read_only(np.array([low - margin, high + margin]))
    return corners
