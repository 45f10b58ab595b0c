"""Plans as vendors and registers write them. Each is the same plan, unless a test says not."""

import openpyxl
import pytest

from subpair_core import SubpairError, load_dataset
from subpair_core.importing.options import Condition, ImportOptions
from subpair_core.importing.sites.existing import existing_stations
from subpair_core.importing.sites.proposal_format import packed, unpacked
from subpair_core.importing.sites.proposals import read_proposal

PLACES = ["Pier,40.7590,-73.9950", "Yard,40.6900,-73.9700", "Depot,40.7500,-73.8700"]
FOURTH = "Mall,40.8300,-73.9100"


def written(tmp_path, header, *rows, places=PLACES, more=()):
    lines = [f"Name,Lat,Lon,{header}", *map(",".join, zip(places, rows, strict=True)), *more]
    (file := tmp_path / "offer.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return file


@pytest.fixture
def read(tmp_path):
    def plan(header, *rows, places=PLACES, more=(), where=(), **options):
        file = written(tmp_path, header, *rows, places=places, more=more)
        asked = ImportOptions(where=tuple(map(Condition.of, where)), **options)
        return read_proposal(load_dataset(), file, asked)

    return plan


@pytest.mark.parametrize(
    ("header", "rows", "source"),
    [
        ("Ports", ["8", "6", "4"], "Ports"),
        ("Existing stalls,Proposed stalls", ["2,8", "0,6", "10,4"], "Proposed stalls"),
        ("L2 ports,DCFC ports,Total ports", ["4,8,12", "0,6,6", "2,4,6"], "DCFC ports"),
        ("AC sockets,Total plugs", ["4,12", "0,6", "2,6"], "Total plugs − AC sockets"),
        (
            "Dispensers,Plugs per dispenser",
            ["4,2", "3,2", "4,1"],
            "Dispensers × Plugs per dispenser",
        ),
        ("Chargers,Connectors", ["4,8", "3,6", "2,4"], "Connectors"),
        ("150 kW ports,350 kW ports", ["6,2", "6,", "0,4"], "150 kW ports + 350 kW ports"),
        ("Ports", ["8 x 150 kW", "3 dual DC + 6 L2", "4 ports"], "Ports"),
        ("Connector,Stalls", ["CCS,8", "NACS,6", "CCS,4"], "Stalls"),
        ("2027,2028,Total ports", ["4,4,8", "0,6,6", "4,0,4"], "Total ports"),
    ],
)
def test_the_ports_are_the_new_fast_ones_and_their_source_is_said(read, header, rows, source):
    plan = read(header, *rows)
    assert (plan.ports.tolist(), plan.warnings) == ([8, 6, 4], ())
    assert plan.summary == f"3 stations with 18 ports (from {source}), and no costs."


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Cost", ["1600000", "1200000", "600000"]),
        ("Rate,Line value", ["200000,1600000", "200000,1200000", "150000,600000"]),
        ("Unit price,Amount", ["200000,1600000", "200000,1200000", "150000,600000"]),
        ("Civils,Hardware,Sum", ["600000,1000000,1600000", "400000,800000,1200000", "1e5,5e5,6e5"]),
        ("Cost per port", ["200000", "200000", "150000"]),
        ("Total installed cost", ["$1.6M", "$1.2M", "$600k"]),
        ("Annual rent,Cost", ["90000,1600000", "80000,1200000", "70000,600000"]),
    ],
)
def test_the_cost_is_the_whole_one_without_a_warning(read, header, rows):
    plan = read(f"Ports,{header}", *map(",".join, zip("864", rows, strict=True)))
    assert (plan.costs.tolist(), plan.warnings) == ([1_600_000, 1_200_000, 600_000], ())
    assert " for $3,400,000 (from " in plan.summary


@pytest.mark.parametrize("chargers", [("2500000", "2500000", "1250000"), ("125000",) * 3])
def test_the_site_and_its_chargers_both_cost_money(read, chargers):
    sites = "20,550000", "20,600000", "10,500000"
    plan = read("Ports,Site cost,Charger cost", *map(",".join, zip(sites, chargers, strict=True)))
    assert plan.costs.sum() == 7_900_000
    assert "Site cost + Charger cost" in plan.warnings[0]


def test_amounts_that_may_be_the_costs_are_named(read):
    plan = read("Ports,Betrag,Visitors", "8,1600000,900", "6,1200000,30", "4,600000,12000")
    assert plan.summary.endswith("no costs.") and "may be: Betrag." in plan.warnings[0]


def test_a_sum_of_columns_can_be_named(read):
    rows = "8,1000000,600000,5", "6,1000000,200000,5", "4,600000,,5"
    plan = read("Ports,A,B,C", *rows, columns={"cost": "A + B"})
    assert (plan.costs.sum(), plan.warnings) == (3_400_000, ())


@pytest.mark.parametrize(("cost", "each"), [(120_000, "$20,000"), (30_000_000, "$5,000,000")])
def test_a_cost_that_no_fast_port_has_is_warned_of_whatever_its_title(read, cost, each):
    (warning,) = read("Ports,Total cost", *(f"{ports},{cost}" for ports in (6, 6, 6))).warnings
    assert f"a port costs {each}," in warning


@pytest.mark.parametrize(
    ("title", "good", "bad"),
    [
        ("Stage", "Awarded", "Withdrawn by applicant"),
        ("Outcome", "Funded", "Not selected"),
        ("Selected", "Y", "N"),
        ("Kind", "DC fast", "Level 2"),
        ("Power (kW)", "150", "7.2"),
    ],
)
def test_rows_that_are_not_to_be_built_are_left_out_by_name(read, title, good, bad):
    rows = f"8,{good}", f"6,{good}", f"4,{good}", f"30,{bad}"
    plan = read(f"Ports,{title}", *rows, places=[*PLACES, FOURTH])
    assert plan.summary.endswith("18 ports (from Ports), and no costs; 1 row left out.")
    assert f"under {title} (line 5)" in plan.warnings[0]
    everything = read(f"Ports,{title}", *rows, places=[*PLACES, FOURTH], columns={"status": "none"})
    assert everything.ports.sum() == 48


@pytest.mark.parametrize(
    ("where", "ports"),
    [(["lot=a"], [8, 4]), (["Lot!=A"], [6]), (["Lot=A", "Ports=4.0", "Ports=6"], [4])],
)
def test_rows_are_chosen_by_their_values_with_no_warning(read, where, ports):
    plan = read("Ports,Lot", "8,A", "6,B", "4,A", where=where)
    assert (plan.ports.tolist(), plan.warnings) == (ports, ())


@pytest.mark.parametrize(
    ("where", "cause"), [("Lot=C", "There are: A, B"), ("Plot=A", "no column"), ("A", "COLUMN=")]
)
def test_a_choice_of_rows_that_fits_none_names_what_there_is(read, where, cause):
    with pytest.raises(SubpairError, match=cause):
        read("Ports,Lot", "8,A", "6,B", "4,A", where=[where])


def test_alternatives_are_asked_about_and_not_added_up(read):
    rows, places = ("8,Option A", "6,Option A", "12,Option B"), [*PLACES[:2], PLACES[0]]
    with pytest.raises(SubpairError, match="--where 'Bid=Option A'"):
        read("Ports,Bid", *rows, places=places)
    assert read("Ports,Bid", *rows, places=places, where=["Bid=Option B"]).ports.tolist() == [12]


def test_a_sheet_is_chosen_and_a_hidden_row_is_not_built(tmp_path):
    book = openpyxl.Workbook()
    for sheet, ports in ((book.active, 4), (book.create_sheet("Premium"), 10)):
        sheet.append(["Name", "Lat", "Lon", "Ports"])
        for name, lat, lon in (each.split(",") for each in PLACES):
            sheet.append([name, float(lat), float(lon), ports])
    book["Premium"].row_dimensions[3].hidden = True
    book.save(file := tmp_path / "offer.xlsx")
    with pytest.raises(SubpairError, match="several plans, one for each sheet"):
        read_proposal(load_dataset(), file)
    premium = ImportOptions(where=(Condition("sheet", "premium"),))
    plan = read_proposal(load_dataset(), file, premium)
    assert (plan.places.names, plan.ports.sum()) == (("Pier", "Depot"), 20)
    assert "hides or filters away (line 3)" in plan.warnings[0]


@pytest.mark.parametrize(("name", "degrees"), [("Unit{}x", 0.00004), ("Pier bay {}", 0.0004)])
def test_chargers_a_few_metres_apart_or_of_one_name_are_one_station(read, name, degrees):
    lot = [f"{name.format(at)},{40.759 + degrees * at:.5f},-73.995" for at in range(8)]
    plan = read("Ports", *"1" * 8, "6", places=[*lot, PLACES[1]])
    assert plan.summary.startswith("2 stations with 14 ports")
    assert len({*map(tuple, plan.places.lon_lat)}) == 2


def test_a_total_that_each_row_of_a_station_repeats_counts_once(read):
    plan = read("Ports,Cost", *["4,800000"] * 4, "6,1200000", places=[PLACES[0]] * 4 + PLACES[1:2])
    assert plan.summary == "2 stations with 10 ports (from Ports) for $2,000,000 (from Cost)."
    doubtful = read("Ports", "8", "8", "6", places=[PLACES[0], *PLACES[:2]])
    assert doubtful.ports.sum() == 22 and "They are added up" in doubtful.warnings[0]


@pytest.mark.parametrize("label", ["Total", "Grand total", ""])
def test_a_totals_row_is_a_check(read, label):
    rows = "8,1600000", "6,1200000", "4,600000"
    agreeing = read("Ports,Cost", *rows, more=[f"{label},,,18,3400000"])
    assert agreeing.summary == "3 stations with 18 ports (from Ports) for $3,400,000 (from Cost)."
    assert not agreeing.warnings and "The file's totals agree with its rows." in agreeing.notes
    (warning,) = read("Ports,Cost", *rows, more=[f"{label},,,22,3400000"]).warnings
    assert "the total under Ports is 22 (line 5)" in warning


@pytest.mark.parametrize("line", ["Total,122.199,-221.835,18", ",-,-,#", "```", "* Before tax"])
def test_a_row_that_is_no_station_is_not_warned_of(read, line):
    plan = read("Ports", "8", "6", "4", more=[line])
    assert (plan.ports.tolist(), plan.warnings) == ([8, 6, 4], ())


def test_a_cell_that_is_typed_anew_takes_the_place_of_the_files(read):
    with pytest.raises(SubpairError, match="“six”"):
        read("Ports", "8", "six", "4")
    plan = read("Ports", "8", "six", "4", mended=((1, 3, "6"), (2, 1, "40,7")))
    assert (plan.ports.tolist(), plan.places.lon_lat[2].tolist()) == ([8, 6, 4], [-73.87, 40.7])
    assert unpacked(packed(plan)).summary == plan.summary != ""


def test_a_kept_list_says_back_its_fast_ports(tmp_path):
    file = written(tmp_path, "Level 2 plugs,DC fast ports", "10,8", "0,6", "12,")
    kept = existing_stations(load_dataset(), file)
    assert sorted(ports for _, ports in kept.ports) == [6, 8]
    assert kept.note.startswith(
        "Sites kept from offer.csv: 2, with 14 ports (from DC fast ports); 1 row left out."
    )
