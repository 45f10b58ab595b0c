"""Sliders that report while they are dragged, and the unseen parts that pace a page's runs."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from streamlit.components.v2 import component

from subpair_app.text import formatting as fmt
from subpair_app.web import drags, inputs
from subpair_app.web.widgets import downloads

UNSEEN_CSS = '[class*="st-key-unseen_"] { display: none; }'


def _read(*names: str) -> str:
    folder = Path(__file__).parent / "scripts"
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)


_controls = component(
    "subpair_controls",
    html=_read("controls.html"),
    css=_read("controls.css"),
    js=_read("channel.js", "controls.js"),
)
_receipt = component("subpair_receipt", js=_read("saver.js", "receipt.js"), isolate_styles=False)
_timer = component("subpair_timer", js=_read("timer.js"), isolate_styles=False)


@dataclass(frozen=True)
class Slider:
    label: str
    field: str
    low: int
    high: int
    typed: tuple[int, int]
    """The least and the most that may be typed, which can lie beyond the track."""
    spoken: tuple[str, str]
    """The unit for a screen reader, after one and after more."""
    suffixes: Mapping[str, int] = dataclasses.field(default_factory=lambda: {"": 1})
    """What may follow a typed number, and the factor that it stands for."""
    unit: str = ""
    step: int = 1
    roomy: int | None = None
    """Values above this share the last part of the track."""
    is_clock: bool = False
    is_money: bool = False
    usual: int | None = None
    """Shown while the field has no value."""
    help: str = ""


_WINDOW = (
    Slider(
        "Starts at",
        "hours",
        0,
        23,
        typed=(0, 23),
        spoken=("", ""),
        suffixes={"": 1, ":00": 1, "h": 1},
        is_clock=True,
    ),
    Slider(
        "Lasts",
        "hours",
        1,
        24,
        typed=(1, 24),
        spoken=("hour", "hours"),
        suffixes={"": 1, "h": 1, "hour": 1, "hours": 1},
        unit="h",
        help="Drag over the bars to choose hours, or drag the chosen ones along. A window may run "
        "past midnight.",
    ),
)


@dataclass(frozen=True)
class Live:
    """The controls of some `values`, which call `change` with those that were moved."""

    values: Mapping[str, object]
    change: Callable[..., None]

    def sliders(self, sliders: Sequence[Slider], key: str = "live_sliders") -> None:
        self._mount(_controls, key, sliders=[vars(each) for each in sliders])

    def window(self, rides: Sequence[float]) -> None:
        """`rides` has an amount for each hour of the day."""
        peak = max(rides) or 1
        day = [
            {
                "height": round(amount / peak, 3),
                "title": f"{hour:02}:00 · {fmt.plain_rides(amount)}",
            }
            for hour, amount in enumerate(rides)
        ]
        self._mount(_controls, "live_window", sliders=[vars(each) for each in _WINDOW], day=day)

    def receipt(self) -> None:
        """Goes last on the page. If that is in a fragment, a move reruns only the fragment.

        It also carries the files that were asked for, which thus match the page above it.
        """
        key = "unseen_receipt"
        receipt = partial(_receipt, on_done_change=inputs.trigger(key, "done", downloads.settle))
        self._mount(receipt, key, files=downloads.due())

    def _mount(self, renderer: Callable[..., object], key: str, **data: Any) -> None:
        # A switch of pages drops the message, and the browser then sends it again.
        report = inputs.trigger(key, "move", lambda message: drags.hear(message, self.change))
        data |= drags.standing() | {"values": self.values}
        renderer(key=key, data=data, on_move_change=report)


def rerun_every(seconds: float, name: str, on_tick: Callable[[], None] = lambda: None) -> None:
    """Rerun this fragment for as long as it calls this.

    Streamlit's own `run_every` can be stopped only by a run of the whole page, and can tick
    after its fragment is gone.
    """
    _timer(
        key=f"unseen_{name}",
        data={"milliseconds": 1000 * seconds},
        on_tick_change=inputs.action(on_tick, repeats=True),
    )
