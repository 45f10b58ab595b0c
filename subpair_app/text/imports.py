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


def site_list_summary(listed: ListSummary) -> str:
    """Lists that an earlier release stored have none of their own."""
    return str(listed.provenance.get("summary", f"{fmt.count(listed.sites, 'site')}."))


def site_list_in_brief(listed: ListSummary) -> str:
    currency = listed.provenance.get("currency", "USD")
    foreign = f" The costs are in {currency}, though shown as dollars." * (currency != "USD")
    return f"Read {site_list_summary(listed)}{foreign}"


def site_list_sentences(listed: ListSummary) -> list[str]:
    facts = listed.provenance
    return [site_list_summary(listed), *facts.get("warnings", ()), *facts.get("notes", ())]


def sentences(dataset: Dataset) -> list[str]:
    """What follows the dataset's `summary`, or stands in its place."""
    facts = dataset.about.provenance
    zones = fmt.count(len(dataset.zones), "taxi zone" if dataset.about.new_york else "place")
    days = f" over {fmt.count(int(dataset.days.sum()), 'day')}" if dataset.has_days else ""
    own_sites = fmt.count(len(dataset.sites), "candidate site")
    sites = "" if dataset.sites == dataset.zones else f", with {own_sites}"
    lines = [f"{fmt.amount(dataset.counts.sum())} trips in {zones}{days}{sites}."]
    if "summary" in facts and "travel" not in facts:
        lines.clear()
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
