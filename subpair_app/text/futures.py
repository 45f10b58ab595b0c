"""An investment under other futures, in sentences and a table."""

from collections.abc import Sequence

from subpair_app.text import formatting as fmt
from subpair_core.charging.investing import Investment
from subpair_core.charging.questions.futures import REACH_FACTORS, Future

HEADER = ("Future", "This plan", "A plan made for it", "Regret")
QUESTION = "Does this plan hold if things turn out otherwise?"
AS_ASSUMED = "As assumed"
NOTE = (
    "Each figure is a share of all charging in that future. A plan made for it has the same money, "
    "and is the best that a brief search found, so the regret may be larger. This plan does "
    "not spend a lost site's money again."
)

_LABELS = {
    "slow_sessions": "Slow sessions",
    "winter": "Winter",
    "less_reach": "A third less reach",
    "more_reach": "Half more reach",
    "busy_chargers": "Today's chargers twice as busy",
    "site_lost": "The largest site lost",
}
_RISKS = {
    "slow_sessions": ("The speed of charging", "with slow sessions"),
    "winter": ("The energy for a ride", "in winter"),
    "less_reach": ("How far drivers will go", "with a third less reach"),
    "more_reach": ("How far drivers will go", "with half more reach"),
    "busy_chargers": ("Others' use of today's chargers", "if they get busier"),
    "site_lost": ("Having the largest site", "without it"),
}
_SMALLEST_SHOWN = 0.0005


def main_risk(investment: Investment, futures: Sequence[Future]) -> str:
    """Names the future in which the plan serves least."""
    worst = min(futures, key=lambda each: each.served, default=None)
    if worst is None or investment.served - worst.served < _SMALLEST_SHOWN:
        return "In none of the futures tried does this plan serve noticeably less."
    assumption, condition = _RISKS[worst.name]
    decimals = 0 if investment.served - worst.served > 0.02 else 1
    now, then = (fmt.percent(each, decimals) for each in (investment.served, worst.served))
    return (
        f"{assumption} matters most of the risks tried: {condition}, charging served falls from "
        f"{now} to {then}."
    )


def regret_sentence(futures: Sequence[Future]) -> str:
    most = max(futures, key=lambda each: (_regret_points(each), each.regret), default=None)
    if most is None or not _regret_points(most):
        return "No noticeably better plan was found for any of these futures."
    return (
        f"The largest regret found is {regret(most)}, for “{label(most).lower()}”: a plan "
        f"made for that serves {fmt.percent(most.replanned, 1)}, and this one "
        f"{fmt.percent(most.served, 1)}."
    )


def rows(investment: Investment, futures: Sequence[Future]) -> list[list[str]]:
    """Under `HEADER`."""
    return [
        [
            f"{label(each)} ({detail(investment, each)})",
            fmt.percent(each.served, 1),
            fmt.percent(each.replanned, 1),
            regret(each),
        ]
        for each in futures
    ]


def label(future: Future) -> str:
    if future.name == "busy_chargers" and future.assumptions.others_use == 1:
        return "Today's chargers fully busy"
    return _LABELS[future.name]


def detail(investment: Investment, future: Future) -> str:
    """What differs from the investment's own assumptions."""
    now, then = investment.assumptions, future.assumptions
    if future.lost_site is not None:
        return fmt.place_name(investment.dataset.sites, future.lost_site)
    if future.name in REACH_FACTORS:
        new, old = (
            fmt.reach_of(each, float(f"{each.reach:.3g}"))
            for each in (future.scenario, investment.scenario)
        )
        return f"{new}, not {old}"
    if future.name == "slow_sessions":
        return f"{then.kwh_per_session:,.4g} kWh a session, not {now.kwh_per_session:,.4g}"
    if future.name == "winter":
        return f"{then.kwh_per_ride:,.4g} kWh a ride, not {now.kwh_per_ride:,.4g}"
    return f"{fmt.percent(then.others_use)}, not {fmt.percent(now.others_use)}"


def left_out(investment: Investment, futures: Sequence[Future]) -> str:
    """Why a future is missing. Empty if none is that the reader would look for."""
    reasons = {
        "slow_sessions": "sessions are that slow already",
        "winter": "a ride's energy is at the model's limit",
        "less_reach": "that is below the model's range",
        "more_reach": "that is beyond the model's range",
    }
    if len(investment.market.public):
        reasons["busy_chargers"] = (
            f"others' use is {fmt.percent(investment.assumptions.others_use)}"
        )
    tried = {each.name for each in futures}
    return " ".join(
        f"“{_LABELS[name]}” is left out: {reason}."
        for name, reason in reasons.items()
        if name not in tried
    )


def regret(future: Future) -> str:
    return f"{_regret_points(future):.1f} points"


def _regret_points(future: Future) -> float:
    return fmt.points_between(future.served, future.replanned)
