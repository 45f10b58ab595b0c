"""The licensed garages as candidate sites."""

import pandas as pd

from benchmarks.measuring import REAL_DATA
from subpair_core import load_dataset
from subpair_core.city.dataset import Places, SiteList
from subpair_core.city.siting import with_sites


def garages(dataset=None):
    rows = pd.read_csv(REAL_DATA / "sites/dcwp_garages_2023.csv")
    lon_lat = rows[["Longitude", "Latitude"]].dropna().to_numpy()
    ids = tuple(map(str, range(len(lon_lat))))
    places = Places(ids, ids, ("",) * len(ids), lon_lat, lon_lat)
    return with_sites(dataset or load_dataset(), SiteList("garages", places))
