"""The flag and the tables that `subpair invest` has for a schedule."""

from typing import Any

import click

from subpair_app.cli.output import print_table
from subpair_app.text import schedule as words
from subpair_core.charging.investing import Investment
from subpair_core.charging.investment.years import is_share_range

years_option = click.option(
    "--years",
    metavar="FIRST-LAST",
    help="Plan year by year, such as 2027-2030. --money is split evenly, or is a list such as "
    "10M,8M,8M,14M. New York takes the Green Rides shares; elsewhere give a first and a last, as "
    "in --electric-share 0.2-1.",
)


def take_shares(flags: dict[str, Any], years: str | None) -> str | None:
    """Removes the electric share from `flags` if it is a schedule's."""
    shares: str | None = flags["electric_share"]
    if years is None and not is_share_range(shares or ""):
        return None
    flags["electric_share"] = None
    return shares


def print_years(investment: Investment) -> None:
    if not investment.years:
        return
    click.echo(words.summary(investment))
    print_table(words.HEADER, words.rows(investment))
    if sites := words.site_rows(investment):
        print_table(words.sites_header(investment), sites)
    click.echo(f"All that follows is for {investment.years[-1].year}, with all costs.")
