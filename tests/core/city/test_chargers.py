import re

import pytest
from samples import write


def test_todays_chargers_come_with_source_and_date(subpair):
    answer = subpair.json("solve", "--keep", "chargers")
    assert len(answer["kept"]) == 43
    assert re.search("433 public.*Alternative Fuels.*April 2026", answer["warnings"][0])


@pytest.mark.parametrize("command", [["solve"], ["invest", "--money=1M", "--seconds=0"]])
def test_their_known_faults_are_said_with_them(command, subpair):
    said = " ".join(subpair.text(*command, "--keep=chargers").split())
    assert "136 list only Tesla's connector, and the source puts 14 at a wrong place" in said


@pytest.mark.parametrize(
    "content",
    ["zone_id\n132\n79.0\n", "Lat;Lon\n40,6470;-73,7865\n40,7276;-73,9859\n42,65;-73,75\n"],
)
def test_an_own_list_of_stations(content, subpair, tmp_path):
    assert subpair.json("solve", "--keep-file", write(tmp_path, content))["kept"] == [79, 132]
