import errno
import os
import signal
import stat
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import pytest
from browsing import ROOT
from samples import small_city, table, write

from subpair_core import load_dataset
from subpair_core.city.storage import store
from subpair_core.city.storage.safe_writing import AlreadyThere, write_safely
from subpair_core.city.storage.shelf import Shelf


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("has_links", [True, False])
def test_of_two_imports_of_one_name_one_is_told(has_links, subpair, tmp_path, home, monkeypatch):
    small_city(subpair, tmp_path)
    town, both_writing = load_dataset("town"), Barrier(2, timeout=30)
    monkeypatch.setattr(Shelf, "require_free", lambda *_: both_writing.wait())
    if not has_links:
        monkeypatch.setattr(os, "link", failing(errno.EPERM))
    rivals = [replace(town, about=replace(town.about, name="x", title=each)) for each in "ab"]
    with ThreadPoolExecutor(2) as pool:
        errors = [job.exception() for job in [pool.submit(store.save_dataset, r) for r in rivals]]
    winner = errors.index(None)
    assert isinstance(errors[1 - winner], AlreadyThere)
    assert "'x' exists" in str(errors[1 - winner])
    assert load_dataset("x").about.title == "ab"[winner]
    assert len(list(home.glob("*/*"))) == 2


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o007, 0o660), (0o077, 0o600)])
def test_datasets_follow_the_umask(umask, mode, subpair, tmp_path, home):
    before = os.umask(umask)
    try:
        small_city(subpair, tmp_path)
    finally:
        os.umask(before)
    assert [stat.S_IMODE(path.stat().st_mode) for path in home.glob("*/*")] == [mode]


@pytest.mark.parametrize("closed", [(zipfile, "ZipFile"), (os, "scandir")])
def test_no_permission_is_not_called_damage(closed, subpair, tmp_path, monkeypatch):
    small_city(subpair, tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(*closed, failing(errno.EACCES))
        (fault,) = store.listing()[1].values()
    assert "Permission denied" in fault
    assert "damaged" not in fault


def test_a_failed_write_leaves_the_old_report(subpair, tmp_path, monkeypatch):
    report = write(tmp_path, "old", "report.html")
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    assert "No space" in subpair.refusal("solve", "-n1", "--report", report)
    assert (report.read_text(), list(tmp_path.iterdir())) == ("old", [report])


def test_replacing_keeps_a_link_and_on_request_the_mode(tmp_path):
    file, link = write(tmp_path, "old"), tmp_path / "link"
    file.chmod(0o640)
    link.symlink_to(file)
    write_safely(link, b"new", replace=True, keep_mode=True)
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == ("new", 0o640)
    assert link.is_symlink()


WHILE_WRITING = "os.fsync = end"
WHILE_READING = """
from subpair_core.importing.trips import importer

def read(*_, **__):
    with tempfile.TemporaryDirectory():
        end()

importer.import_dataset = read
"""


@pytest.mark.slow
@pytest.mark.parametrize("moment", [WHILE_WRITING, WHILE_READING], ids=["writing", "reading"])
def test_sigterm_leaves_no_scratch(moment, tmp_path, home):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    script = (
        "import os, signal, tempfile; end = lambda *_: signal.raise_signal(signal.SIGTERM)\n"
        f"{moment}\nimport subpair_app.__main__"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "import", write(tmp_path, table()), "--name", "x"],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(scratch)},
    )
    assert done.returncode == -signal.SIGTERM
    assert [*scratch.iterdir(), *home.glob("*/*")] == []
