"""What a visitor has said about a schedule, and how a link spells it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from subpair_core import readers
from subpair_core.charging.investment.years import USUAL_YEARS, read_amounts, read_ends, read_years
from subpair_core.errors import SubpairError
from subpair_core.planning.scenario import default_notice

_YEARS, _AMOUNTS, _ENDS = "years", "money-by-year", "electric-shares"


@dataclass(frozen=True)
class Timetable:
    years: range = USUAL_YEARS
    amounts: tuple[float, ...] = ()
    """One for each year. Without them, the page's money is split evenly."""
    ends: tuple[float, float] | None = None
    """The first and the last electric share, in place of the usual ones."""

    def spelled(self) -> dict[str, str]:
        text = {
            _YEARS: "" if self.years == USUAL_YEARS else f"{self.years[0]}-{self.years[-1]}",
            _AMOUNTS: ";".join(map(str, self.amounts)),
            _ENDS: "-".join(f"{each:.6f}".rstrip("0").rstrip(".") for each in self.ends or ()),
        }
        return {name: value for name, value in text.items() if value}

    def total(self) -> float:
        return readers.money("All years' money", sum(self.amounts))


def read_timetable(link: Mapping[str, str]) -> tuple[Timetable, list[str]]:
    """With a notice for each value that makes no sense."""
    table, notices = Timetable(), []
    for name in filter(link.__contains__, (_YEARS, _AMOUNTS, _ENDS)):
        try:
            if name == _YEARS:
                read = replace(table, years=read_years(link[name]))
            elif name == _AMOUNTS:
                read = replace(table, amounts=read_amounts(link[name], table.years))
            else:
                read = replace(table, ends=read_ends(link[name]))
            read.total()
        except SubpairError as error:
            notices.append(default_notice(error))
        else:
            table = read
    return table, notices
