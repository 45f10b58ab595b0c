"""The parts of `subpair invest` that question a plan: other futures, and one site."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import click
import numpy as np

from subpair_app.cli.output import print_table
from subpair_app.cli.progress import status
from subpair_app.render.exports import places_json
from subpair_app.text import futures as future_words
from subpair_app.text import site_cards as card_words
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.edits import Replacements, read_replacements
from subpair_core.charging.questions.futures import Future, futures
from subpair_core.charging.questions.site_cards import SiteCard, site_card


def what_if_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--replace",
            multiple=True,
            metavar="ID,ID",
            help="Move the station at the first site to the second. May be repeated.",
        ),
        click.option("--site", metavar="ID", help="This station's worth and its substitutes."),
        click.option("--futures", is_flag=True, help="Judge the plan under other assumptions."),
    ):
        command = option(command)
    return command


@dataclass(frozen=True)
class Answers:
    plan: Investment
    card: SiteCard | None
    futures: list[Future] | None

    def json(self) -> dict[str, Any]:
        answer: dict[str, Any] = {}
        if self.card:
            answer["site"] = _card_json(self.plan, self.card)
        if self.futures is not None:
            answer["main_risk"] = future_words.main_risk(self.plan, self.futures)
            answer["futures"] = [
                {
                    "name": each.name,
                    "change": future_words.detail(self.plan, each),
                    "served": each.served,
                    "replanned": each.replanned,
                }
                for each in self.futures
            ]
        return answer

    def print(self) -> None:
        if self.card:
            _print_card(self.plan, self.card)
        if self.futures is not None:
            _print_futures(self.plan, self.futures)


@dataclass(frozen=True)
class WhatIf:
    replacements: Replacements
    site: str | None
    wants_futures: bool

    @classmethod
    def take(cls, flags: dict[str, Any]) -> "WhatIf":
        """Removes its own from `flags`."""
        pairs = tuple(pair for text in flags.pop("replace") for pair in read_replacements(text))
        return cls(pairs, flags.pop("site"), flags.pop("futures"))

    def answers(self, plan: Investment) -> Answers:
        card = None if self.site is None else site_card(plan, self.site.strip())
        if not self.wants_futures:
            return Answers(plan, card, None)
        progress = status().advance
        tried = futures(plan, lambda done: progress(done, "Planning for other futures"))
        return Answers(plan, card, tried)


def _card_json(plan: Investment, card: SiteCard) -> dict[str, Any]:
    sites = np.array([card.station.site, *(each.site for each in card.substitutes)], np.intp)
    own, *others = places_json(plan.dataset, sites)
    return (
        own
        | _fields(card.station, "ports", "room", "cost", "use")
        | _fields(card, "loss", "busiest_hour", "busiest_use")
        | {
            "substitutes": [
                place | _fields(each, "ports", "room", "cost", "metres", "loss")
                for place, each in zip(others, card.substitutes, strict=True)
            ]
        }
    )


def _fields(of: object, *names: str) -> dict[str, Any]:
    return {name: getattr(of, name) for name in names}


def _print_card(plan: Investment, card: SiteCard) -> None:
    click.echo(f"{card_words.headline(plan, card)} {card_words.substitute_sentence(plan, card)}")
    for figure, meaning in card_words.figures(plan, card):
        click.echo(f"  {figure} {meaning}")
    if card.substitutes:
        ids = plan.dataset.sites.ids
        rows = [[ids[each.site], *card_words.row(plan, each)] for each in card.substitutes]
        print_table(("Id", *card_words.HEADER), rows, text_columns=2)
        click.echo(card_words.SUBSTITUTES_NOTE)


def _print_futures(plan: Investment, tried: list[Future]) -> None:
    click.echo(f"{future_words.main_risk(plan, tried)} {future_words.regret_sentence(tried)}")
    print_table(future_words.HEADER, future_words.rows(plan, tried))
    click.echo(f"{future_words.NOTE} {future_words.left_out(plan, tried)}".strip())
