"""`subpair import`, `fetch`, `sites`, `travel`, `list` and `remove`."""

import dataclasses
import shlex
from collections.abc import Sequence
from typing import Any

import click

from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_app.cli.reading_flags import Reading, reading_options
from subpair_app.text import imports, saved_plans
from subpair_core.charging.keeping import saved
from subpair_core.city.dataset import COST, Dataset
from subpair_core.city.storage import site_lists, store
from subpair_core.city.storage.catalog import known_cities, list_datasets, load_dataset
from subpair_core.importing.options import Source
from subpair_core.importing.remembered import with_choices
from subpair_core.importing.trips import fetching

replace_option = click.option("--replace", is_flag=True, help="Replace what has this name.")


@click.command("import")
@click.argument("files", nargs=-1, required=True)
@click.option("--name", required=True, help="What to call the dataset.")
@click.option("--zones", metavar="FILE", help="GeoJSON, GeoPackage, KML or zipped shapefile.")
@click.option("--sites", metavar="FILE", help="Candidate sites, if they are not the zones.")
@reading_options("trips")
@click.option("--zone-id", metavar="NAME", help="The zone file's column of ids.")
@click.option("--zone-name", metavar="NAME", help="The zone file's column of names.")
@click.option(
    "--zone-group", metavar="NAME", help="The zone file's column of boroughs or the like."
)
@click.option("--day-first/--month-first", default=None, help="How to read 01/02/2024.")
@click.option("--timezone", metavar="NAME", help="The city's, for times in UTC or with an offset.")
@click.option(
    "--utc/--no-utc", default=None, help="The times are UTC, or the city's clock whatever they say."
)
@click.option(
    "--first-weekday",
    type=click.Choice(["monday", "sunday"]),
    help="The day with the lowest number, if weekdays are numbered.",
)
@replace_option
@json_option
def import_(
    files: tuple[str, ...],
    name: str,
    zones: str | None,
    sites: str | None,
    replace: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """Make a dataset from trips, counted tables or weighted points."""
    from subpair_core.importing.trips.importer import import_dataset

    if not replace:
        store.require_free(name)
    reading = Reading.take("trips", flags, [*files, zones, sites])
    options = dataclasses.replace(reading.options, **flags)
    dataset = import_dataset(files, name, zones, sites, options, status().advance, reading.left_out)
    _store(dataset, replace, as_json, reading.finish())


@click.command()
@click.argument("what", metavar="fhvhv|yellow|green|fhv|zones")
@click.argument("month", required=False, default="", metavar="[YYYY-MM]")
@click.option("--name", help="Default: such as fhv-2020-01.")
@replace_option
@json_option
def fetch(what: str, month: str, name: str | None, replace: bool, as_json: bool) -> None:
    """Download a month of trips from TLC and import it, or store the zone outlines."""
    if what == "zones":
        fetching.fetch_zones(status().advance)
        click.echo('{"stored": "zones"}' if as_json else "Stored the outlines of the taxi zones.")
        return
    if not replace:
        store.require_free(name or fetching.fetched_name(what, month))
    dataset = fetching.fetch_month(what, month, name, status().advance)
    _store(dataset, replace, as_json)


@click.command()
@click.argument("file")
@click.option("--name", required=True, help="What to call the list, for --sites NAME.")
@click.option(
    "--dataset", metavar="NAME", help="Keep only the sites near its rides. Default: near any."
)
@reading_options("sites")
@replace_option
@json_option
def sites(
    file: str, name: str, dataset: str | None, replace: bool, as_json: bool, **flags: Any
) -> None:
    """Store a list of candidate sites. Import the rides of its city first."""
    from subpair_core.importing.sites.place_lists import read_site_list

    if not replace:
        site_lists.require_free(name)
    reading = Reading.take("sites", flags, [file])
    cities = [load_dataset(dataset).zones] if dataset else known_cities()
    listed = read_site_list(Source.of(file), name, cities, reading.options, reading.left_out)
    notes = reading.finish()
    listed = site_lists.with_lasting_ids(with_choices(listed, reading.options))
    site_lists.save_site_list(listed, replace)
    summary = site_lists.ListSummary.of(listed)
    if as_json:
        print_json(imports.site_list_json(summary) | {"columns": list(listed.columns)})
    else:
        click.echo("\n".join([*imports.site_list_sentences(summary), f"Stored {listed.name}."]))
        print_notes(notes)
        click.echo(f"Plan on it with: subpair solve --sites={shlex.quote(listed.name)}")
        if COST in listed.numbers:
            click.echo("Add --budget AMOUNT to limit what the sites may cost together.")


@click.command()
@click.argument("file")
@click.option(
    "--dataset", required=True, metavar="NAME", help="Whose sites and zones the file names."
)
@click.option("--name", required=True, help="What to call the copy that has the driving times.")
@reading_options("travel")
@replace_option
@json_option
def travel(file: str, dataset: str, name: str, replace: bool, as_json: bool, **flags: Any) -> None:
    """Add your own driving times to a dataset, for use with --minutes."""
    from subpair_core.importing.trips.travel import with_driving_times

    if not replace:
        store.require_free(name)
    reading = Reading.take("travel", flags, [file])
    copy = with_driving_times(load_dataset(dataset), file, name, reading.options, reading.left_out)
    _store(copy, replace, as_json, reading.finish())


@click.command("list")
@json_option
def list_(as_json: bool) -> None:
    """List the datasets, the lists of sites and the saved plans."""
    datasets, faults = list_datasets(), store.listing()[1]
    (lists, list_faults), (plans, plan_faults) = site_lists.listing(), saved.listing()
    if as_json:
        print_json(
            {
                "datasets": [imports.as_json(about) for about in datasets],
                "site_lists": [imports.site_list_json(each) for each in lists],
                "plans": [saved_plans.as_json(each) for each in plans],
                "damaged": faults | list_faults | plan_faults,
            }
        )
        return
    print_table(imports.LIST_HEADER, map(imports.list_row, datasets), text_columns=2)
    if lists:
        print_table(imports.SITE_LIST_HEADER, map(imports.site_list_row, lists), text_columns=2)
    if plans:
        print_table(saved_plans.HEADER, map(saved_plans.row, plans), text_columns=4)
    print_notes([*faults.values(), *list_faults.values(), *plan_faults.values()])


@click.command()
@click.argument("name")
@click.option("--sites", "is_list", is_flag=True, help="The list, if a dataset has its name too.")
@click.option(
    "--plan", "is_plan", is_flag=True, help="The saved plan, if another has its name too."
)
def remove(name: str, is_list: bool, is_plan: bool) -> None:
    """Remove a stored dataset, list of sites or plan."""
    shelves: dict[str, Any] = {"": store, "site list": site_lists, "plan": saved}
    named = [noun for noun, it in shelves.items() if it.exists(name) or name in it.listing()[1]]
    noun = "plan" if is_plan else "site list" if is_list else next(iter(named), "")
    shelves[noun].remove(name)
    click.echo(f"Removed {f'the {noun} ' * bool(noun)}{name}.")
    flags = {"site list": "--sites", "plan": "--plan"}
    others = [each for each in named if each and each != noun]
    print_notes(f"The {it} of this name stays. Add {flags[it]} to remove it." for it in others)


def _store(dataset: Dataset, replace: bool, as_json: bool, notes: Sequence[str] = ()) -> None:
    store.save_dataset(dataset, replace)
    if as_json:
        print_json(
            imports.as_json(dataset.about)
            | {"zones": len(dataset.zones), "sites": len(dataset.sites)}
        )
    else:
        lines = [dataset.about.provenance["summary"], f"Stored {dataset.about.name}."]
        click.echo("\n".join([*lines, *imports.sentences(dataset)]))
        print_notes([*dataset.about.warnings, *notes])
