"""Files as portals, GIS programs, bike-share systems and fleet logs write them.

A case in cases.json runs `setup`, `args` and `then`. In `expect`, `exit` is the status. `mentions`
lists words of which the messages of `args` must hold one; for `warned` any step's will do, and for
`noted` its notes too. `unwarned` and `unnoted` list words that they must not hold. Other keys are
JSON fields, or are spelled out in `fits`.
"""

import json
from pathlib import Path

import pytest

from subpair_app.cli import main
from subpair_core.charging.search import effort

CASES = [
    case | {"folder": listing.parent}
    for listing in sorted(Path(__file__).parent.glob("*_files/cases.json"))
    for case in json.loads(listing.read_text(encoding="utf-8"))
]


def without_file_names(sentences):
    text = " ".join(sentences)
    for file in Path.cwd().iterdir():
        text = text.replace(file.name, "")
    return text.lower()


def outcome(arguments, capsys):
    status = main(arguments)
    printed = capsys.readouterr()
    fields = json.loads(printed.out) if status == 0 else {}
    said = without_file_names([printed.err, *fields.get("warnings", [])])
    notes = without_file_names([*fields.get("notes", []), *fields.get("travel_notes", [])])
    greedy = fields.get("algorithms", {}).get("greedy", {})
    if "served" in fields:
        fields["ports"] = sum(each["ports"] for each in fields["stations"])
    return fields | greedy | {"exit": status, "said": said, "notes": notes}


def holds_one_of(words, text):
    return any(word.lower() in text for word in ([words] if isinstance(words, str) else words))


def fits(expect, found, then=None):
    if "any_of" in expect:
        return any(fits(each, found, then) for each in expect["any_of"])
    if found is None or found["exit"] != expect.get("exit", 0):
        return False
    checks = {
        "mentions": lambda words: holds_one_of(words, found["said"]),
        "warned": lambda words: holds_one_of(words, found["all_said"]),
        "noted": lambda words: holds_one_of(words, found["all_said"] + found["all_notes"]),
        "unwarned": lambda words: not holds_one_of(words, found["said"]),
        "unnoted": lambda words: not holds_one_of(words, found["said"] + found["notes"]),
        "max_served": lambda most: found["served"] <= most,
        "min_served_before": lambda least: found["served_before"] >= least,
        "then": lambda inner: fits(inner, then),
        "min_share": lambda least: found["share_covered"] >= least,
        "plan_cost": lambda cost: found.get("cost") == pytest.approx(cost),
        "first_at": lambda lon_lat: (
            [found["places"][0][axis] for axis in ("lon", "lat")]
            == pytest.approx(lon_lat, abs=0.002)
        ),
        "columns_omit": lambda role: role not in found["columns"],
        "stations": lambda ids: set(map(str, found["stations"])) == set(map(str, ids)),
        "kept": lambda ids: set(map(str, found["kept"])) == set(map(str, ids)),
    }
    return all(
        checks[key](wanted) if key in checks else found.get(key) == pytest.approx(wanted)
        for key, wanted in expect.items()
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_an_ordinary_file_is_read_rightly_or_refused_by_its_cause(case, capsys, monkeypatch):
    monkeypatch.chdir(case["folder"])
    monkeypatch.setattr(effort, "FIXED_WORK", 1e6)
    setup = outcome(case["setup"], capsys) if "setup" in case else None
    assert setup is None or setup["exit"] == 0, setup
    arguments = case["args"]
    if "{first_station}" in arguments:
        first = outcome(["solve", "--dataset", "c", "-n", "1", "--json"], capsys)["stations"][0]
        arguments = [each.replace("{first_station}", str(first)) for each in arguments]
    found = outcome(arguments, capsys)
    then = outcome(case["then"], capsys) if "then" in case and not found["exit"] else None
    steps = [step for step in (setup, found, then) if step]
    found |= {f"all_{key}": " ".join(step[key] for step in steps) for key in ("said", "notes")}
    assert fits(case["expect"], found, then), (found, then)
