"""The records that each release wrote of itself, through tests/released/record.py."""

import json
import re

import pytest
from browsing import ROOT

FOLDER = ROOT / "tests/released"
RECORDS = {
    path.parent.name: json.loads(path.read_text())
    | json.loads(path.with_name("results.json").read_text())
    for path in sorted(FOLDER.glob("*/surface.json"))
}


def each_release(section):
    """Run a test for each release that has this section of records, given as `released`."""
    cases = [pytest.param(it[section], id=name) for name, it in RECORDS.items() if section in it]
    assert cases, section
    return pytest.mark.parametrize("released", cases)


def each_case(section, is_slow=lambda case: False):
    """Run a test for each entry of this section, in every release that has it."""
    cases = [
        pytest.param(
            name, case, found, id=f"{name} {case}", marks=pytest.mark.slow if is_slow(case) else ()
        )
        for name, each in RECORDS.items()
        for case, found in each.get(section, {}).items()
    ]
    assert cases, section
    return pytest.mark.parametrize(("release", "case", "released"), cases)


def lost_fields(today, released):
    """Drivers' means are null where nobody is served, which a better plan may mend."""
    lost = {*released} - {*today}
    return sorted(each for each in lost if not re.fullmatch(r"\.drivers\[\]\.mean_\w+: null", each))
