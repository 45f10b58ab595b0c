"""Which titles in a list of sites speak of a site's cost, its ports or its power."""

import re
import unicodedata
from typing import NamedTuple

from subpair_core import money
from subpair_core.importing.columns.vocabulary import parts
from subpair_core.importing.values.power import KW_IN


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


_COST = _any_of("costs? capex investment kosten investition couts? cost[eo]s? custos?")
_PRICE = _any_of("prices? preis prix precio preco prezzo prijs")
_TOTAL = _any_of("total overall gesamt")
_NEUTRAL = _any_of(
    "sites? lot location station standort est estimated? expected approx projected project "
    r"capital upfront onetime fixed amount of the in us x s \d+"
)
_PART = _any_of(
    "land property purchase acquisition asking sale build building construction install "
    "installation development setup bau kauf grundstucks investitions"
)
_NOT_OF_A_SITE = _any_of(
    "per pro par por je unit each rate kwh? mwh? gal gallon lit(?:er|re) sq sqft sf ft psf acre "
    "hour(?:ly)? hr day daily night week(?:ly)? month(?:ly)? mo year(?:ly)? yr annual(?:i[sz]ed)? "
    "annum pa monat(?:lich)?e? jahr(?:lich)?e? rent(?:al)? lease operating running recurring opex "
    "maintenance energy electricity fuel gas parking charging session trip travel ports? chargers? "
    "living cent(?:er|re) code id type category class tier level index rank score ratio share pct "
    "percent date notes? comments? source basis status currency"
)
_PORTS = _any_of("ports? chargers? plugs? connectors? evses? chargepoints? ladepunkte")
_MAX = _any_of("max maximum maximale? most limit capacity cap possible allowed")
_OF_PORTS = _any_of(
    "number num no nr n count anzahl of per site total ev dc dcfc fast charging charge"
)
_POWER = _any_of("power leistung puissance potencia")
_GRID = _any_of("grid utility electric(?:al|ity)? transformer feeder hosting netz anschluss")
_SUPPLY = _any_of("available avail spare headroom connection supply service import verfugbare?")
_OF_POWER = _any_of("site lot total in of the est estimated load contracted agreed firm")
_NOT_A_SUPPLY = _any_of(
    f"{_PORTS} stalls? dispensers? per each unit rating rated level dc ac dcfc output "
    f"solar pv battery installed peak used existing demand min minimum {_COST} {_PRICE}"
)
_UNIT_WORD = re.compile(
    rf"(?:{money.CURRENCY})?(?:{money.SCALE})s?|(?:{money.SCALE}|t)?(?:{money.CURRENCY})"
)
"""Such as "usd", "millions" or "keur"."""
_SIGN = r"(?:\b(?:us|ca?|au?|r|s|hk|nz|mx))?\$|(?:\bt)?€|[£¥฿\u20a0-\u20bf]"
_KNOWN_WORD = re.compile(
    rf"(?:(?!\d){_NEUTRAL}|{_TOTAL}|{_COST}|{_PRICE}|{_PART}|usd)+|1|(19|20)\d\d"
)
_PER_SITE = re.compile(r"(?i)per[\W_]*(site|lot|location|station)|pro standort")
_MAX_TITLE_LENGTH = 80
DOUBTFUL = 3
"""The rank of a title with words that are not known."""


class Units(NamedTuple):
    scale: int
    currency: str | None
    unknown: list[str]
    """The words and numbers that were not understood."""


def units_in(title: str) -> Units:
    """Of a title such as "Cost ($000)" or "Kosten (Mio. €)". A scale in doubt is not taken."""
    scales, currencies, unknown = [], set(), []
    title = _PER_SITE.sub(" ", unicodedata.normalize("NFKC", title))
    title = re.sub(r"\d+(?:[,.' ]\d{3}\b)*(?:[,.' ]000)*", _zeros_as_word, title)
    for place, phrase in enumerate(re.split(r"[()\[\];,]", title)):
        words = _title_words(phrase)
        odd = [it for it in words if not (_KNOWN_WORD.fullmatch(it) or _UNIT_WORD.fullmatch(it))]
        for at, word in enumerate(words):
            if not _UNIT_WORD.fullmatch(word):
                continue
            sign = re.search(f"^(?:{money.CURRENCY})|(?:{money.CURRENCY})$", word)
            currencies |= {money.CURRENCIES[sign[0]]} if sign else set()
            if not (rest := word.replace(sign[0], "") if sign else word):
                continue
            # "Ten thousand" is no thousand. A title's first word only names the column.
            before = [each for each in words[0 if place else 1 : at] if each != "of"]
            is_multiple = any(map(str.isdigit, odd)) or any(each in odd for each in before[-1:])
            # "Site B cost" is not in billions, nor "Cost (M and E)" in millions.
            ends_title = word == words[-1] and word != "b" and not (place and odd)
            is_beside_currency = any(
                each in money.CURRENCIES for each in words[max(at - 1, 0) : at + 2]
            )
            is_plain = len(word) > 2 or sign or is_beside_currency or ends_title
            if is_plain and not is_multiple:
                scales.append(1000 if rest == "t" else money.SCALES[rest.removesuffix("s")])
            else:
                unknown.append(word)
        unknown += odd
    if len(scales) > 1:
        unknown += [f"{scale:,}" for scale in scales]
    currency = min(currencies - {"$"}, default=money.DOLLARS if currencies else None)
    return Units(scales[0] if len(scales) == 1 else 1, currency, unknown)


def _zeros_as_word(number: re.Match[str]) -> str:
    digits = re.sub(r"\D", "", number[0])
    words = {"000": " thousand ", "000000": " million ", "000000000": " billion "}
    return words.get(digits.removeprefix("1"), digits)


def cost_rank(title: str) -> int | None:
    """From 0 for the surest; None if the title does not name the cost of a site."""
    words = [word for word in _words(title) if not _UNIT_WORD.fullmatch(word)]
    if (
        not mentions_cost(title)
        or any(re.fullmatch(_NOT_OF_A_SITE, word) for word in words)
        or re.search(
            r"(?i)%|/(?!\s*(?:site|lot|cost|price|capex|usd|eur|[$€]))|betrieb|miet|strom", title
        )
    ):
        return None
    text = re.sub(r"\d+", "0", "".join(words))
    for rank, (needs, allows) in enumerate(
        [
            (_TOTAL, f"{_TOTAL}|{_COST}|{_PRICE}"),
            (_COST, _COST),
            ("", f"{_TOTAL}|{_COST}|{_PRICE}|{_PART}"),
        ]
    ):
        if re.search(needs, text) and re.fullmatch(f"(?:{allows}|{_NEUTRAL}|usd)+", text):
            return rank
    return None if is_price(title) else DOUBTFUL


def mentions_cost(title: str) -> bool:
    word = rf"(?:{_NEUTRAL}|{_PART}|{_TOTAL})*(?:{_COST}|{_PRICE})(?:usd|est)?|.*(?:kosten|preis)"
    return any(each.isalpha() and re.fullmatch(word, each) for each in _words(title))


def is_price(title: str) -> bool:
    """A price is as often that of parking or fuel as that of the site."""
    return not re.search(_COST, "".join(_words(title)))


def limit_rank(title: str) -> int | None:
    """0 if the title names the most ports that a site can hold."""
    text = "".join(_words(title))
    is_limit = (
        re.fullmatch(f"(?:{_PORTS}|{_MAX}|{_OF_PORTS})+", text)
        and re.search(_PORTS, text)
        and re.search(_MAX, text)
        and "chargercap" not in text  # in kW
    )
    return 0 if is_limit else None


def power_rank(title: str) -> int | None:
    """From 0 for the surest; None if the title does not name the power that a site can draw."""
    text, unit = "".join(_power_words(title)), power_unit(title)
    known = f"(?:{_POWER}|{_GRID}|{_SUPPLY}|{_MAX}|{_OF_POWER}|{'|'.join(KW_IN)})+"
    if not re.fullmatch(known, text) or not re.search(f"{_GRID}|{_SUPPLY}|{_MAX}", text):
        return None
    if unit:
        return 0
    # A bare capacity is one of cars, and a bare utility is a company.
    is_power = re.search(f"{_POWER}|{_GRID}", text) and re.search(f"{_SUPPLY}|{_MAX}", text)
    return 1 if is_power else None


def power_unit(title: str) -> str | None:
    """A key of `KW_IN`."""
    found = re.search(rf"(?:\b|max)({'|'.join(KW_IN)})\b", " ".join(_power_words(title)))
    return found[1] if found else None


def may_be_supply(title: str) -> bool:
    """Whether it names a power, and does not say that this is a charger's or the like."""
    words = _power_words(title)
    return bool(power_unit(title)) and not any(re.fullmatch(_NOT_A_SUPPLY, it) for it in words)


def _power_words(title: str) -> list[str]:
    """`parts` would split kW and kVA at the capital."""
    title = re.sub(r"(?i)\b([km]) (w|va)\b", lambda it: f"{it[1]}{it[2]}".lower(), title)
    return _words(re.sub(r"(?:[kK]|M)(?:W[hHp]?|VA)", lambda it: f" {it[0].lower()}", title))


def mentions_ports(title: str) -> bool:
    return any(re.fullmatch(_PORTS, word) for word in _words(title))


def mentions_limit(title: str) -> bool:
    return mentions_ports(title) and any(re.fullmatch(_MAX, word) for word in _words(title))


def _words(title: str) -> list[str]:
    if len(title) > _MAX_TITLE_LENGTH:
        return []
    words = _title_words(_PER_SITE.sub(" ", title))
    return [word for word in words if not re.fullmatch(_SIGN, word)]


def _title_words(title: str) -> list[str]:
    """With signs of currencies. `parts` would split USDm, CapEx and M&E at the wrong letter."""
    title = re.sub(r"(USD|EUR|GBP)(?=[a-z])|CapEx", lambda found: f" {found[0].lower()} ", title)
    pieces = re.split(rf"(?i)({_SIGN}|\b[a-z] ?[&+] ?[a-z]\b)", title)
    return [
        word
        for at, piece in enumerate(pieces)
        for word in ([piece.lower()] if at % 2 else parts(piece))
    ]
