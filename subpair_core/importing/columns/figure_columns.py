"""Which titles in a list of sites speak of a site's cost, or of the ports that it can hold."""

import re

from subpair_core.importing.values.amounts import UNIT_WORD, title_words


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
_MAX_TITLE_LENGTH = 80
DOUBTFUL = 3
"""The rank of a title with words that are not known."""


def cost_rank(title: str) -> int | None:
    """From 0 for the surest; None if the title does not name the cost of a site."""
    words = [word for word in _words(title) if not UNIT_WORD.fullmatch(word)]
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


def mentions_ports(title: str) -> bool:
    return any(re.fullmatch(_PORTS, word) for word in _words(title))


def _words(title: str) -> list[str]:
    if len(title) > _MAX_TITLE_LENGTH:
        return []
    title = re.sub(r"(?i)per[\W_]*(site|lot|location|station)|pro standort", " ", title)
    return title_words(title)
