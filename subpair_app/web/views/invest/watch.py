"""The tab that replays one simulated day on the map."""

from subpair_app.render.replay import Replay, replay
from subpair_app.text import invest as invest_words
from subpair_app.text import replay as words
from subpair_app.web import background
from subpair_app.web.views.invest import current
from subpair_app.web.widgets import elements, notices, player, presenter
from subpair_core.charging.model.service import Service
from subpair_core.city.dataset import Dataset
from subpair_core.planning.scenario import Scenario

# A larger day takes over a second, and is simulated in the background.
_MAX_QUICK_DRIVERS, _MAX_QUICK_STATIONS = 40_000, 500


def view(dataset: Dataset, scenario: Scenario) -> None:
    if elements.says_no_rides(dataset, scenario.but(hours="0-24")):
        return
    now = current.investment(dataset, scenario)
    plan = now.plan
    if shown := _when_ready(plan.dataset, plan.service):
        bought = f"{invest_words.amount(plan.cost)} for {invest_words.purchase(plan)}."
        note = f"{bought} {words.worst_hour(shown.day)}"
        elements.heading(words.headline(shown.day, shown.before), note, level=1)
        player.show(shown)
    now.show_sign()
    if shown and not presenter.is_on():  # a slide is one screen
        elements.note(f"{words.explanation(plan, shown.stride)} {invest_words.summary(plan)}")
        elements.note(f"{invest_words.setting(plan)} · {words.credit(plan.dataset)}")
        notices.show_caveats(invest_words.warnings(plan))


def _when_ready(dataset: Dataset, service: Service) -> Replay | None:
    drivers = service.market.total * 60 / service.market.assumptions.session_minutes
    if drivers <= _MAX_QUICK_DRIVERS and len(service.network) <= _MAX_QUICK_STATIONS:
        return replay(dataset, service)
    job = background.job(_work, dataset, service)
    if not (result := job.result()):
        background.wait_for(job, "Simulating a day…")
    return result


def _work(dataset: Dataset, service: Service) -> Replay:
    return replay(dataset, service)
