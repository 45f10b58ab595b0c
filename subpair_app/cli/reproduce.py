"""`subpair reproduce`: the paper's headline figures beside ours."""

import click

from subpair_app.cli.output import json_option, print_json, print_notes, print_table
from subpair_app.cli.progress import status
from subpair_core.city.storage.catalog import load_dataset
from subpair_core.studies import experiments

_MEANINGS = {
    "worst_pessimistic_ratio": "worst pessimistic / greedy",
    "worst_optimistic_ratio": "worst optimistic / greedy",
    "mean_tau2": "mean tau_2",
}


@click.command()
@click.option("--dataset", default="for-hire-2020-01", show_default=True, metavar="NAME")
@json_option
def reproduce(dataset: str, as_json: bool) -> None:
    """Run the paper's experiments: twelve windows, r = 3000 m, n up to 40."""
    data = load_dataset(dataset)
    status().say("Running the paper's experiments")
    ours, paper = experiments.reproduce(data), experiments.PAPER_FIGURES
    if as_json:
        print_json({"dataset": dataset, **ours, "paper": paper, "warnings": data.about.warnings})
        return
    print_table(
        ["", "paper", dataset],
        [[_MEANINGS[name], f"{paper[name]:.2f}", f"{value:.3f}"] for name, value in ours.items()],
    )
    print_notes(data.about.warnings)
