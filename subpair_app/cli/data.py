"""`subpair import`, `fetch`, `travel`, `list` and `remove`."""

from collections.abc import Callable
from typing import Any

import click

from subpair_app.cli.output import json_option, print_json, print_notes, print_table, progress_bar
from subpair_app.text import imports
from subpair_core.city.dataset import Dataset
from subpair_core.city.importing import fetching
from subpair_core.city.importing.options import NO_COLUMN, ROLES, ImportOptions
from subpair_core.city.storage import store
from subpair_core.city.storage.catalog import list_datasets, load_dataset

replace_option = click.option("--replace", is_flag=True, help="Replace a dataset of the same name.")


def _column_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for role, meaning in reversed(ROLES.items()):
        text = f"The column with the {meaning}, or {NO_COLUMN}."
        command = click.option(f"--{role}-column", role, metavar="NAME", help=text)(command)
    return command


@click.command("import")
@click.argument("files", nargs=-1, required=True)
@click.option("--name", required=True, help="What to call the dataset.")
@click.option("--zones", metavar="FILE", help="GeoJSON, GeoPackage, KML or zipped shapefile.")
@click.option("--sites", metavar="FILE", help="Candidate sites, if they are not the zones.")
@_column_options
@click.option("--zone-id", metavar="NAME", help="The zone file's column of ids.")
@click.option("--zone-name", metavar="NAME", help="The zone file's column of names.")
@click.option(
    "--zone-group", metavar="NAME", help="The zone file's column of boroughs or the like."
)
@click.option("--day-first/--month-first", default=None, help="How to read 01/02/2024.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="How to read 1.234.")
@click.option("--timezone", metavar="NAME", help="The city's, for times in UTC or with an offset.")
@click.option(
    "--utc/--no-utc", default=None, help="The times are UTC, or the city's clock whatever they say."
)
@click.option(
    "--first-weekday",
    type=click.Choice(["monday", "sunday"]),
    help="The day with the lowest number, if weekdays are numbered.",
)
@click.option("--encoding", metavar="NAME", help="Such as cp1250, if names come out wrong.")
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
    from subpair_core.city.importing.importer import import_dataset

    if not replace:
        store.require_free(name)
    columns = {role: column for role in ROLES if (column := flags.pop(role))}
    with progress_bar() as progress:
        dataset = import_dataset(
            files, name, zones, sites, ImportOptions(columns, **flags), progress
        )
    _store(dataset, replace, as_json)


@click.command()
@click.argument("what", metavar="fhvhv|yellow|green|fhv|zones")
@click.argument("month", required=False, default="", metavar="[YYYY-MM]")
@click.option("--name", help="Default: such as fhv-2020-01.")
@replace_option
@json_option
def fetch(what: str, month: str, name: str | None, replace: bool, as_json: bool) -> None:
    """Download a month of trips from TLC and import it, or store the zone outlines."""
    if what == "zones":
        with progress_bar() as progress:
            fetching.fetch_zones(progress)
        click.echo('{"stored": "zones"}' if as_json else "Stored the outlines of the taxi zones.")
        return
    if not replace:
        store.require_free(name or fetching.fetched_name(what, month))
    with progress_bar() as progress:
        dataset = fetching.fetch_month(what, month, name, progress)
    _store(dataset, replace, as_json)


@click.command()
@click.argument("file")
@click.option(
    "--dataset", required=True, metavar="NAME", help="Whose sites and zones the file names."
)
@click.option("--name", required=True, help="What to call the copy that has the driving times.")
@click.option(
    "--unit", type=click.Choice(["minutes", "seconds", "hours"]), help="If the header does not say."
)
@replace_option
@json_option
def travel(
    file: str, dataset: str, name: str, unit: str | None, replace: bool, as_json: bool
) -> None:
    """Add your own driving times to a dataset, for use with --minutes."""
    from subpair_core.city.importing.travel import with_driving_times

    _store(with_driving_times(load_dataset(dataset), file, name, unit), replace, as_json)


@click.command("list")
@json_option
def list_(as_json: bool) -> None:
    """List the datasets."""
    datasets, faults = list_datasets(), store.listing()[1]
    if as_json:
        print_json({"datasets": [imports.as_json(about) for about in datasets], "damaged": faults})
    else:
        print_table(imports.LIST_HEADER, map(imports.list_row, datasets), text_columns=2)
        print_notes(faults.values())


@click.command()
@click.argument("name")
def remove(name: str) -> None:
    """Remove a stored dataset."""
    store.remove(name)
    click.echo(f"Removed {name}.")


def _store(dataset: Dataset, replace: bool, as_json: bool) -> None:
    store.save_dataset(dataset, replace)
    if as_json:
        print_json(
            imports.as_json(dataset.about)
            | {"zones": len(dataset.zones), "sites": len(dataset.sites)}
        )
    else:
        click.echo("\n".join([f"Stored {dataset.about.name}.", *imports.sentences(dataset)]))
        print_notes(dataset.about.warnings)
