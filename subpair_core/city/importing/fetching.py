"""Download TLC's own files."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from subpair_core.city.dataset import Dataset
from subpair_core.city.importing.options import ImportOptions, Progress
from subpair_core.city.storage import store
from subpair_core.city.storage.bundled import BUNDLED_NAMES, TLC_CREDIT
from subpair_core.errors import SubpairError

FLEETS = {
    "fhvhv": "Uber and Lyft",
    "yellow": "Yellow cabs",
    "green": "Green cabs",
    "fhv": "Other for-hire",
}
TLC_URL = "https://d37ci6vzurychx.cloudfront.net"

_TRIES = 3
_PAUSE_SECONDS = 1.0
_TIMEOUT_SECONDS = (10, 30)


def fetched_name(fleet: str, month: str) -> str:
    name = f"{fleet}-{month}"
    return f"{name}-tlc" if name in BUNDLED_NAMES else name


def fetch_month(
    fleet: str, month: str, name: str | None = None, progress: Progress = lambda *_: None
) -> Dataset:
    """Download and import one month. Nothing is stored."""
    from subpair_core.city.importing.importer import import_dataset

    if fleet not in FLEETS:
        raise SubpairError(
            f"TLC has no files called {fleet!r}. Choose from {', '.join(FLEETS)}, or zones."
        )
    if not re.fullmatch(r"20[0-9]{2}-(0[1-9]|1[0-2])", month):
        raise SubpairError(f"The month must look like 2020-01, not {month!r}.")
    with _downloaded(f"trip-data/{fleet}_tripdata_{month}.parquet", progress) as file:
        dataset = import_dataset([file], name or fetched_name(fleet, month), progress=progress)
    provenance = dataset.about.provenance | {"url": _url(f"trip-data/{file.name}")}
    return replace(dataset, about=replace(dataset.about, source=TLC_CREDIT, provenance=provenance))


def fetch_zones(progress: Progress = lambda *_: None) -> None:
    """Store the official outlines of the taxi zones."""
    from subpair_core.city.importing.geography import read_zones
    from subpair_core.city.importing.options import Source
    from subpair_core.city.outlines import shapes_to_geojson

    with _downloaded("misc/taxi_zones.zip", progress) as file:
        zones = read_zones(Source.of(file), ImportOptions())
    if not zones.is_new_york:
        raise SubpairError(
            "The downloaded file does not hold the 263 taxi zones. Nothing was stored."
        )
    store.save_taxi_outlines(shapes_to_geojson(zones.shapes), _url("misc/taxi_zones.zip"))


def _url(path: str) -> str:
    return f"{(os.environ.get('SUBPAIR_TLC_URL') or TLC_URL).rstrip('/')}/{path}"


@contextmanager
def _downloaded(path: str, progress: Progress) -> Iterator[Path]:
    with TemporaryDirectory(prefix="subpair-") as scratch:
        file = Path(scratch) / Path(path).name
        for attempt in range(_TRIES):
            time.sleep(attempt * _PAUSE_SECONDS)
            if not (failure := _try_download(_url(path), file, progress)):
                yield file
                return
    raise SubpairError(f"{failure} Gave up after {_TRIES} tries; nothing was stored.")


def _try_download(url: str, file: Path, progress: Progress) -> str:
    """What went wrong, if another try may mend it."""
    import requests

    received = 0
    try:
        with (
            requests.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as response,
            file.open("wb") as output,
        ):
            if response.status_code in (403, 404):
                raise SubpairError(
                    f"{file.name} is not published (HTTP {response.status_code}). TLC publishes a "
                    "month about two months after its end, and not every fleet from 2009 on."
                )
            if not response.ok:
                return f"The server answered HTTP {response.status_code} for {file.name}."
            expected = int(response.headers.get("Content-Length", 0))
            for chunk in response.iter_content(2**20):
                received += output.write(chunk)
                progress(
                    min(received / expected, 1.0) if expected else 0.0, f"Downloading {file.name}"
                )
    except requests.exceptions.ChunkedEncodingError:
        return f"The download of {file.name} was cut short."
    except requests.RequestException as error:
        if isinstance(error, requests.Timeout) or "timed out" in str(error):
            return f"The download of {file.name} timed out."
        return f"Cannot reach {url}. Is there a network connection?"
    except OSError as error:
        raise SubpairError(f"Cannot save {file.name}: {error.strerror}.") from None
    return ""
