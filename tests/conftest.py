import json
import os
from functools import cache

import pytest
from browsing import ROOT, ServerLog, find_chromium, serving, thrifty_chromium
from streamlit.components.v2 import manifest_scanner
from visiting import end_visits

from subpair_app.cli import main


def pytest_configure():
    # The workers inherit this. They fill the cores, so a second BLAS thread would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker("browser")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"No test may be skipped in CI. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session", autouse=True)
def packages_are_scanned_once():
    """Each new AppTest looks for components in every package, which takes longer than a page."""
    with pytest.MonkeyPatch.context() as patch:
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keep every test away from the real data folder."""
    monkeypatch.setenv("SUBPAIR_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("SUBPAIR_READ_ONLY", raising=False)
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def no_job_outlives_its_test():
    yield
    end_visits()


@pytest.fixture(autouse=True)
def nothing_falls_into_the_net(caplog):
    """The pages catch every error and log it. A test that expects one calls `caplog.clear()`."""
    yield
    caught = [each for each in caplog.get_records("call") if each.name == "subpair"]
    assert not caught, caught[0].exc_text


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("The public source files are not in ../shared; see data/README.md.")
    return folder


class Command:
    def __init__(self, capsys):
        self._capsys = capsys

    def text(self, *arguments):
        status = main([str(each) for each in arguments])
        printed = self._capsys.readouterr()
        assert status == 0, printed.err
        return printed.out

    def json(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def refusal(self, *arguments):
        status = main([str(each) for each in arguments])
        printed = self._capsys.readouterr()
        assert (status, printed.out, printed.err.count("\n")) == (2, "", 1), printed
        return printed.err


@pytest.fixture
def subpair(capsys):
    return Command(capsys)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        pytest.skip("Browser tests need Chromium on the PATH, or its path in SUBPAIR_CHROMIUM.")
    with thrifty_chromium() as running:
        yield running


@pytest.fixture(scope="session")
def shared_server(browser, tmp_path_factory):
    log = ServerLog()
    with serving(log=log, SUBPAIR_HOME=str(tmp_path_factory.mktemp("served"))) as (url, _):
        yield url, log


@pytest.fixture
def server(shared_server):
    """A dashboard's URL. The test fails if the server logs an error meanwhile."""
    url, log = shared_server
    yield url
    log.require_clean()


@pytest.fixture
def page(browser):
    """A browser tab. The test fails if it asks anything of another host."""
    tab = browser.new_page(viewport={"width": 1440, "height": 900})
    tab.set_default_timeout(90_000)
    requests = []
    tab.on("request", lambda request: requests.append(request.url))
    yield tab
    tab.close()
    local = ("http://127.0.0.1:", "data:", "blob:", "file:")
    assert [url for url in requests if not url.startswith(local)] == []
