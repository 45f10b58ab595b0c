"""The ids of a list that is replaced."""

import random

import pytest
from samples import write

from subpair_core.city.storage import site_lists


def row(place, *cells):
    return ",".join([f"{40.70 + place / 200:.5f},-73.95", *map(str, cells)])


@pytest.fixture
def store(subpair, tmp_path):
    def stored(titles, rows, *flags):
        file = write(tmp_path, "\n".join([f"lat,lon{titles}", *rows, ""]))
        subpair.text("sites", file, "--name=lots", "--replace", *flags)
        return list(site_lists.load_site_list("lots").places.ids)

    return stored


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("", lambda place, at: []),
        (",name", lambda place, at: ["Car park"]),
        (",name", lambda place, at: [f"Lot {place}"]),
        (",id", lambda place, at: [at + 1]),
        (",id,name", lambda place, at: [f"S{at + 1}", "Car park"]),
        (",id", lambda place, at: [f"{place * 977}-X"]),
    ],
    ids=["bare", "one name", "names", "renumbered", "renumbered with a letter", "own ids"],
)
def test_a_place_and_its_id_stay_together_through_many_files(store, titles, cells):
    chance, id_of = random.Random(1), {}
    for _ in range(5):
        places = chance.sample(range(10), chance.randint(3, 7))
        ids = store(titles, [row(place, *cells(place, at)) for at, place in enumerate(places)])
        assert ids == [id_of.setdefault(*each) for each in zip(places, ids, strict=True)]
        assert len(set(id_of.values())) == len(id_of)


def test_own_ids_follow_a_correction_but_not_to_another_site(store):
    store(",id,name", [row(0, "ax", "A"), row(1, "bx", "B"), row(2, "cx", "C"), row(3, "dx", "D")])
    rows = [row(9, "ax", "A"), row(1, "bx", "New"), row(12, "cx", "Other"), row(3, "ex", "E")]
    assert store(",id,name", rows) == ["ax", "bx", "cx-2", "ex"]
    assert "cx is cx-2" in " ".join(site_lists.load_site_list("lots").provenance["notes"])
    assert store(",id,name", rows) == ["ax", "bx", "cx-2", "ex"]


def test_sites_at_one_spot_and_sites_that_moved_a_little(store):
    store(",name,use", [row(0, "P", "x"), row(0, "P", "y"), row(1, "P", "x"), row(2, "Q", "x")])
    rows = [row(0, "P", "y"), row(1.01, "P", "x"), row(2.5, "Q", "x"), row(5, "P", "x")]
    assert store(",name,use", rows) == ["2", "3", "4", "5"]


def test_a_site_without_a_name_is_called_by_the_id_that_it_keeps(store):
    store("", [row(0), row(1)])
    store("", [row(1)])
    assert site_lists.load_site_list("lots").places.names == ("Site 2",)


def test_the_same_file_can_be_given_another_column_of_ids(store):
    rows = [row(0, 700), row(1, 900)]
    assert store(",bbl", rows) == ["1", "2"]
    assert store(",bbl", rows, "--id-column=bbl") == ["700", "900"]
