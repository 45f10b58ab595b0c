"""What the algorithms cost, as the paper's black box and as the tuned code, in words."""

from collections.abc import Mapping

from subpair_app.text import formatting as fmt
from subpair_core.studies.timing import Runtime

WORK = "Black-box work"
HEADER = ("Algorithm", "Time here", "Black-box calls", "Largest set", WORK)
BLACK_BOX = (
    "The paper treats coverage as a black box, where a call costs as much as its set has "
    "stations. Black-box work adds up the sizes of the sets: it is counted, not timed."
)
NOT_COUNTED = "not counted"
TIMED_IN_ADVANCE = (
    "What the tuned code took to choose these stations, on the computer that made this file. "
    "Times within noise of each other are shown as one."
)

# Times this close can swap places from one run to the next.
_NOISE_SECONDS = 0.001
_NOISE_RATIO = 1.5

_FRACTIONS = ("half", "a third", "a quarter", "a fifth", "a sixth", "a seventh", "an eighth")

Runtimes = Mapping[str, Runtime]


def duration(seconds: float) -> str:
    """Two significant digits, as a third would not repeat."""
    if not seconds:
        return "0 ms"
    rounded = float(f"{seconds:.2g}")
    value, unit = (rounded, "s") if rounded >= 1 else (rounded * 1000, "ms")
    return f"{value:,.0f} {unit}" if value >= 10 else f"{value:#.2g} {unit}"


def times(runtimes: Runtimes) -> dict[str, str]:
    """Times within noise of each other get the same words, so that none looks the quicker."""
    return times_of(_seconds(runtimes))


def times_of(seconds: Mapping[str, float]) -> dict[str, str]:
    said: dict[str, str] = {}
    for alike in _alike(seconds):
        said |= dict.fromkeys(alike, _shared_time([seconds[each] for each in alike]))
    return said


def _seconds(runtimes: Runtimes) -> dict[str, float]:
    return {name: each.seconds for name, each in runtimes.items()}


def _alike(by_name: Mapping[str, float]) -> list[list[str]]:
    """The algorithms from quick to slow, split wherever the next is clearly slower."""
    groups: list[list[str]] = []
    last = 0.0
    for name, seconds in sorted(by_name.items(), key=lambda each: each[1]):
        if not groups or seconds > max(last + _NOISE_SECONDS, last * _NOISE_RATIO):
            groups.append([])
        groups[-1].append(name)
        last = seconds
    return groups


def _shared_time(seconds: list[float]) -> str:
    if len(seconds) > 1 and max(seconds) < _NOISE_SECONDS:
        return f"under {_NOISE_SECONDS * 1000:g} ms"
    low, high = duration(min(seconds)), duration(max(seconds))
    if low == high:
        return high
    number, unit = low.split()
    return f"{number if unit == high.split()[1] else low}–{high}"


def work(runtime: Runtime) -> str:
    return NOT_COUNTED if runtime.cost is None else f"{runtime.cost:,}"


def saving(algorithm: str, cost: int | None, greedy_cost: int) -> str:
    """The paper's saving: black-box work beside full greedy's."""
    if not (cost and greedy_cost):
        return ""
    if algorithm == "greedy":
        return "does the full work"
    times, parts = cost / greedy_cost, round(greedy_cost / cost)
    if cost == greedy_cost:
        return "as much work as full greedy"
    if times > 0.6:
        size = f"{times:,.{1 if times < 10 else 0}f} times"
    else:
        size = f"{_FRACTIONS[parts - 2] if parts - 2 < len(_FRACTIONS) else f'1/{parts:,}'} of"
    return f"about {size} full greedy's work"


def _counts(runtime: Runtime) -> list[str]:
    if runtime.calls is None:
        return [NOT_COUNTED] * 3
    return [f"{runtime.calls.total():,}", f"{max(runtime.calls, default=0):,}", work(runtime)]


def rows(runtimes: Runtimes) -> list[list[str]]:
    shown = times(runtimes)
    return [[fmt.label(name), shown[name], *_counts(each)] for name, each in runtimes.items()]


def note(runtimes: Runtimes) -> str:
    return f"{how_timed(runtimes)} {how_counted(runtimes)}"


def how_timed(runtimes: Runtimes) -> str:
    once = [fmt.label_in_sentence(name) for name, each in runtimes.items() if not each.is_repeated]
    but = f" ({fmt.listing(once)}: one run)" if once else ""
    runs = "from one run" if len(once) == len(runtimes) else f"the best of several runs{but}"
    said = f"The time here is that of the tuned code, {runs}."
    if len(_alike(_seconds(runtimes))) < len(runtimes):
        return f"{said} Times within noise of each other are shown as one."
    return said


def how_counted(runtimes: Runtimes) -> str:
    searches = [fmt.label(name) for name, each in runtimes.items() if each.calls is None]
    if len(searches) == len(runtimes) > 1:
        return "Black-box calls are not counted, as here they depend on what each algorithm finds."
    return " ".join(
        [BLACK_BOX, *(f"{name}'s calls depend on what its search finds." for name in searches)]
    )


def calls(runtime: Runtime) -> str:
    if runtime.calls is None:
        return "black-box calls that depend on what its search finds"
    if not runtime.calls:
        return "no black-box calls"
    largest = max(runtime.calls)
    sets = f"sets of up to {largest:,}" if largest > 1 else "single stations"
    return f"{fmt.count(runtime.calls.total(), 'black-box call')} on {sets}"


def hint(runtime: Runtime) -> str:
    """What one algorithm's black-box work is made of."""
    if not runtime.cost:
        return f"It makes {calls(runtime)}."
    return f"It makes {calls(runtime)}, and its black-box work is {work(runtime)}. {BLACK_BOX}"
