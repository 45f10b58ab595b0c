"""Results in a notebook, and the tour in docs."""

import ast
import json
import re
from dataclasses import replace
from html import unescape

import pytest
from browsing import ROOT

from subpair_core import Oracle, Scenario, SubpairError, invest, load_dataset, select, solve
from subpair_core.html_tables import MAX_ROWS
from subpair_core.studies.experiments import PAPER_FIGURES, reproduce

MARKUP = '<img src="x"> & co'


def rows_of(result):
    rows = re.findall(r"<tr>(<td>.*?)</tr>", result._repr_html_())
    return [[unescape(cell) for cell in re.findall(r"<td>(.*?)</td>", row)] for row in rows]


def test_a_run_shows_its_elements_as_text():
    run = select(Oracle(lambda words: len("".join(words)), elements=["a", MARKUP]), 2)
    assert rows_of(run) == [["1", "1", MARKUP], ["2", "0", "a"]]
    assert "<img" not in run._repr_html_()


def test_a_long_table_says_that_it_is_cut():
    run = select(Oracle(len, 70), 70, "uninformed")
    assert len(rows_of(run)) == MAX_ROWS and "of 70 rows" in run._repr_html_()


def test_names_and_warnings_stay_text_in_a_plan_and_an_investment():
    city = load_dataset()
    city = replace(
        city,
        sites=replace(city.sites, names=(MARKUP,) * len(city.sites)),
        about=replace(city.about, name=MARKUP, warnings=(f"Modelled by {MARKUP}",)),
    )
    plan, investment = solve(Scenario(n=2), city), invest(Scenario(), "1M", dataset=city)
    for result in (plan, investment):
        assert MARKUP in rows_of(result)[-1] and "<img" not in result._repr_html_()
        assert "Modelled by &lt;img" in result._repr_html_()
    assert rows_of(plan)[0][:3] == ["greedy", "2", f"{plan.shown.rides_covered:,.0f}"]
    assert f"{investment.served:.1%}" in investment._repr_html_()


def test_a_plan_gives_each_algorithms_stations_as_points():
    plan = solve(Scenario(n=4, keep=[164]))
    for name, selection in plan.algorithms.items():
        frame = plan.to_geodataframe(name)
        assert frame.crs == "EPSG:4326" and frame["id"].tolist() == selection.stations
        assert (frame.get_coordinates() == plan.dataset.sites.lon_lat[selection.sites]).all(
            axis=None
        )
        assert frame["gain"].sum() + plan.kept_rides == pytest.approx(selection.rides_covered)
    with pytest.raises(SubpairError, match="no algorithm 'refined'"):
        plan.to_geodataframe("refined")


def test_a_plan_without_new_stations_has_an_empty_frame():
    plan = solve(Scenario(keep=[164], target=0.01))
    assert plan.to_geodataframe().empty and len(rows_of(plan)) == len(plan.algorithms)


@pytest.mark.slow
def test_a_schedule_gives_its_ports_by_year():
    found = invest(Scenario(), "2M", years="2027-2028")
    frame = found.to_geodataframe()
    assert frame["cost"].sum() == found.cost
    for station, row, cells in zip(found.stations, frame.itertuples(), rows_of(found), strict=True):
        assert (row.id, row.geometry.x, row.geometry.y) == (station.id, station.lon, station.lat)
        assert {2027: row.ports_2027, 2028: row.ports_2028} == station.ports_by_year
        assert cells[2:4] == [str(row.ports_2027), str(row.ports)]


@pytest.mark.slow
def test_the_tour_runs_and_gives_the_figures_of_reproduce():
    cells = json.loads((ROOT / "docs" / "tour.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in (each for each in cells if each["cell_type"] == "code"):
        assert cell["outputs"] == [] and cell["execution_count"] is None
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), cell["id"], "exec"), names)
        shown = eval(compile(ast.Expression(last.value), cell["id"], "eval"), names)
        assert shown is names.get("breach") or "<div" in shown._repr_html_()
    assert names["breach"].after > names["breach"].before
    assert names["figures"]["paper"].to_dict() == PAPER_FIGURES
    assert names["figures"]["here"].to_dict() == pytest.approx(reproduce(load_dataset()))
    evening, sight = names["evening"], names["sight"]
    blind = evening.value(select(evening, 25, "uninformed").order) / names["full"]
    assert sight.loc[0].tolist() == pytest.approx([blind] * 3)
    assert sight.loc[24].tolist() == pytest.approx([1] * 3)
    assert names["box"].value([3, 160, 200]) == pytest.approx(evening.value([3, 160, 200]))
