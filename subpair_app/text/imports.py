"""What a dataset holds and where its rows went, for people and for programs."""

from typing import Any

from subpair_app.text import formatting as fmt
from subpair_core.city.dataset import About, Dataset
from subpair_core.city.storage.site_lists import ListSummary
from subpair_core.importing.options import ROLES, dropped_in_words

LIST_HEADER = ("Dataset", "Source", "Trips")
SITE_LIST_HEADER = ("Site list", "Source", "Sites")


def list_row(about: About) -> list[str]:
    source = " ".join([f"{about.source}.", *about.warnings])
    return [about.name, source, fmt.amount(about.provenance.get("trips_used", 0))]


def as_json(about: About) -> dict[str, Any]:
    return {
        "name": about.name,
        "source": about.source,
        **about.provenance,
        "warnings": about.warnings,
    }


def site_list_row(summary: ListSummary) -> list[str]:
    facts = summary.provenance
    account = facts.get("warnings", ())
    if not facts.get("rows_dropped"):  # their account names the file
        account = [f"{facts.get('source', '')}.", *account]
    return [summary.name, " ".join([*account, *facts.get("notes", ())]), f"{summary.sites:,}"]


def site_list_json(summary: ListSummary) -> dict[str, Any]:
    return {"name": summary.name, "sites": summary.sites, **summary.provenance}


def site_list_in_brief(summary: ListSummary) -> str:
    facts = summary.provenance
    lines = [f"{fmt.count(summary.sites, 'site')} read."]
    if cost := facts.get("cost_column"):
        missing = facts.get("sites_without_cost")
        gaps = f", with {missing:,} missing" if missing else ""
        lines.append(f"Costs are from “{cost}”{gaps}.")
        if facts.get("currency", "USD") != "USD":
            lines.append(f"They are in {facts['currency']}, though shown as dollars.")
    if limit := facts.get("max_ports_column"):
        lines.append(f"Port limits are from “{limit}”.")
    if power := facts.get("max_kw_column"):
        lines.append(f"Power limits are from “{power}”.")
    if left_out := facts.get("rows_read", summary.sites) - summary.sites:
        lines.append(f"{fmt.count(left_out, 'row')} left out: the Data page says why.")
    return " ".join(lines)


def site_list_sentences(summary: ListSummary) -> list[str]:
    facts = summary.provenance
    return [
        f"The list {summary.name} has {fmt.count(summary.sites, 'site')}.",
        *facts.get("warnings", ()),
        *facts.get("notes", ()),
    ]


def sentences(dataset: Dataset) -> list[str]:
    facts = dataset.about.provenance
    zones = fmt.count(len(dataset.zones), "taxi zone" if dataset.about.new_york else "place")
    days = f" over {fmt.count(int(dataset.days.sum()), 'day')}" if dataset.has_days else ""
    own_sites = fmt.count(len(dataset.sites), "candidate site")
    sites = "" if dataset.sites == dataset.zones else f", with {own_sites}"
    lines = [f"{fmt.amount(dataset.counts.sum())} trips in {zones}{days}{sites}."]
    if "rows_read" in facts:
        dropped = dropped_in_words(facts["rows_dropped"])
        used = [f"{name} as the {ROLES[role]}" for role, name in facts["columns"].items()]
        lines += [
            f"{fmt.count(facts['rows_read'], 'row')} read: {facts['rows_used']:,} used, "
            + (f"and left out {dropped}." if dropped else "none left out."),
            f"Columns: {fmt.listing(used)}."
            + ("" if "count" in facts["columns"] else " Each row is one trip."),
        ]
    # Warnings are shown on their own.
    lines += [note for note in facts.get("notes", ()) if note not in dataset.about.warnings]
    if travel := facts.get("travel"):
        lines.append(
            f"Driving times: {travel['pairs_used']:,} of the {travel['pairs_read']:,} pairs in "
            f"{travel['file']}."
        )
        lines += facts.get("travel_notes", ())
    if not dataset.has_days:
        lines.append("There are no dates, so the figures are totals and not daily means.")
    return lines
