"""The flags that spell a scenario."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from subpair_app.cli.progress import status
from subpair_app.cli.reading_flags import Reading, reading_options
from subpair_core.city.dataset import Dataset
from subpair_core.city.siting import with_sites
from subpair_core.city.storage.catalog import load_dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.table import ALGORITHMS
from subpair_core.planning.rules import with_feasible_n
from subpair_core.planning.scenario import Scenario
from subpair_core.printable import printable

if TYPE_CHECKING:
    from subpair_core.importing.sites.existing import Existing

_FLAGS = {
    "--dataset": ("NAME", f"See `subpair list`. Default: {Scenario.dataset}."),
    "--sites": ("NAME", "Where stations may go: zones (the default), grid, or a stored list."),
    "--hours": ("FROM-TO", f"Such as 7-10, 22-2 or 0-24. Default: {Scenario.hours}."),
    "--days": ("DAYS", "all (the default), weekdays, weekends or a list such as mon,tue."),
    "-n": ("N", f"How many new stations. Default: {Scenario.n}."),
    "--budget": (
        "AMOUNT",
        "In place of -n: the most that the new sites may cost, such as 20M, without their ports. "
        "Needs --sites with a list that has costs.",
    ),
    "--radius": ("METRES", f"A station's reach. Default: {Scenario.radius}."),
    "--minutes": ("MINUTES", "The reach in driving time, instead of --radius."),
    "--kernel": ("NAME", "gaussian (the default), or disc for all or nothing."),
    "--algorithms": ("NAMES", f"Some of {', '.join(ALGORITHMS)}. Default: the first three."),
    "-k": ("K", f"The largest group for k-wise and k-pessimistic. Default: {Scenario.k}."),
    "--show": (
        "NAME",
        "The algorithm for the report, the baseline and `tune`. Default: the first.",
    ),
    "--keep": ("IDS", "Sites that have a station, such as 4,79; `chargers` for today's fast ones."),
    "--keep-file": ("FILE", "A list of such sites, by id or by coordinates."),
    "--ban": ("IDS", "Sites that may not get a station."),
    "--minimum": ("M", "At least this many stations in each borough or group."),
    "--target": ("SHARE", "Search for a small plan that covers this share, such as 0.9."),
    "--baseline": ("IDS", "The stations of an earlier plan, to compare with; also `chargers`."),
}


def scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    return bare_scenario_options(reading_options("keep", "For --keep-file. ")(command))


def bare_scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """For a command whose flags for columns are those of another file than --keep-file."""
    for flag, (metavar, text) in reversed(_FLAGS.items()):
        command = click.option(flag, metavar=metavar, help=text)(command)
    return command


def read_scenario(flags: dict[str, Any]) -> tuple[Dataset, Scenario, list[str]]:
    """Also the account of --keep-file, which is printed here and belongs in a JSON's warnings."""
    reading = Reading.take("keep", flags, [flags["keep_file"]])
    dataset, scenario, kept = read_scenario_with(flags, reading)
    return dataset, scenario, [kept.note] if kept else []


def read_scenario_with(
    flags: dict[str, Any], reading: Reading
) -> tuple[Dataset, Scenario, "Existing | None"]:
    keep_file, kept = flags.pop("keep_file"), None
    if not keep_file and not reading.is_default:
        raise SubpairError(
            "The flags for columns, --where, --encoding and --left-out need --keep-file."
        )
    given = {name: value for name, value in flags.items() if value is not None}
    scenario = Scenario(**given)
    if scenario.show and "algorithms" not in given:
        scenario = scenario.but(algorithms=[*scenario.algorithms, scenario.show])
    dataset = load(scenario)
    if keep_file:
        from subpair_core.importing.sites.existing import existing_stations

        kept = existing_stations(dataset, keep_file, reading.options, reading.left_out)
        with status().hidden():
            click.echo(printable(" ".join([kept.note, *reading.finish()])), err=True)
        scenario = scenario.but(keep=scenario.keep + kept.ids)
    return dataset, scenario if "n" in given else with_feasible_n(dataset, scenario), kept


def load(scenario: Scenario) -> Dataset:
    return with_sites(load_dataset(scenario.dataset), scenario.sites)
