import pytest
from samples import write

QUICK = "--seconds=0"


@pytest.mark.parametrize("flags", [["--keep=chargers"], ["--years=2027-2028"]])
def test_our_own_csv_comes_back_to_the_same_figures(subpair, tmp_path, flags):
    file = tmp_path / "ours.csv"
    made = subpair.json("invest", "--money=2M", QUICK, f"--csv={file}", *flags)
    judged = subpair.json("judge", file, QUICK, *flags)
    for key in ("served", "served_before", "served_by_group", "cost"):
        assert judged[key] == pytest.approx(made[key], rel=1e-6)
    assert "was made with" not in " ".join(judged["warnings"])


def test_another_setting_than_the_files_is_named(subpair, tmp_path):
    file = tmp_path / "ours.csv"
    subpair.text("invest", "--money=1M", QUICK, f"--csv={file}", "--electric-share=0.6")
    said = subpair.text("judge", file, QUICK, "--radius=2km", "--site-cost=400k")
    assert "made with radius 3000 and electric-share 0.6, but is judged with radius 2000" in said


def test_a_better_plan_is_said_to_be_better_and_its_faults_are_marked(subpair, tmp_path):
    file = write(tmp_path, "zone;Stalls;k$\n161;30;1000\n", "cheap.csv")
    flags = file, QUICK, "--simulate=1", "--ban=161", "--cost-column=k$", "--cost-scale=1k"
    answer, text = subpair.json("judge", *flags), subpair.text("judge", *flags)
    [station] = answer["stations"]
    assert (station["ports"], station["is_over_room"], station["is_banned"]) == (30, True, True)
    assert answer["ours"]["cost"] <= answer["cost"] == 1_000_000
    assert f"That is better than the {answer['ours']['served']:.0%} that we found" in text
    assert "More than the assumed room of 20. The site is banned." in text
    assert "station's whole cost" in text
    assert answer["simulated"]["served"] == pytest.approx(answer["served"], abs=0.02)
    assert 0 < answer["simulated"]["mean_wait_minutes"] <= 5


def test_bad_input_is_refused_by_name(subpair, tmp_path):
    assert "Cannot read" in subpair.refusal("judge", tmp_path / "none.csv")
    file = write(tmp_path, "lon,lat,ports\n11.5,48.1,4\n")
    assert "another city" in subpair.refusal("judge", file)
    assert "--simulate must be a whole number" in subpair.refusal("judge", file, "--simulate=0")
