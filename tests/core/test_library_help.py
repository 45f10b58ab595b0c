"""What `help`, `repr` and a type checker tell a programmer."""

import ast
import dataclasses
import doctest
import inspect
import re
import subprocess
import sys

import pytest
from browsing import ROOT

import subpair_core
from subpair_core import Coverage, Oracle, PairTable, Scenario, SubpairError, load_dataset, theory
from subpair_core.city.outlines import neighbourhoods

PUBLIC = {
    name: getattr(module, name) for module in (subpair_core, theory) for name in module.__all__
}
METHODS = {
    f"{name}.{member}": method
    for name, owner in PUBLIC.items()
    if inspect.isclass(owner)
    for member, method in vars(owner).items()
    if inspect.isfunction(method) and not member.startswith("_")
}
REFUSE_NOTHING = {"SubpairError", "piles", "light_overlaps"}


def sections(thing):
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", [*PUBLIC, *METHODS])
def test_a_public_name_documents_its_parameters_result_errors_and_use(name):
    thing = (PUBLIC | METHODS)[name]
    found = sections(thing)
    assert ">>>" in found["Examples"]
    if name in PUBLIC.keys() - REFUSE_NOTHING:
        assert "SubpairError" in found["Raises"]
    if thing is SubpairError:
        return
    signature = inspect.signature(thing)
    heads = re.findall(r"^\S[^:\n]*", found.get("Parameters", ""), flags=re.M)
    assert set(re.findall(r"\w+", " ".join(heads))) >= set(signature.parameters) - {"self"}
    if inspect.isfunction(thing) and signature.return_annotation is not None:
        assert found["Returns"].strip()


def test_results_have_a_short_repr():
    dataset, f = load_dataset(), Coverage([[1, 0, 0], [0, 1, 1]], [500, 600, 7])
    oracle = Oracle(len, size=4, max_set_size=2)
    oracle.singles()
    assert repr(f) == "<Coverage: 2 sites, 3 points, demand 1,107>"
    assert repr(oracle) == "<Oracle: 4 sites, sets of up to 2, 4 calls>"
    assert repr(PairTable(f)) == "<PairTable: 2 sites>"
    assert repr(dataset).startswith("<Dataset 'uber-lyft-2024-12': 263 zones, 263 sites, ")
    for each in (dataset, dataset.zones, dataset.about, neighbourhoods(), theory.piles()):
        assert len(repr(each)) < 300


def test_type_checkers_see_the_parameters_that_a_scenario_has():
    tree = ast.parse(inspect.getsource(Scenario))
    typed = next(each for each in ast.walk(tree) if getattr(each, "name", "") == "__init__")
    names = [each.name for each in dataclasses.fields(Scenario)]
    assert [each.arg for each in typed.args.args[1:]] == names
    assert list(inspect.signature(Scenario).parameters) == names


TYPES = """
from typing import assert_type
from subpair_core import Scenario
loose = Scenario(n="3", keep=None, ban=[164, "4"], target=None, algorithms=["greedy"])
assert_type(loose.n, int)
assert_type(loose.ban, tuple[str, ...])
assert_type(loose.target, float)
Scenario(n=[3])  # type: ignore[arg-type]
Scenario(stations=3)  # type: ignore[call-arg]
"""


@pytest.mark.slow
def test_the_examples_in_the_manual_pass_mypy(tmp_path):
    (tmp_path / "scenario_types.py").write_text(TYPES)
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        if examples := doctest.DocTestParser().get_examples(page.read_text(encoding="utf-8")):
            code = "".join(each.source for each in examples)
            (tmp_path / f"manual_{page.stem}.py").write_text(code, encoding="utf-8")
    assert (tmp_path / "manual_library.py").exists()
    options = ["--allow-untyped-defs", "--allow-untyped-calls", "--follow-imports=silent"]
    cache = ROOT / ".mypy_cache" / "manual"
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", *options, f"--cache-dir={cache}", *tmp_path.glob("*.py")],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert checked.returncode == 0, checked.stdout + checked.stderr
