"""Which columns of a plan give each station's whole cost. Contents and sums overrule titles."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from subpair_core.arrays import Flags, Floats
from subpair_core.importing.columns import contents, figure_columns
from subpair_core.importing.columns.roles import listed, named
from subpair_core.importing.options import NO_COLUMN, NeedsChoice
from subpair_core.importing.sites.port_columns import Columns
from subpair_core.money import dollars

FLAG = f"--cost-column NAME, --cost-column 'NAME + NAME' or --cost-column {NO_COLUMN}"

_EACH = (
    r"\b(per|each|pro) (dc |fast )?(port|plug|connector|stall|charger|dispenser|unit)"
    r"|\bunit\b|\beach$"
)
_OF_A_CHARGER = r"\b(charger|dispenser|unit)s?\b"
_HARDWARE = r"\b(port|charger|dispenser|evse|hardware|equipment)s?\b"
_NO_CAPITAL = (
    r"\b(kwh?|mwh?|hour\w*|day|daily|week\w*|month\w*|mo|yr|annual\w*|yearly|per (year|sq\w*)|opex"
    r"|rent\w*|operating|running|recurring|maintenance|energy|electricity|parking|revenue|income"
    r"|sales|id|code|cent(er|re)|zip|phone|number|no|score|percent|share|traffic|population)\b"
)
_MONEY = r"\b(amount|award\w*|budget|fund\w*|grant|quote\w*|bid|value|spend|total|subtotal|usd)\b"
_PART = (
    rf"{_HARDWARE}|\b(site|land|install\w*|constr\w*|civil\w*|grid|utility|connection|electrical"
    r"|make ready|permit\w*|design|engineering|labou?r|other|soft|contingency|phase)\b"
)
# Dollars for one fast port with its share of the site. Real awards lie far within these.
_LEAST_A_PORT, _LEAST_AS_A_RULE, _MOST_A_PORT = 25_000, 50_000, 1_500_000


class Part(NamedTuple):
    title: str
    is_for_each: bool = False
    """Whether it is the price of one port, or of one charger."""

    def times(self, ports: Floats, chargers: Floats) -> Floats:
        is_of_charger = re.search(_OF_A_CHARGER, contents.words_of(self.title))
        return (chargers if is_of_charger else ports) if self.is_for_each else np.ones(len(ports))


def label_of(parts: list[Part]) -> str:
    return " + ".join(each.title + " × their number" * each.is_for_each for each in parts)


def cost_parts(
    label: str,
    columns: Columns,
    chosen: str | None,
    counts: tuple[Floats, Floats],
    taken: Collection[str],
) -> tuple[list[Part], list[str]]:
    """The parts that add up to the cost, and doubts. `counts` are the ports and the chargers."""
    titles = list(columns)
    if chosen is not None:
        is_sum = chosen not in titles and "+" in chosen
        at = [
            named(titles, it.strip(), label) for it in (chosen.split("+") if is_sum else [chosen])
        ]
        return [_part(titles[each]) for each in at if each is not None], []
    numbers = {
        title: contents.amounts(cells) * figure_columns.units_in(title).scale
        for title, cells in columns.items()
        if title not in taken
        and contents.filled(cells)
        and not _says(_NO_CAPITAL, title)
        and "%" not in title
    }
    numbers = {title: it for title, it in numbers.items() if (it > 0).any()}
    money = [it for it in numbers if _is_money(it, columns, numbers[it])]
    left, is_checked = _without_their_parts(money, numbers, counts)
    if not left:
        unread = (
            it for it in titles if figure_columns.cost_rank(it) is not None and any(columns[it])
        )
        alike = [title for title, it in numbers.items() if _fits_the_ports(it, counts[0])]
        doubt = f"Not read as costs, although they may be: {listed(alike)}. Choose with {FLAG}."
        return [Part(each) for each in unread][:1], [doubt] * bool(alike)
    if len(left) == 1:
        only = _part(left[0])
        is_named = figure_columns.mentions_cost(only.title) and not _says(_HARDWARE, only.title)
        doubt = f"{only.title} is taken for each station's whole cost. Change it with {FLAG}."
        return [only], [doubt] * (not (is_checked or only.is_for_each or is_named))
    return _of_several(label, {title: numbers[title] for title in left}, counts[0])


def doubts_about(costs: Floats, ports: Floats, label: str) -> tuple[str, Flags]:
    """A cost for each port that no fast port has, and the rows that have one."""
    each = np.divide(costs, ports, out=np.full(len(costs), np.nan), where=(ports > 0) & (costs > 0))
    if np.isnan(each).all():
        return "", each > 0
    is_low = each < (_LEAST_AS_A_RULE if np.nanmedian(each) < _LEAST_AS_A_RULE else _LEAST_A_PORT)
    is_odd = is_low if is_low.any() else each > _MOST_A_PORT
    if not is_odd.any():
        return "", is_odd
    guess = (
        "the price of one port, or a part of the cost"
        if is_low.any()
        else "a total of several rows"
    )
    figure = dollars(round(float(np.median(each[is_odd]))))
    return (
        f"By {label}, a port costs {figure}, which hardly a fast port does. It may be {guess}",
        is_odd,
    )


def _says(pattern: str, title: str) -> bool:
    return bool(re.search(pattern, contents.words_of(title.replace("/", " per "))))


def _part(title: str) -> Part:
    return Part(title, _says(_EACH, title))


def _rank(title: str) -> int:
    rank = figure_columns.cost_rank(title)
    return figure_columns.DOUBTFUL + 1 if rank is None else rank


def _is_money(title: str, columns: Columns, amounts: Floats) -> bool:
    if figure_columns.cost_rank(title) is not None:
        return True
    is_titled = figure_columns.mentions_cost(title) or _says(_MONEY, title) or "$" in title
    is_large = bool(np.nanmax(amounts) >= _LEAST_A_PORT / 5)
    return is_large and (is_titled or contents.has_currency_signs(columns[title]))


def _fits_the_ports(amounts: Floats, ports: Floats) -> bool:
    """Whether these could be the costs of stations with these ports."""
    is_given = (ports > 0) & (amounts > 0)
    each = amounts[is_given] / ports[is_given]
    return bool(len(each) and each.min() >= _LEAST_AS_A_RULE and each.max() <= _MOST_A_PORT / 3)


def _without_their_parts(
    money: list[str], numbers: dict[str, Floats], counts: tuple[Floats, Floats]
) -> tuple[list[str], bool]:
    """Unit prices and parts give way to the column that they make. Also whether any did."""
    large = {it: each for it, each in numbers.items() if np.nanmax(each) >= 1000 or it in money}
    used, made = set[str](), list[str]()
    for title, total in large.items():
        others = {it: each for it, each in large.items() if it != title}
        ways = [others] + [
            others | {unit: others[unit] * count}
            for unit in others
            for count in counts
            if (count > 1).any()
        ]
        parts = [
            it
            for way in ways[1:]
            for it in way
            if way[it] is not others[it] and contents.agree(total, way[it])
        ]
        parts += next(filter(None, (contents.parts_of(total, way) for way in ways[:15])), ())
        if parts and ({title, *parts} & {*money} or _fits_the_ports(total, counts[0])):
            used.update(parts)
            made.append(title)
    return [it for it in dict.fromkeys([*money, *made]) if it not in used] or money, bool(made)


def _of_several(label: str, left: dict[str, Floats], ports: Floats) -> tuple[list[Part], list[str]]:
    titles = list(left)
    whole = [it for it in titles if not _says(_PART, it) and not _part(it).is_for_each]
    best = [it for it in whole if _rank(it) == min(map(_rank, whole))]
    if best and all(contents.agree(left[best[0]], left[it]) for it in best[1:]):
        larger = [it for it in titles if np.nansum(left[it]) > 1.002 * np.nansum(left[best[0]])]
        is_plain = _rank(best[0]) < figure_columns.DOUBTFUL and not larger
        others = listed([it for it in titles if it not in best])
        doubt = f"{best[0]} is taken for a station's whole cost, and not {others}."
        return [Part(best[0])], [f"{doubt} Change it with {FLAG}."] * (not is_plain)
    if whole:
        raise NeedsChoice(f"In {label} a station's whole cost could be in: {listed(best)}.", FLAG)
    parts = [Part(it, _part(it).is_for_each or _is_one_ports(it, left[it], ports)) for it in titles]
    return parts, [
        f"No column has a whole cost, so it is taken as {label_of(parts)}. Change it with {FLAG}."
    ]


def _is_one_ports(title: str, amounts: Floats, ports: Floats) -> bool:
    """Whether the price of the hardware is too little for all of a station's ports."""
    built = (ports > 0) & (amounts > 0)
    if not _says(_HARDWARE, title) or not built.any():
        return False
    is_flat = np.ptp(amounts[built]) == 0 < np.ptp(ports[built])
    return bool(
        is_flat or np.median(amounts[built] / ports[built]) < _LEAST_A_PORT <= amounts[built].min()
    )
