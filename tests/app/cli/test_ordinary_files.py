"""Files as portals, GIS programs, bike-share systems and fleet logs write them.

A case in cases.json runs `setup`, `args` and `then`. In `expect`, `exit` is the status,
`mentions` lists words of which the messages must hold one, and other keys are JSON fields.
"""

import json
from pathlib import Path

import pytest

from subpair_app.cli import main

FOLDER = Path(__file__).parent / "ordinary_files"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


def outcome(arguments, capsys):
    status = main(arguments)
    printed = capsys.readouterr()
    fields = json.loads(printed.out) if status == 0 else {}
    said = " ".join([printed.err, *fields.get("warnings", [])])
    for file in (each for each in arguments if (FOLDER / each).is_file()):
        said = said.replace(file, "")
    greedy = fields.get("algorithms", {}).get("greedy", {})
    return fields | greedy | {"exit": status, "said": said.lower()}


def fits(expect, found, then=None):
    if "any_of" in expect:
        return any(fits(each, found, then) for each in expect["any_of"])
    if found is None or found["exit"] != expect.get("exit", 0):
        return False
    checks = {
        "mentions": lambda words: any(
            word.lower() in found["said"] for word in ([words] if isinstance(words, str) else words)
        ),
        "then": lambda inner: fits(inner, then),
        "min_share": lambda least: found["share_covered"] >= least,
        "columns_omit": lambda role: role not in found["columns"],
        "stations": lambda ids: set(map(str, found["stations"])) == set(map(str, ids)),
        "kept": lambda ids: set(map(str, found["kept"])) == set(map(str, ids)),
    }
    return all(
        checks[key](wanted) if key in checks else found[key] == pytest.approx(wanted)
        for key, wanted in expect.items()
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_an_ordinary_file_is_read_rightly_or_refused_by_its_cause(case, capsys, monkeypatch):
    monkeypatch.chdir(FOLDER)
    if "setup" in case:
        assert outcome(case["setup"], capsys)["exit"] == 0
    arguments = case["args"]
    if "{first_station}" in arguments:
        first = outcome(["solve", "--dataset", "c", "-n", "1", "--json"], capsys)["stations"][0]
        arguments = [each.replace("{first_station}", str(first)) for each in arguments]
    found = outcome(arguments, capsys)
    then = outcome(case["then"], capsys) if "then" in case and not found["exit"] else None
    assert fits(case["expect"], found, then), (found, then)
