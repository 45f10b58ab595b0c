"""An investment under other futures, in sentences and a table."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from subpair_app.text import accounts
from subpair_app.text import formatting as fmt
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.request import Request
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.questions.futures import StressTest

HEADER = ("Future", "This plan", "Use", "NPV", "A plan made for it", "Regret")
QUESTION = "Does this plan hold if things turn out otherwise?"
AS_ASSUMED = "As assumed"


class _Words(NamedTuple):
    label: str
    risk: str
    condition: str
    change: Callable[[Request, Request], str]
    """Takes the future's request and the plan's own."""
    why_left_out: str = ""


def _assumed(name: str, unit: str) -> Callable[[Request, Request], str]:
    return lambda then, now: (
        f"{getattr(then.assumptions, name):,.4g} {unit}, not {getattr(now.assumptions, name):,.4g}"
    )


def _reach(*requests: Request) -> str:
    return ", not ".join(
        fmt.reach_of(it.scenario, float(f"{it.scenario.reach:.3g}")) for it in requests
    )


def _others_use(*requests: Request) -> str:
    return ", not ".join(fmt.percent(each.assumptions.others_use) for each in requests)


_HOW_FAR = "How far drivers will go"
_WORDS = {
    "slow_sessions": _Words(
        *("Slow sessions", "The speed of charging", "with slow sessions"),
        _assumed("kwh_per_session", "kWh a session"),
        "sessions are that slow already",
    ),
    "winter": _Words(
        *("Winter", "The energy for a ride", "in winter"),
        _assumed("kwh_per_ride", "kWh a ride"),
        "a ride's energy is at the model's limit",
    ),
    "less_reach": _Words(
        *("A third less reach", _HOW_FAR, "with a third less reach"),
        _reach,
        "that is below the model's range",
    ),
    "more_reach": _Words(
        *("Half more reach", _HOW_FAR, "with half more reach"),
        _reach,
        "that is beyond the model's range",
    ),
    "busy_chargers": _Words(
        *(
            "Today's chargers twice as busy",
            "Others' use of today's chargers",
            "if they get busier",
        ),
        _others_use,
    ),
    "site_lost": _Words(
        "The largest site lost", "Having the largest site", "without it", lambda *_: ""
    ),
    "slow_adoption": _Words(
        *("Half the electric rides", "The number of electric rides", "with half as many"),
        lambda _, now: (
            f"{100 * (share := now.periods[-1].electric_share) / 2:.3g}% electric, "
            f"not {100 * share:.3g}%"
        ),
    ),
    "more_competitors": _Words(
        *("More competitors", "Competition", "if today's chargers double"),
        lambda *_: "today's chargers have twice the ports",
        "today's chargers are not counted",
    ),
}
_SMALLEST_SHOWN = 0.0005


def main_risk(investment: Investment, futures: Sequence[StressTest]) -> str:
    """Names the future in which the plan serves least."""
    worst = min(futures, key=lambda each: each.served, default=None)
    if worst is None or investment.served - worst.served < _SMALLEST_SHOWN:
        return "In none of the futures tried does this plan serve noticeably less."
    _, assumption, condition, *_ = _WORDS[worst.name]
    decimals = 0 if investment.served - worst.served > 0.02 else 1
    now, then = (fmt.percent(each, decimals) for each in (investment.served, worst.served))
    return (
        f"{assumption} matters most of the risks tried: {condition}, charging served falls from "
        f"{now} to {then}."
    )


def money_risk(plan: Investment, futures: Sequence[StressTest], finance: Finance) -> str:
    """Names the future in which the net present value is lowest."""
    now = plan.accounts(finance).npv
    by_npv = {each.plan.accounts(finance).npv: each for each in futures}
    if (lowest := min(by_npv, default=now)) >= now or accounts.rough(lowest) == accounts.rough(now):
        return "In none of the futures tried is the net present value noticeably lower."
    return (
        f"For the money, the worst future tried is “{label(by_npv[lowest]).lower()}”: the net "
        f"present value falls from {accounts.rough(now)} to {accounts.rough(lowest)}."
    )


def regret_sentence(futures: Sequence[StressTest]) -> str:
    most = max(futures, key=lambda each: (_regret_points(each), each.regret), default=None)
    if most is None or not _regret_points(most):
        return "No noticeably better plan was found for any of these futures."
    return (
        f"The largest regret found is {regret(most)}, for “{label(most).lower()}”: a plan "
        f"made for that serves {fmt.percent(most.replanned, 1)}, and this one "
        f"{fmt.percent(most.served, 1)}."
    )


def rows(
    investment: Investment, futures: Sequence[StressTest], finance: Finance
) -> list[list[str]]:
    """Under `HEADER`, after a row for the plan's own assumptions."""
    assumed = fmt.percent(investment.served, 1), *accounts.use_and_npv(investment, finance)
    return [[AS_ASSUMED, *assumed, "", ""]] + [
        [
            f"{label(each)} ({detail(investment, each)})",
            fmt.percent(each.served, 1) + ", below the floor" * (not each.meets_terms),
            *accounts.use_and_npv(each.plan, finance),
            fmt.percent(each.replanned, 1),
            regret(each),
        ]
        for each in futures
    ]


def label(future: StressTest) -> str:
    if future.name == "busy_chargers" and future.request.assumptions.others_use == 1:
        return "Today's chargers fully busy"
    return _WORDS[future.name].label


def detail(investment: Investment, future: StressTest) -> str:
    """What differs from the investment's own request."""
    if future.lost_site is not None:
        return fmt.place_name(investment.dataset.sites, future.lost_site)
    return _WORDS[future.name].change(future.request, investment.request)


def note(investment: Investment, futures: Sequence[StressTest]) -> str:
    """How to read the figures, and why a future is missing that the reader would look for."""
    when = f" in {investment.years[-1].year}" if investment.years else ""
    said = [
        f"Both plans' figures are shares of all charging in that future{when}. A plan made for it "
        "has the same money and terms, and is the best that a brief search found, so the regret "
        "may be larger. This plan does not spend a lost site's money.",
        accounts.USE_AND_NPV,
    ]
    if not all(each.meets_terms for each in futures):
        said.append("Where this plan misses the floor, one that comes nearer to it may serve less.")
    reasons = {name: each.why_left_out for name, each in _WORDS.items()}
    if len(investment.market.public):
        reasons["busy_chargers"] = f"others' use is {_others_use(investment.request)}"
    said += [
        f"“{_WORDS[name].label}” is left out: {reason}."
        for name, reason in reasons.items()
        if reason and name not in {each.name for each in futures}
    ]
    return " ".join(said)


def regret(future: StressTest) -> str:
    return f"{_regret_points(future):.1f} points"


def _regret_points(future: StressTest) -> float:
    return max(fmt.points_between(future.served, future.replanned), 0.0)
