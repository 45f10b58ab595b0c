"""Odd names, full disks and damaged stored files."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from samples import write

from subpair_app.cli.output import PlainOutput
from subpair_core.city.storage import shelf

LOTS = "Name,Latitude,Longitude,Cost\nMidtown,40.749,-73.985,1000\nQueens,40.73,-73.86,2000\n"


@pytest.mark.parametrize("control", ["\x1b[2J", "\x1b]0;title\x07", "\x9b", "\u202e"])
def test_no_control_character_of_a_file_is_printed(control, subpair, tmp_path, monkeypatch):
    monkeypatch.setattr(PlainOutput, "isatty", lambda _: True)
    text = LOTS.replace("Cost", f"Cost {control}").replace("Midtown", f"Mid{control}town")
    file = write(tmp_path, text)
    printed = (
        subpair.text("sites", file, "--name", "lots", "--cost-column", f"Cost {control}"),
        subpair.text("list"),
        subpair.text("solve", "--sites", "lots", "-n", 2),
        subpair.refusal("sites", tmp_path / f"no{control}.csv", "--name", "other"),
    )
    assert control[0] not in "".join(printed)
    assert all("\ufffd" in each for each in printed[:2])


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="It needs a device that is full.")
def test_a_full_disk_gives_one_line():
    program = "import sys; from subpair_app.cli import main; sys.exit(main(['list', '--json']))"
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-c", program], stdout=full, stderr=subprocess.PIPE)
    assert done.stderr == b"subpair: Cannot write the output: No space left on device.\n"
    assert done.returncode == 2


def stored_with(subpair, tmp_path, part, change):
    for name in ("bad", "good"):
        subpair.text("sites", write(tmp_path, LOTS), "--name", name)
    path = next(shelf.home().glob("sites/bad-*"))
    files = shelf.read_archive(path)
    change(content := json.loads(files[part]))
    shelf.write_archive(path, files | {part: json.dumps(content)}, replace=True)


@pytest.mark.parametrize(
    "facts",
    [{"warnings": None}, {"notes": [None]}, {"rows_dropped": {"far": None}}, {"x": float("nan")}],
)
def test_a_list_with_bad_facts_is_named_and_the_others_are_listed(facts, subpair, tmp_path):
    stored_with(subpair, tmp_path, "manifest.json", lambda it: it["provenance"].update(facts))
    assert "is damaged" in subpair.text("list")
    assert [each["name"] for each in subpair.json("list")["site_lists"]] == ["good"]


@pytest.mark.parametrize("cost", [float("inf"), -1])
def test_a_list_with_an_impossible_cost_is_damaged(cost, subpair, tmp_path):
    stored_with(subpair, tmp_path, "numbers.json", lambda it: it.update(cost=[cost, 1]))
    assert "is damaged" in subpair.refusal("solve", "--sites", "bad", "-n", 2, "--json")


def test_a_write_clears_only_old_drafts(subpair, tmp_path):
    (folder := shelf.home() / "datasets").mkdir(parents=True)
    old, recent, foreign = (folder / f".{name}.part" for name in ("a" * 16, "b" * 16, "mine"))
    for path in (old, recent, foreign):
        path.touch()
    for path in (old, foreign):
        os.utime(path, (0, 0))
    subpair.text("sites", write(tmp_path, LOTS), "--name", "lots")
    assert set(folder.iterdir()) == {recent, foreign}
