"""The terms of an investment in the page's address."""

from collections.abc import Mapping, Sequence
from itertools import chain

from subpair_core.charging.investment.problems import sites_in
from subpair_core.charging.investment.request import TERMS, Request, read_link
from subpair_core.charging.investment.years import USUAL_YEARS
from subpair_core.charging.keeping.continuing import commitments
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError
from subpair_core.planning.rules import rules_of
from subpair_core.planning.scenario import Scenario

YEARS_TAB = "year-by-year"
SAVED_PLAN = "plan"
BY_SITE = {
    "start": "the plan that was being revised",
    "existing": "the ports of our own stations",
    "commit": "the signed sites",
    "edits": "the replacements",
}
"""The terms that name sites. Each may name those of the ones before it."""

# Characters of one value. Common proxies refuse an address of over 8,000.
_MAX_LENGTH = 6000


def fits(value: str) -> bool:
    return 0 < len(value) <= _MAX_LENGTH


def spelled(request: Request) -> dict[str, str]:
    """A plan that is too long to spell out goes by the name under which it was saved."""
    terms = request.terms()
    if request.start and not fits(request.start):
        from subpair_core.importing.sites.proposal_format import unpacked

        del terms[TERMS["start"].name]
        if terms.pop(TERMS["as_is"].name, None):
            terms[SAVED_PLAN] = unpacked(request.start).label
    return terms


def read(
    link: Mapping[str, str], scenario: Scenario, dataset: Dataset
) -> tuple[Request, list[str]]:
    """With a notice for each term that is left out."""
    if link.get("tab") == YEARS_TAB or "money-by-year" in link:  # released links imply the years
        link = {"years": f"{USUAL_YEARS[0]}-{USUAL_YEARS[-1]}", **link}
    request, notices = read_link(link, scenario)
    request, unfit = fitted(request, scenario, dataset)
    return request, notices + unfit


def fitted(request: Request, scenario: Scenario, dataset: Dataset) -> tuple[Request, list[str]]:
    """Without the terms that name unknown sites, and with a notice for each."""
    notices = []
    for name, what in BY_SITE.items():
        try:
            if getattr(request, name):
                _require_sites(request, name, dataset)
        except SubpairError as error:
            others = scenario if name == "existing" else None
            rest = _at_known_sites(request, name, dataset)
            request = request.but(others, **{name: rest or None})
            notices.append(
                f"{error} {f'The rest of {what} stay' if rest else f'Left out: {what}'}."
            )
    return request, notices


def _at_known_sites(request: Request, name: str, dataset: Dataset) -> list[object]:
    """One site that has gone from a list should not take a term's other sites with it."""
    entries: Sequence[tuple[object, ...]] = ()
    if name == "commit":
        entries, sites = commitments(request), sites_in(request, dataset)
    elif name == "existing":
        entries, sites = request.existing, dataset.sites
    known: list[object] = [each for each in entries if each[0] in sites.index]
    return known if len(known) < len(entries) else []


def _require_sites(request: Request, name: str, dataset: Dataset) -> None:
    if name == "existing":
        rules_of(dataset, request.scenario.but(n=1))
    named = {"commit": [it.site for it in commitments(request)], "edits": chain(*request.edits)}
    sites_in(request, dataset).find(named.get(name, ()), TERMS[name].name)
