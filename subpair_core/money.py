"""An amount of money as people write it, in a budget or in a table's cell."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

MAX_MONEY = 10**15
SCALES = {
    **dict.fromkeys(("k", "thousand", "tsd"), 10**3),
    **dict.fromkeys(("lakh", "lac"), 10**5),
    "crore": 10**7,
    **dict.fromkeys(("m", "mm", "mn", "mln", "mio", "million", "millionen"), 10**6),
    **dict.fromkeys(("b", "bn", "billion", "mrd"), 10**9),
}
DOLLARS = "USD"
OTHER_DOLLARS = ("CAD", "AUD", "NZD", "SGD", "HKD", "MXN")
_CODES = (
    "USD EUR GBP CHF JPY CNY INR BRL SEK NOK DKK PLN CZK ZAR KRW PKR LKR NPR AED SAR HUF IDR MYR"
)
CURRENCIES = {
    **{code.lower(): code for code in (*_CODES.split(), *OTHER_DOLLARS)},
    **dict.fromkeys(("$", "dollar", "dollars"), "$"),
    **dict.fromkeys(("€", "euro", "euros"), "EUR"),
    **dict.fromkeys(("c$", "ca$"), "CAD"),
    **dict.fromkeys(("a$", "au$"), "AUD"),
    **{"us$": DOLLARS, "r$": "BRL", "£": "GBP", "¥": "JPY", "₹": "INR", "zł": "PLN", "kr": "kr"},
    **dict.fromkeys(("rs", "₨", "rupee", "rupees"), "Rs"),
    **dict.fromkeys(("rmb", "yuan", "元"), "CNY"),
    **dict.fromkeys(("fr", "sfr", "franken"), "CHF"),
    **{"yen": "JPY", "円": "JPY", "₩": "KRW", "kč": "CZK", "rp": "IDR", "rm": "MYR"},
    **{"s$": "SGD", "hk$": "HKD", "nz$": "NZD", "mx$": "MXN"},
    **{sign: sign for sign in "₪₺₱₦฿₫₽₴"},
}
SHARED_SIGNS = {
    "$": OTHER_DOLLARS,
    "Rs": ("INR", "PKR", "LKR", "NPR"),
    "kr": ("SEK", "NOK", "DKK"),
    "JPY": ("CNY",),
}
"""What else a sign may stand for, if the column's title says so."""
CURRENCY = "|".join(map(re.escape, sorted(CURRENCIES, key=len, reverse=True)))
SCALE = "|".join(sorted(SCALES, key=len, reverse=True))
DOUBTFUL_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
"""1.234 could be about one, or about a thousand."""

_FREE = re.compile(r"free( of charge)?|no cost|zero|gratis|gratuit|kostenlos")
_AMOUNT = re.compile(
    rf"(?:[~≈+']|about|approx\.?|ca\.|est\.?)? ?(?:(?P<before>{CURRENCY})(?:(?<=[^\W\d])\.)?)? ?"
    r"\$? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' _]*\d)?)(?:[.,](?: ?-{1,2}|=)?|:-| ?/[-=])?"
    r"(?P<power>e[-+]?\d\d?)? ?"
    rf"(?:(?P<scale>{SCALE})s?\.?)? ?(?:(?P<after>{CURRENCY})\.?)?(?: \(?(?:est|approx)\.?\)?)?"
)
_GROUPED = re.compile(r"\d*|[1-9]\d{0,2}(\D)(\d{2,3}\1)*\d{3}")
_MAX_CELL_LENGTH = 60


@dataclass(frozen=True)
class WrittenAmount:
    digits: str
    power: str = ""
    scale: int | None = None
    currency: str | None = None

    @property
    def is_doubtful(self) -> bool:
        return not self.power and bool(DOUBTFUL_MARK.fullmatch(self.digits))

    @property
    def own_mark(self) -> str | None:
        """The decimal mark that this cell alone shows."""
        if self.power:
            return "," if "," in self.digits else "."
        if self.is_doubtful and "," in self.digits and self.currency == "$":
            return "."
        return clear_mark(self.digits)

    def value(self, mark: str | None = None, usual_mark: str = ".", scale: float = 1) -> float:
        """NaN if it is no amount. `mark` is the decimal mark, if something else has shown it."""
        scale = self.scale or scale
        if not self.is_doubtful:
            mark = self.own_mark
        elif not mark and scale > 1:  # dollars have no three decimals, but millions of them do
            mark = usual_mark
        whole, _, fraction = self.digits.partition(mark) if mark else (self.digits, "", "")
        if not _GROUPED.fullmatch(whole) or re.search(r"\D", fraction):
            return np.nan
        whole = re.sub(r"\D", "", whole)
        amount = float(Decimal(f"0{whole}.{fraction}0{self.power}") * Decimal(str(scale)))
        return amount if amount <= MAX_MONEY else np.nan


def parse_amount(cell: str) -> WrittenAmount | None:
    text = " ".join(unicodedata.normalize("NFKC", cell).lower().replace("’", "'").split())
    text = re.sub("[‐‒–—−]", "-", text)
    if _FREE.fullmatch(text):
        return WrittenAmount("0")
    if len(text) > _MAX_CELL_LENGTH or not (found := _AMOUNT.fullmatch(text)):
        return None
    currency = CURRENCIES.get(found["after"] or found["before"])
    return WrittenAmount(
        found["digits"], found["power"] or "", SCALES.get(found["scale"]), currency
    )


def clear_mark(number: str) -> str | None:
    """The decimal mark, if this number leaves no doubt about it."""
    marks = re.findall("[.,]", number)
    if not marks or DOUBTFUL_MARK.fullmatch(number):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        is_thousands = re.fullmatch(r"[-+]?\d{1,3}([.,]\d{3})+", number)
        return {".": ",", ",": "."}[marks[0]] if is_thousands else None
    return str(marks[-1])


def dollars(amount: float) -> str:
    """$1,250,000, with cents only where there are some."""
    return f"${amount:,.2f}".removesuffix(".00")


def at_least_dollars(amount: float) -> str:
    """Rounded up to the cent, so that the amount named is enough."""
    return dollars(math.ceil(round(amount * 100, 3)) / 100)
