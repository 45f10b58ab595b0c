"""The New York figures that ship with Subpair."""

from functools import cache
from pathlib import Path

from subpair_core.city.dataset import About, Dataset, Places
from subpair_core.city.storage.file_format import (
    about_from_manifest,
    dataset_from_files,
    places_from_csv,
)

TLC_CREDIT = "NYC Taxi & Limousine Commission (TLC)"
DEFAULT_DATASET = "uber-lyft-2024-12"
BUNDLED_NAMES = (DEFAULT_DATASET, "yellow-2025-01", "for-hire-2020-01")


def bundled_text(name: str) -> str:
    city = Path(__file__).resolve().parents[1]
    in_wheel, in_checkout = city / "figures", city.parents[1] / "data" / "bundled"
    return ((in_wheel if in_wheel.is_dir() else in_checkout) / name).read_text(encoding="utf-8")


@cache
def taxi_zones() -> Places:
    return places_from_csv(bundled_text("zones.csv"))


@cache
def bundled_about(name: str) -> About:
    return about_from_manifest(bundled_text(f"{name}/manifest.json"))


@cache
def bundled_dataset(name: str) -> Dataset:
    files = {part: bundled_text(f"{name}/{part}") for part in ("manifest.json", "demand.csv")}
    return dataset_from_files({**files, "zones.csv": bundled_text("zones.csv")})
