"""Plans that were saved in each format version open with the same stations and terms.

`plans/1` was written by `subpair invest FLAGS --save ... --plan-file ... --json`, with the flags in
its `results.json`, on the list `lots` of the release `5cb1e8a`. It must never be written again.
"""

import json
import shutil

import pytest
from releases import FOLDER

from subpair_core.charging.keeping import saved

CASES = [
    pytest.param(path.parent, name, then, id=f"{path.parent.name} {name}")
    for path in sorted(FOLDER.glob("plans/*/results.json"))
    for name, then in json.loads(path.read_text(encoding="utf-8")).items()
]


def test_todays_format_has_records():
    assert str(saved.FORMAT_VERSION) in {each.values[0].name for each in CASES}


@pytest.mark.parametrize(("folder", "name", "then"), CASES)
def test_a_saved_plan_opens_whole(subpair, home, folder, name, then):
    shutil.copytree(FOLDER / "5cb1e8a/home/sites", home / "sites")
    shutil.copytree(folder / "home/plans", home / "plans")
    file = folder / f"{name}{saved.FILE_ENDING}"
    for plan in (saved.load_plan(name), saved.read_saved(file.read_bytes(), name)):
        assert plan.signature._asdict() == then["signature"]
        assert then["terms"].items() <= plan.request.spelled().items()
    # Its share was recorded on the mean day.
    now = subpair.json("judge", name, "--seconds=0", "--swing=0")
    stations = {str(it["id"]): [it["ports"], it.get("ports_by_year")] for it in now["stations"]}
    assert (stations, now["cost"]) == (then["stations"], then["cost"])
    assert now["served"] == pytest.approx(then["served"], rel=0.005)
    assert "changed since" not in str(now["warnings"])
