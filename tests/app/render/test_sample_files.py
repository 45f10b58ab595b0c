"""Each sample file imports whole, with no option."""

import pytest

from subpair_app.render.sample_files import SAMPLES
from subpair_core.importing.sites.existing import existing_stations
from subpair_core.importing.trips.importer import import_dataset
from subpair_core.importing.trips.travel import with_driving_times


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for sample in SAMPLES.values():
        (folder / sample.file_name).write_bytes(sample.content())
    return {kind: folder / sample.file_name for kind, sample in SAMPLES.items()}


@pytest.fixture(scope="module")
def town(files):
    return import_dataset([files["counts"]], "town", files["zones"], files["sites"])


def rows_in(file):
    return len(file.read_text().splitlines()) - 1


def test_every_sample_says_that_it_is_made_up():
    assert all(sample.file_name.startswith("made-up-") for sample in SAMPLES.values())


def test_trips_counts_and_points_hold_the_same_rides(files, town):
    trips = import_dataset([files["trips"]], "trips", files["zones"])
    points = import_dataset([files["points"]], "points")
    assert town.counts.sum() == rows_in(files["trips"])
    assert (trips.counts == town.counts).all()
    assert sorted(points.demand()) == sorted(town.counts.sum(axis=(1, 2)))
    assert town.about.warnings == trips.about.warnings == points.about.warnings == ()


def test_trips_need_no_zones(files):
    assert import_dataset([files["trips"]], "trips").counts.sum() == rows_in(files["trips"])


def test_sites_stations_and_driving_times_fit_the_town(files, town):
    assert len(town.sites) == rows_in(files["sites"])
    assert len(existing_stations(town, files["keep"])[0]) == rows_in(files["keep"])
    driving = with_driving_times(town, files["travel"], "driving")
    assert len(driving.travel.minutes) == len(town.sites) * len(town.zones)
