import pytest


def test_tune_on_the_command_line(subpair):
    answer = subpair.json("tune")
    cell = answer["grid"]["algorithms"]["greedy"]["share_covered"][
        answer["grid"]["reach"].index(3000)
    ][24]
    assert cell == pytest.approx(subpair.json("solve")["algorithms"]["greedy"]["share_covered"])
    assert len(answer["windows"]) == 24
    assert "JFK Airport" in subpair.text("tune")
