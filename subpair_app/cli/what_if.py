"""What the commands ask of a finished plan: its futures, one site, and its paper."""

from typing import Any

import click
import numpy as np

from subpair_app.cli.output import print_table
from subpair_app.render.exports import places_json
from subpair_app.text import futures as future_words
from subpair_app.text import site_cards as card_words
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.keeping.saved import Signature
from subpair_core.charging.model.finance import Finance
from subpair_core.charging.questions.futures import StressTest
from subpair_core.charging.questions.site_cards import SiteCard


def paper(
    plan: Investment,
    tried: list[StressTest],
    signature: Signature,
    finance: Finance,
    **given: object,
) -> bytes:
    """`given` are the flags beside the request's that its command needs."""
    # Templates and maps would slow the start of every command.
    from subpair_app.render.board_paper import case_for, paper_html

    flags = [f"--{name}={value}" for name, value in given.items() if value is not None]
    return paper_html(
        case_for(plan, tried), extra_flags=flags, signature=signature, finance=finance
    ).encode()


def as_json(
    plan: Investment, card: SiteCard | None, tried: list[StressTest] | None, finance: Finance
) -> dict[str, Any]:
    answer: dict[str, Any] = {"site": _card_json(plan, card)} if card else {}
    if tried is not None:
        answer["main_risk"] = future_words.main_risk(plan, tried)
        answer["money_risk"] = future_words.money_risk(plan, tried, finance)
        answer["futures"] = [
            _fields(each, "name", "served", "replanned", "meets_terms")
            | {"change": future_words.detail(plan, each)}
            | {"use": each.plan.use, "npv": each.plan.accounts(finance).npv}
            for each in tried
        ]
    return answer


def print_answers(
    plan: Investment, card: SiteCard | None, tried: list[StressTest] | None, finance: Finance
) -> None:
    if card:
        _print_card(plan, card)
    if tried is not None:
        click.echo(f"{future_words.main_risk(plan, tried)} {future_words.regret_sentence(tried)}")
        click.echo(future_words.money_risk(plan, tried, finance))
        print_table(future_words.HEADER, future_words.rows(plan, tried, finance))
        click.echo(future_words.note(plan, tried))


def _card_json(plan: Investment, card: SiteCard) -> dict[str, Any]:
    sites = np.array([card.station.site, *(each.site for each in card.substitutes)], np.intp)
    own, *others = places_json(plan.dataset, sites)
    return (
        own
        | _fields(card.station, "ports", "room", "is_room_assumed", "cost", "use")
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
