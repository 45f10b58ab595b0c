"""What the algorithms cost, as the paper's black box and as the tuned code, in words."""

from collections.abc import Mapping

from subpair_app.text import formatting as fmt
from subpair_core.studies.timing import Runtime

HEADER = ("Algorithm", "Runtime", "Black-box calls", "Largest set", "Black-box cost")
BLACK_BOX = (
    "The paper treats coverage as a black box, where a call costs as much as its set has "
    "stations. Calls and cost are counted, not timed."
)

Runtimes = Mapping[str, Runtime]


def duration(seconds: float) -> str:
    """Two significant digits, as a third would not repeat."""
    if not seconds:
        return "0 ms"
    rounded = float(f"{seconds:.2g}")
    value, unit = (rounded, "s") if rounded >= 1 else (rounded * 1000, "ms")
    return f"{value:,.0f} {unit}" if value >= 10 else f"{value:#.2g} {unit}"


def cells(runtime: Runtime) -> list[str]:
    """The columns of `HEADER` after the first."""
    if runtime.calls is None:
        return [duration(runtime.seconds), *["not counted"] * 3]
    counts = runtime.calls.total(), max(runtime.calls, default=0), runtime.cost
    return [duration(runtime.seconds), *(f"{count:,}" for count in counts)]


def rows(runtimes: Runtimes) -> list[list[str]]:
    return [[fmt.label(name), *cells(runtime)] for name, runtime in runtimes.items()]


def note(runtimes: Runtimes) -> str:
    return f"{how_timed(runtimes)} {how_counted(runtimes)}"


def how_timed(runtimes: Runtimes) -> str:
    once = [fmt.label_in_sentence(name) for name, each in runtimes.items() if not each.is_repeated]
    if len(once) == len(runtimes):
        return "Runtime is that of the tuned code, from one run."
    but = f" ({fmt.listing(once)}: one run)" if once else ""
    return f"Runtime is that of the tuned code, the best of several runs{but}."


def how_counted(runtimes: Runtimes) -> str:
    searches = [fmt.label(name) for name, each in runtimes.items() if each.calls is None]
    if len(searches) == len(runtimes) > 1:
        return "Black-box calls are not counted, as here they depend on what each algorithm finds."
    return " ".join(
        [BLACK_BOX, *(f"{name}'s calls depend on what its search finds." for name in searches)]
    )


def calls(runtime: Runtime) -> str:
    if runtime.calls is None:
        return "calls that depend on what its search finds"
    if not runtime.calls:
        return "no calls"
    largest = max(runtime.calls)
    sets = f"sets of up to {largest:,}" if largest > 1 else "single stations"
    return f"{fmt.count(runtime.calls.total(), 'call')} on {sets}"


def hint(runtime: Runtime) -> str:
    """Both costs of one algorithm, for the time on its card."""
    runs = "the best of several runs" if runtime.is_repeated else "one run"
    cost = f", which cost {runtime.cost:,} at 1 for each station" if runtime.cost else ""
    return (
        f"The tuned code takes {duration(runtime.seconds)} ({runs}). "
        f"On the paper's black box it makes {calls(runtime)}{cost}."
    )
