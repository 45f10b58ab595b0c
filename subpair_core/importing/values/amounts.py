"""A column of amounts of money, as people write them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from subpair_core.arrays import Flags, Floats
from subpair_core.importing.columns.vocabulary import parts
from subpair_core.importing.values import samples
from subpair_core.readers import MAX_MONEY, SCALES

DOLLARS = "USD"
_OTHER_DOLLARS = ("CAD", "AUD", "NZD", "SGD", "HKD", "MXN")
_CODES = "USD EUR GBP CHF JPY CNY INR BRL SEK NOK DKK PLN CZK ZAR KRW"
_CURRENCIES = {
    **{code.lower(): code for code in (*_CODES.split(), *_OTHER_DOLLARS)},
    **dict.fromkeys(("$", "dollar", "dollars"), "$"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("c$", "ca$"), "CAD"),
    **dict.fromkeys(("a$", "au$"), "AUD"),
    **{"us$": DOLLARS, "r$": "BRL", "£": "GBP", "¥": "JPY", "₹": "INR", "zł": "PLN", "kr": "kr"},
}
_CURRENCY = "|".join(map(re.escape, sorted(_CURRENCIES, key=len, reverse=True)))
_SCALE = "|".join(sorted(SCALES, key=len, reverse=True))
UNIT_WORD = re.compile(rf"(?:{_CURRENCY})?(?:{_SCALE})s?|(?:{_SCALE}|t)?(?:{_CURRENCY})")
"""Such as "usd", "millions" or "keur"."""

_FREE = re.compile(r"free( of charge)?|no cost|zero|gratis|gratuit|kostenlos")
_AMOUNT = re.compile(
    rf"(?:[~≈+']|about|approx\.?|ca\.|est\.?)? ?(?P<before>{_CURRENCY})? ?\$? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' _]*\d)?)(?:[.,]-{0,2})?(?P<power>e[-+]?\d\d?)? ?"
    rf"(?:(?P<scale>{_SCALE})s?\.?)? ?(?P<after>{_CURRENCY})?(?: \(?(?:est|approx)\.?\)?)?"
)
_GROUPED = re.compile(r"\d*|[1-9]\d{0,2}(\D)(\d{2,3}\1)*\d{3}")
_MAX_CELL_LENGTH = 60


@dataclass(frozen=True)
class Amounts:
    values: Floats
    """NaN where a cell cannot be read, or is in another currency than the column."""
    currency: str
    is_foreign: Flags
    scale: int
    """The factor that the title gives."""
    doubtful: int | None
    """The first row whose separator could be of decimals or of thousands."""
    is_guessed: bool
    """Whether nothing in the column settles that."""


@dataclass(frozen=True)
class _Written:
    digits: str
    power: str = ""
    scale: int | None = None
    currency: str | None = None

    @property
    def is_doubtful(self) -> bool:
        return not self.power and bool(samples.DOUBTFUL_MARK.fullmatch(self.digits))

    @property
    def own_mark(self) -> str | None:
        """The decimal mark that this cell alone shows."""
        if self.power:
            return "," if "," in self.digits else "."
        if self.is_doubtful and "," in self.digits and self.currency == "$":
            return "."
        return samples.clear_mark(self.digits)

    def value(self, mark: str | None, scale: int) -> float:
        whole, _, fraction = self.digits.partition(mark) if mark else (self.digits, "", "")
        if not _GROUPED.fullmatch(whole) or re.search(r"\D", fraction):
            return np.nan
        whole = re.sub(r"\D", "", whole)
        amount = float(Decimal(f"0{whole}.{fraction}0{self.power}") * (self.scale or scale))
        return amount if amount <= MAX_MONEY else np.nan


def read_amounts(title: str, cells: Sequence[str], mark: str | None, usual_mark: str) -> Amounts:
    """`mark` is the decimal mark if it is known, and `usual_mark` that of the rest of the file."""
    scale, named = _units_in(title)
    written = [_parse(cell) for cell in cells]

    def currency_of(each: _Written) -> str:
        if each.currency == "$":
            return named if named in _OTHER_DOLLARS else DOLLARS
        return each.currency or named or DOLLARS

    found = Counter(currency_of(each) for each in written if each and each.digits != "0")
    currency = named or max(found, key=lambda each: (found[each], each == DOLLARS), default=DOLLARS)
    own = {
        row: each
        for row, each in enumerate(written)
        if each and (not each.currency or currency_of(each) == currency)
    }
    marks = Counter(filter(None, (each.own_mark for each in own.values())))
    mark = mark or max(marks, key=marks.__getitem__, default=None)
    amounts = np.full(len(cells), np.nan)
    for row, each in own.items():
        # Dollars do not come with three decimals, but millions of them do.
        in_doubt = mark or (usual_mark if (each.scale or scale) > 1 else None)
        amounts[row] = each.value(in_doubt if each.is_doubtful else each.own_mark, scale)
    is_foreign = np.array([bool(each) and row not in own for row, each in enumerate(written)])
    doubtful = next((row for row, each in own.items() if each.is_doubtful), None)
    return Amounts(amounts, currency, is_foreign, scale, doubtful, mark is None)


def title_words(title: str) -> list[str]:
    """`parts` would split USDm and CapEx at the wrong letter."""
    return parts(
        re.sub(r"(USD|EUR|GBP)(?=[a-z])|CapEx", lambda found: f" {found[0].lower()} ", title)
    )


def _parse(cell: str) -> _Written | None:
    text = " ".join(unicodedata.normalize("NFKC", cell).lower().replace("’", "'").split())
    if _FREE.fullmatch(text):
        return _Written("0")
    if len(text) > _MAX_CELL_LENGTH or not (found := _AMOUNT.fullmatch(text)):
        return None
    currency = _CURRENCIES.get(found["after"] or found["before"])
    return _Written(found["digits"], found["power"] or "", SCALES.get(found["scale"]), currency)


def _units_in(title: str) -> tuple[int, str | None]:
    """The scale and the currency in a title such as "Cost ($000)" or "Kosten (Mio. €)"."""
    title = unicodedata.normalize("NFKC", title)
    signs = re.findall(r"(?:\b(?:us|ca?|au?|r))?\$|(?:\bt)?€|[£¥₹]", title.lower())
    words = [*signs, *title_words(title)]
    scale, currencies = 1, []
    if zeros := re.search(r"(?<!\d)1?((?:[,.' ]?000){1,3})(?!\d)", title):
        scale = 10 ** zeros[1].count("0")
    # "Site B cost" is not in billions.
    for word in filter(UNIT_WORD.fullmatch, words if "$" in words else set(words) - {"b"}):
        currency = re.search(f"^(?:{_CURRENCY})|(?:{_CURRENCY})$", word)
        rest = word.replace(currency[0], "") if currency else word
        scale = 1000 if rest == "t" else SCALES.get(rest.removesuffix("s"), scale)
        currencies += [_CURRENCIES[currency[0]]] if currency else []
    return scale, min(set(currencies) - {"$"}, default=DOLLARS if currencies else None)
