import errno
import json
import os
import subprocess
import sys
import zipfile

import pytest
from browsing import ROOT
from samples import AWKWARD, small_city, table, write

from subpair_core import SubpairError, load_dataset
from subpair_core.city.storage import file_format, store


def test_a_dataset_is_replaced_only_on_request_and_can_be_removed(subpair, tmp_path):
    small_city(subpair, tmp_path)
    other = write(tmp_path, table())
    assert "--replace" in subpair.refusal("import", other, "--name", "town")
    assert len(load_dataset("town").zones) == 3
    subpair.text("import", other, "--name", "town", "--replace")
    assert len(load_dataset("town").zones) == 263
    assert subpair.json("list")["datasets"][-1]["files"] == ["trips.csv"]
    subpair.text("remove", "town")
    assert "'town'" in subpair.refusal("solve", "--dataset", "town")
    assert "bundled" in subpair.refusal("import", other, "--name", "yellow-2025-01", "--replace")


@pytest.mark.parametrize("name", ["../../out", "/tmp/out", "C:\\out", "..", *AWKWARD])
def test_names_stay_text_and_stay_in_the_folder(name, subpair, tmp_path, home):
    small_city(subpair, tmp_path, name)
    assert load_dataset(name).about.name == name
    assert [path.parent for path in tmp_path.rglob("*.zip")] == [home / "datasets"]


def test_a_full_disk_leaves_what_was_there(subpair, tmp_path, home, monkeypatch):
    small_city(subpair, tmp_path)
    before = {path: path.read_bytes() for path in home.glob("*/*")}

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "No space" in subpair.refusal(
        "import", write(tmp_path, table()), "--name", "town", "--replace"
    )
    assert {path: path.read_bytes() for path in home.glob("*/*")} == before


@pytest.mark.slow
def test_a_kill_while_writing_leaves_what_was_there(subpair, tmp_path):
    small_city(subpair, tmp_path)
    script = "import os; os.fsync = lambda _: os._exit(9); import subpair_app.__main__"
    flags = ["import", write(tmp_path, table()), "--name", "town", "--replace"]
    assert subprocess.run([sys.executable, "-c", script, *flags], cwd=ROOT).returncode == 9
    assert (len(load_dataset("town").zones), store.listing()[1]) == (3, {})


def test_damaged_and_newer_datasets_are_named_and_the_others_open(subpair, tmp_path, home):
    for name in ("cut", "future", "good"):
        small_city(subpair, tmp_path, name)
    cut, future, _ = sorted(home.glob("*/*.zip"))
    cut.write_bytes(cut.read_bytes()[:200])
    with zipfile.ZipFile(future, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format_version": 99}))
    assert "'cut' is damaged" in subpair.refusal("solve", "--dataset", "cut")
    assert "newer format version 99" in subpair.refusal("solve", "--dataset", "future")
    assert set(subpair.json("list")["damaged"]) == {cut.name, future.name}
    assert subpair.json("solve", "--dataset", "good")["total_demand"] == 1.5
    subpair.text("remove", "cut")
    subpair.text("remove", future.name)
    assert subpair.json("list")["damaged"] == {}


def test_format_version_1_opens(home):
    """Written out by hand, so that a change of the writer cannot hide a break."""
    manifest = {
        "format_version": 1,
        "name": "v1",
        "title": "v1",
        "source": "s",
        "new_york": False,
        "warnings": ["w"],
        "provenance": {},
        "days": [1],
    }
    (home / "datasets").mkdir(parents=True)
    with zipfile.ZipFile(home / "datasets/v1-3bfc269594.zip", "w") as archive:
        archive.writestr("manifest.json", json.dumps(manifest))
        archive.writestr(
            "zones.csv", "id,name,group,lon,lat,x,y\na,A,G,11,48,0,0\nb,B,,11.1,48,7000,0\n"
        )
        archive.writestr("sites.csv", "id,name,group,lon,lat,x,y\ns,S,G,11,48,0,0\n")
        archive.writestr("demand.csv", "any_any\n3\n4.5\n")
    dataset = load_dataset("v1")
    assert (dataset.demand().tolist(), dataset.sites.ids, dataset.about.warnings) == (
        [3, 4.5],
        ("s",),
        ("w",),
    )


def test_fractions_of_trips_are_stored_exactly(subpair, tmp_path):
    points = write(tmp_path, "lon,lat,weight\n11.5,48.1,0.1\n11.6,48.1,2.75\n")
    subpair.text("import", points, "--name", "x")
    assert load_dataset("x").demand().tolist() == [0.1, 2.75]


def test_the_very_next_format_version_is_refused():
    file_format.read_manifest(json.dumps({"format_version": file_format.FORMAT_VERSION}))
    with pytest.raises(SubpairError, match="upgrade"):
        file_format.read_manifest(json.dumps({"format_version": file_format.FORMAT_VERSION + 1}))
