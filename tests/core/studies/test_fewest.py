"""The proven least number of stations, against brute force."""

from itertools import combinations

import pytest
from towns import covered, random_town

from subpair_core import Scenario, load_dataset
from subpair_core.studies.fewest import fewest_stations


def truly_fewest(dataset, scenario):
    free = [each for each in dataset.sites.ids if each not in scenario.keep + scenario.ban]
    wanted = scenario.target * dataset.demand().sum()
    for n in range(len(free) + 1):
        for new in combinations(free, n):
            groups = [dataset.sites.groups[dataset.sites.index[x]] for x in new + scenario.keep]
            is_fair = min(groups.count("N"), groups.count("S")) >= scenario.minimum
            if is_fair and covered(dataset, scenario, new) >= wanted * (1 - 1e-9):
                return n
    return None


@pytest.mark.parametrize("seed", range(24))
def test_the_true_number_lies_between_the_proven_and_the_found(seed):
    dataset = random_town(seed)
    scenario = Scenario(
        algorithms="optimistic",
        target=(0.3, 0.7, 0.9, 1)[seed % 4],
        radius=(700, 1500, 2500)[seed % 3],
        kernel="disc" if seed % 5 == 0 else "gaussian",
        keep=["s1"] * (seed % 7 < 2),
        ban=["s2"] * (seed > 15),
        minimum=2 * (seed % 6 == 1),
    )
    truth = truly_fewest(dataset, scenario)
    answers = [*fewest_stations(dataset, scenario, 0), *fewest_stations(dataset, scenario, 10)]
    if truth is None:
        assert {(each.at_least, each.found) for each in answers} == {(None, None)}
        return
    assert all(each.at_least <= truth <= each.found for each in answers)
    assert (answers[-1].at_least, answers[-1].found, answers[-1].is_final) == (truth, truth, True)


@pytest.mark.slow
def test_ninety_percent_of_the_default_scenario_takes_32_stations_and_at_least_29():
    for answer in fewest_stations(load_dataset(), Scenario(target=0.9), 60):
        if answer.at_least >= 29:
            break
    assert answer.target.needs["greedy"].stations == 34
    assert (answer.found, answer.at_least in (29, 30, 31, 32)) == (32, True)
