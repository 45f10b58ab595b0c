"""Column names as people spell them."""

import re
import unicodedata

MISSING = {"", "nan", "none", "null", "na", "n/a", "#n/a", "<na>", "\\n", "-"}

_PICKUP = "(tpep|lpep|trip)?(pickup|pu|start|started|origin|from)"
_WHEN = "(datetime|timestamp|time|date|hour|hourofday|timeofday|at|ts|dt)(utc|local)?"
_WHERE = (
    "(location|zone|taxizone|area|communityarea|district|region|tract|cell)(id|no|number|code)?"
)

# For each role, patterns from the surest to the vaguest.
PATTERNS = {
    "when": (
        _PICKUP + _WHEN,
        f"(trip|ride|local)?{_WHEN}|day|when|hourstart",
        f"request(ed)?{_WHEN}",
    ),
    "zone": (_PICKUP + _WHERE, _WHERE),
    "lon": (_PICKUP + "(centroid)?(longitude|long|lon|lng)", "longitude|long|lon|lng", "x"),
    "lat": (_PICKUP + "(centroid)?(latitude|lat)", "latitude|lat", "y"),
    "count": (
        "(total|n|num|numberof)?(trip|ride|pickup)s?(count)?|demand|count|counts|cnt",
        "weight|n|population",
    ),
    "origin": (
        "(from|origin|source|start|pu|pickup|site|station)(zone|location)?(id|name)?",
        "name",
    ),
    "target": (
        "(to|destination|dest|target|end|do|dropoff)(zone|location)?(id|name)?",
        "zone(id)?",
    ),
    "duration": (
        "(mean|avg|median)?(travel|drive|driving)?(time|duration)?(in)?(min(ute)?s?|sec(ond)?s?)?(?<=.)",
    ),
    "id": ("(site|station|point|zone|location)?id|code", "objectid|fid"),
    "name": (
        "(site|station|point|zone|area|place|location)?name|label",
        "zone|community|neighbou?rhood|district",
    ),
    "group": ("borough|boro|boroname|group", "region|side|ward|county|district"),
}

_TLC_ONLY = {
    "vendorid",
    "vendorname",
    "dispatchingbasenum",
    "hvfhslicensenum",
    "tpeppickupdatetime",
    "lpeppickupdatetime",
    "trippickupdatetime",
}


def plain(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def tiers(header: list[str], role: str) -> list[list[int]]:
    """The columns whose names suit `role`, in groups from the surest to the vaguest."""
    # A unit in brackets, as in "Latitude (deg)", is not part of the name.
    names = [plain(re.sub(r"\s*[(\[].*[)\]]\s*$", "", name)) for name in header]
    groups = (
        [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]
        for pattern in PATTERNS[role]
    )
    return [group for group in groups if group]


def first_named(header: list[str], role: str) -> int | None:
    return next((group[0] for group in tiers(header, role)), None)


def known_roles(row: list[str]) -> int:
    return sum(bool(tiers(row, role)) for role in PATTERNS)


def is_tlc_layout(header: list[str]) -> bool:
    return not _TLC_ONLY.isdisjoint(map(plain, header))


def canonical_id(value: object) -> str:
    """The same for 7, 7.0, "007" and " 7,0 "; empty for the usual signs of a missing value."""
    text = unicodedata.normalize("NFKC", str(value)).strip().casefold()
    if whole := re.fullmatch(r"0*([0-9]+)([.,]0*)?", text):
        return whole[1]
    if re.fullmatch(r"\d([.,]\d+)?e\+\d\d?", text):
        return f"{float(text.replace(',', '.')):.15g}"
    return "" if text in MISSING else text
