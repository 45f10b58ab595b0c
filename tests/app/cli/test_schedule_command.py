import csv

ASKED = ("invest", "--years=2028-2030", "--money=300k,700k,1M", "--seconds=0", "--keep=chargers")


def test_json_csv_and_text_tell_the_same_schedule(subpair, tmp_path):
    answer = subpair.json(*ASKED, "--csv", tmp_path / "plan.csv")
    years = answer["years"]
    assert [(it["year"], it["electric_share"]) for it in years] == [
        (2028, 0.6),
        (2029, 0.8),
        (2030, 1),
    ]
    assert years[0]["cost"] == 0 < years[0]["served"]
    assert sum(it["cost"] for it in years) == answer["cost"] <= answer["money"] == 2e6
    assert years[-1]["served"] == answer["served"]
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    for row, station in zip(rows, answer["stations"], strict=True):
        by_year = {year: int(row[f"ports_{year}"]) for year in ("2028", "2029", "2030")}
        assert by_year == station["ports_by_year"] and by_year["2030"] == station["ports"]
    text = " ".join(subpair.text(*ASKED).split())
    assert all(f"${it['cost']:,.0f} {it['served']:.1%}" in text for it in years)
    assert "In 2030 this plan serves" in text


def test_a_first_and_a_last_share_take_the_place_of_green_rides(subpair):
    years = subpair.json(*ASKED, "--electric-share=0.2-1")["years"]
    assert [it["electric_share"] for it in years] == [0.2, 0.6, 1]
