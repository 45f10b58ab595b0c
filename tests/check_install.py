"""Install Subpair as a user would, away from the checkout. Slow, so only CI runs it unasked."""

import json
import subprocess
import sys
import venv
import zipfile

import pytest
from browsing import ROOT, serving
from pixels import drawn, golden

from subpair_app.web.widgets.navigation import PAGES


def call(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    return folder / "bin"


def test_the_wheel_adds_only_its_own_names(wheel):
    top = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {name for name in top if not name.endswith(".dist-info")} == {
        "subpair_app",
        "subpair_core",
    }


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_is_the_same_product(source, wheel, programs, subpair, page, tmp_path):
    call(programs / "pip", "uninstall", "--quiet", "--yes", "subpair")
    call(
        programs / "pip",
        "install",
        "--quiet",
        wheel if source == "wheel" else f"git+{ROOT.as_uri()}",
    )
    theirs = json.loads(call(programs / "subpair", "solve", "--json", cwd=tmp_path))
    for name, ours in subpair.json("solve")["algorithms"].items():
        assert theirs["algorithms"][name]["stations"] == ours["stations"]
        assert theirs["algorithms"][name]["rides_covered"] == pytest.approx(ours["rides_covered"])

    with serving([programs / "subpair", "--port"], cwd=tmp_path) as (url, _):
        page.goto(url)
        assert golden(drawn(page)).mean() > 0.05
        assert page.get_by_role("button", name="Deploy").count() == 0
        page.get_by_role("slider", name="Stations", exact=True).press("ArrowRight")
        page.locator(".heading h1", has_text="26 stations").wait_for()
        for name in list(PAGES)[1:]:
            page.goto(f"{url}/{name}")
            page.locator(".heading h1").wait_for()
            assert page.get_by_test_id("stException").count() == 0
