"""Datasets by name."""

from subpair_core.city.bundled import BUNDLED_NAMES, DEFAULT_DATASET, bundled_dataset
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError


def dataset_names() -> list[str]:
    return list(BUNDLED_NAMES)


def load_dataset(name: str = DEFAULT_DATASET) -> Dataset:
    """The dataset of this name."""
    if name in BUNDLED_NAMES:
        return bundled_dataset(name)
    raise SubpairError(f"Unknown dataset {name!r}. Choose from {', '.join(dataset_names())}.")
