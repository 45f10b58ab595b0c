import pytest


def test_reproduce_prints_ours_beside_the_papers(subpair):
    ours = subpair.json("reproduce")
    figures = [
        ours[name] for name in ("worst_pessimistic_ratio", "worst_optimistic_ratio", "mean_tau2")
    ]
    assert figures == pytest.approx([0.93, 0.65, 0.85], abs=0.01)
    assert "hours are modelled" in subpair.text("reproduce")
