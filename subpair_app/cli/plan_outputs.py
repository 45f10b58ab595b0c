"""What `invest` and `judge` both do with their plan: compare it, test it, write it and save it."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from subpair_app.cli import what_if
from subpair_app.cli.files import check_files, file_option, write_files
from subpair_app.cli.output import print_table
from subpair_app.cli.progress import status
from subpair_app.cli.request_flags import Asked
from subpair_app.render.accounts import accounts_csv, load_csv
from subpair_app.render.invest import network_csv
from subpair_app.text import accounts as account_words
from subpair_app.text import options as option_words
from subpair_core import readers
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.investment.optimising import compared, optimise
from subpair_core.charging.keeping import saved
from subpair_core.charging.keeping.continuing import word_for
from subpair_core.charging.keeping.saved import SavedPlan, Signature
from subpair_core.charging.keeping.starts import named_starts, saved_plan
from subpair_core.charging.model.assumptions import spelling
from subpair_core.charging.model.finance import PRICES, Finance
from subpair_core.charging.questions.futures import StressTest, futures
from subpair_core.charging.questions.options import options_of, with_money
from subpair_core.money import parse_amount

_OPTIONS = (
    click.option("--futures", is_flag=True, help="Judge the plan under other assumptions."),
    click.option(
        "--options",
        metavar="PLAN,PLAN",
        multiple=True,
        help="Set these beside it: saved plans, files, or other amounts of money such as 20M.",
    ),
    click.option("--save", metavar="NAME", help="Store the request and its stations."),
    click.option("--title", help="For the paper and the saved plan, as are the next two."),
    click.option("--author"),
    click.option("--recommendation"),
    file_option("--csv", "csv_file", "Write the stations and their ports to a CSV."),
    file_option("--accounts", "accounts", "Write each station's accounts by year to a CSV."),
    file_option("--load", "load", "Write each station's mean kW by hour to a CSV."),
    file_option("--report", "report", "Write a board paper in HTML."),
    file_option(
        "--plan-file", "plan_file", "Write the plan as one file, which is a PLAN anywhere."
    ),
    *(
        click.option(
            f"--{spelling(name)}",
            metavar="NUMBER",
            help=f"{fact.label} ({fact.unit}). Default: {getattr(Finance, name)}.",
        )
        for name, fact in PRICES.items()
    ),
)


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass
class Outputs:
    wants_futures: bool
    others: list[str]
    name: str | None
    words: dict[str, str]
    paths: dict[str, Path]
    prices: dict[str, str]
    tried: list[StressTest] | None = None

    @classmethod
    def take(cls, flags: dict[str, Any], being_read: Iterable[str | None]) -> "Outputs":
        """Removes its own from `flags`, and refuses before any search what would fail after it."""
        words = {name: text for name in Signature._fields if (text := flags.pop(name)) is not None}
        others = [it for text in flags.pop("options") for it in _listed(text)]
        keys = {"--csv": "csv_file", "--report": "report", "--plan-file": "plan_file"}
        keys |= {"--accounts": "accounts", "--load": "load"}
        prices = {name: text for name in PRICES if (text := flags.pop(name)) is not None}
        Finance(**prices)
        paths = {flag: path for flag, key in keys.items() if (path := flags.pop(key))}
        check_files(paths, [*being_read, *others])
        Signature(**words).checked()
        if (name := flags.pop("save")) is not None:
            saved.require_free(name)
        return cls(flags.pop("futures"), others, name, words, paths, prices)

    def finance(self, asked: Asked) -> Finance:
        return asked.finance.but(**self.prices)

    def starts(self, asked: Asked) -> dict[str, str]:
        return named_starts([it for it in self.others if not _is_amount(it)], asked.dataset)

    def with_options(self, plan: Investment, starts: dict[str, str]) -> dict[str, Investment]:
        with status().following("Judging the options"):
            for amount in (readers.money("--options", it) for it in self.others if _is_amount(it)):
                other = optimise(with_money(plan, amount), plan.own_dataset)
                starts[option_words.name_for_money(amount)] = word_for(other)
            return options_of(plan, starts) if starts else {}

    def finish(self, plan: Investment, asked: Asked, **given: object) -> None:
        """`given` are the flags beside the request's that the paper's command needs."""
        # A saved plan's words were written for its stations, and not for a revision of them.
        earlier = (
            asked.signature if plan.request.as_is else Signature(author=asked.signature.author)
        )
        signature, contents = earlier._replace(**self.words).checked(), {}
        finance = self.finance(asked)
        if self.wants_futures or "--report" in self.paths:
            with status().following("Planning for other futures"):
                tried = futures(plan)
            self.tried = tried if self.wants_futures else None
        for flag, path in self.paths.items():
            if flag == "--csv":
                contents[path] = network_csv(plan)
            elif flag == "--accounts":
                contents[path] = accounts_csv(plan, finance)
            elif flag == "--load":
                contents[path] = load_csv(plan)
            elif flag == "--report":
                with_rivals = replace(compared(plan), options=plan.options)
                contents[path] = what_if.paper(with_rivals, tried, signature, finance, **given)
            else:
                name = self.name or path.name.removesuffix(saved.FILE_ENDING)[:80]
                contents[path] = SavedPlan.of(plan, name, signature, finance).text().encode()
        if self.name is not None:
            saved.save_plan(kept := SavedPlan.of(plan, self.name, signature, finance))
            with status().hidden():
                click.echo(f"Saved the plan as {kept.name}.", err=True)
        write_files(contents, [f"the saved plan {self.name}"] * (self.name is not None))


def print_options(plan: Investment, finance: Finance) -> None:
    if plan.options:
        print_table(option_words.HEADER, option_words.rows(plan.options, finance))
        click.echo(option_words.note(plan.options))


def _listed(text: str) -> Sequence[str]:
    """A comma may also belong to one name, or part the thousands of one amount."""
    is_one = saved.exists(text) or os.path.isfile(text)  # noqa: PTH113, for a long list
    is_one = is_one or bool(re.fullmatch(r"\$?\d{1,3}(,\d{3})+", text))
    return [text] if is_one else readers.entries("--options", text)


def print_accounts(plan: Investment, finance: Finance) -> None:
    accounts = plan.accounts(finance)
    click.echo(
        f"{account_words.break_even(plan, accounts)} {account_words.use_sentence(plan)}".strip()
    )
    if plan.new_ports:
        click.echo(
            f"{account_words.summary(plan, accounts)} {account_words.margin_title(plan, accounts)}."
        )
        print_table(account_words.HEADER, account_words.rows(accounts))
        click.echo(account_words.note(plan))


def _is_amount(text: str) -> bool:
    return bool(parse_amount(text)) and not os.path.lexists(text) and not saved_plan(text)
