"""A dataset at a glance: its figures, where its rides start, and when."""

import numpy as np
import streamlit as st

from subpair_app.render import palette
from subpair_app.render.layers import Picture, Scale
from subpair_app.render.markup import render
from subpair_app.text import formatting as fmt
from subpair_app.web.widgets import charts, elements, maps
from subpair_core.arrays import Floats
from subpair_core.city.dataset import Dataset
from subpair_core.city.window import DAY_NAMES

_HEIGHT = 340
_MAX_BARS = 10
# Stronger is busier, as on the map, on a light and on a dark page.
_FAINT_TO_STRONG = [
    [at, palette.css(palette.rgba(palette.ACCENT, alpha))]
    for at, alpha in ((0, 12), (0.5, 100), (1, 255))
]
_HOURS = [f"{hour:02}:00" for hour in range(24)]


def said_back(dataset: Dataset) -> None:
    """Bundled datasets and those of earlier releases have no such line."""
    if summary := dataset.about.provenance.get("summary"):
        elements.said_back(summary)


def figures(dataset: Dataset) -> None:
    facts, days = dataset.about.provenance, int(dataset.days.sum())
    total = float(dataset.counts.sum())
    cards = [(fmt.amount(total), fmt.rides_noun(fmt.amount(total)))]
    if dataset.has_days:
        cards.append((fmt.amount(dataset.demand().sum()), f"a day, over {fmt.count(days, 'day')}"))
    noun = "taxi zone" if dataset.about.new_york else "place"
    number, _, places = fmt.count(len(dataset.zones), noun).partition(" ")
    sites = f", {fmt.count(dataset.buildable, 'site')}" * (dataset.sites != dataset.zones)
    cards.append((number, places + sites))
    if facts.get("rows_read"):
        share = facts["rows_used"] / facts["rows_read"]
        cards.append(("100%" if share == 1 else fmt.short_of(share, 1), "of the rows used"))
    st.html(render("figures.html", cards=cards))


def rides_map(dataset: Dataset, key: str, height: int = _HEIGHT) -> None:
    """At the dataset's own places, with nothing modelled."""
    dataset = dataset.base
    rides = dataset.demand()
    # An airport or two would leave all other places pale.
    high = float(np.quantile(rides[rides > 0], 0.9, method="higher")) if rides.any() else 1.0
    scale = Scale(
        fmt.rides_unit(dataset).capitalize(),
        (palette.UNREACHED, palette.rgba(palette.ACCENT, 235)),
        0,
        high,
        ("0", fmt.amount(high) + " or more" * bool(rides.max() > high)),
    )
    shares = rides / (rides.sum() or 1)
    picture = Picture(
        dataset, rides, rides, [], scale=scale, note=lambda at: f"{shares[at]:.1%} of all"
    )
    busiest = fmt.place_name(dataset.zones, int(rides.argmax()))
    note = f"The peak is {fmt.rides(dataset, rides.max())}, at {busiest}."
    elements.heading("Where the rides start", note * bool(rides.any()), level=3)
    maps.show(picture, key, height)
    maps.legend(picture)


def rhythm(dataset: Dataset, key: str) -> None:
    """The week by hour, or as much of that as the dataset knows."""
    # A weekday that the data lacks is unknown, and not quiet.
    means = dataset.counts.sum(axis=0) / np.where(dataset.days > 0, dataset.days, np.nan)[:, None]
    if dataset.has_days and dataset.has_hours:
        _week(key, means)
    elif dataset.has_hours:
        _bars(dataset, key, "The day by hour", "The data has no dates.", _HOURS, means[0])
    elif dataset.has_days:
        _bars(dataset, key, "The week by day", "The data has no hours.", [*DAY_NAMES], means[:, 0])
    else:
        rides = dataset.demand()
        top = np.argsort(-rides, kind="stable")[:_MAX_BARS]
        names = [charts.text(dataset.zones.names[zone][:24]) for zone in top]
        _bars(dataset, key, "The busiest places", "The data has no times.", names, rides[top])


def _week(key: str, means: Floats) -> None:
    day, hour = divmod(int(np.nan_to_num(means).argmax()), 24)
    note = (
        f"The peak is on {DAY_NAMES[day]}s, {fmt.clock(f'{hour}-{hour + 1}')}, with "
        f"{fmt.plain_rides(means[day, hour])} on average."
    )
    cells = {
        "type": "heatmap",
        "z": [[None if np.isnan(mean) else mean for mean in day] for day in means.tolist()],
        "x": _HOURS,
        "y": [name[:3] for name in DAY_NAMES],
        "zmin": 0,
        "zmax": float(np.nan_to_num(means).max()) or 1,
        "xgap": 2,
        "ygap": 2,
        "colorscale": _FAINT_TO_STRONG,
        "colorbar": {
            "title": {"text": "Rides an hour", "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
        },
        "hoverongaps": False,
        "hovertemplate": "%{y} %{x}: %{z:,.1f} rides<extra></extra>",
    }
    charts.show(
        key,
        "The week by hour",
        note + " Blank days are not in the data." * bool(np.isnan(means).any()),
        [cells],
        {"type": "category", "dtick": 6, "tickangle": 0, "showgrid": False},
        {"autorange": "reversed", "showgrid": False},
        height=_HEIGHT,
        hovermode="closest",
    )


def _bars(
    dataset: Dataset, key: str, title: str, note: str, names: list[str], rides: Floats
) -> None:
    # By position, as two places may share a name.
    at, step = list(range(len(names))), 3 if len(names) > _MAX_BARS else 1
    hover = {"customdata": names, "hovertemplate": "%{customdata}: %{y:,.1f}<extra></extra>"}
    charts.show(
        key,
        title,
        note,
        [charts.bars("Rides", palette.ACCENT, at, rides, **hover)],
        {"tickvals": at[::step], "ticktext": names[::step]},
        charts.rides_axis(dataset),
        height=_HEIGHT,
        hovermode="closest",
    )
