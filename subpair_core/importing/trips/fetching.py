"""Download TLC's own files."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from subpair_core.city.dataset import Dataset
from subpair_core.city.storage import store
from subpair_core.city.storage.bundled import BUNDLED_NAMES, TLC_CREDIT
from subpair_core.errors import SubpairError
from subpair_core.importing.options import ImportOptions, Progress

if TYPE_CHECKING:
    from requests import RequestException, Response

FLEETS = {
    "fhvhv": "Uber and Lyft",
    "yellow": "Yellow cabs",
    "green": "Green cabs",
    "fhv": "Other for-hire",
}
TLC_URL = "https://d37ci6vzurychx.cloudfront.net"

_TRIES = 3
_TIME_TO_PUBLISH = timedelta(days=92)
_SCHEDULE = (
    "TLC publishes a month about two months after its end, and not every fleet from 2009 on."
)
_PAUSE_SECONDS = 1.0
_TIMEOUT_SECONDS = (10, 30)


def fetched_name(fleet: str, month: str) -> str:
    name = f"{fleet}-{month}"
    return f"{name}-tlc" if name in BUNDLED_NAMES else name


def fetch_month(
    fleet: str, month: str, name: str | None = None, progress: Progress = lambda *_: None
) -> Dataset:
    """Download and import one month. Nothing is stored."""
    from subpair_core.importing.trips.importer import import_dataset

    if fleet not in FLEETS:
        raise SubpairError(
            f"TLC has no files called {fleet!r}. Choose from {', '.join(FLEETS)}, or zones."
        )
    if not re.fullmatch(r"20[0-9]{2}-(0[1-9]|1[0-2])", month):
        raise SubpairError(f"The month must look like 2020-01, not {month!r}.")
    with _downloaded(f"trip-data/{fleet}_tripdata_{month}.parquet", progress) as file:
        dataset = import_dataset([file], name or fetched_name(fleet, month), progress=progress)
    provenance = dataset.about.provenance | {"url": _public(_url(f"trip-data/{file.name}"))}
    return replace(dataset, about=replace(dataset.about, source=TLC_CREDIT, provenance=provenance))


def fetch_zones(progress: Progress = lambda *_: None) -> None:
    """Store the official outlines of the taxi zones."""
    from subpair_core.city.outlines import shapes_to_geojson
    from subpair_core.importing.options import Source
    from subpair_core.importing.trips.geography import read_zones

    with _downloaded("misc/taxi_zones.zip", progress) as file:
        zones = read_zones(Source.of(file), ImportOptions())
    if not zones.is_new_york:
        raise SubpairError(
            "The downloaded file does not hold the 263 taxi zones. Nothing was stored."
        )
    store.save_taxi_outlines(shapes_to_geojson(zones.shapes), _public(_url("misc/taxi_zones.zip")))


def _url(path: str) -> str:
    return f"{(os.environ.get('SUBPAIR_TLC_URL') or TLC_URL).rstrip('/')}/{path}"


def _public(url: str) -> str:
    """Without a user name and password, for messages and for the record."""
    return re.sub(r"(?s)^(\w+://)?.*@", r"\1", url)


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
            if response.status_code in (401, 403, 404, 407):
                raise SubpairError(_refusal(response, url, file.name))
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
        return _passing_fault(error, url, file.name)
    except OSError as error:
        raise SubpairError(f"Cannot save {file.name}: {error.strerror}.") from None
    return ""


def _refusal(response: "Response", url: str, name: str) -> str:
    status = response.status_code
    month = re.search(r"[0-9]{4}-[0-9]{2}", name)
    if status in (401, 407):
        who = "The proxy" if status == 407 else _public(url)
        return f"{who} wants a valid user name and password (HTTP {status})."
    if status == 404 and not month:
        return f"There is no file at {_public(url)} (HTTP 404)."
    # TLC's files are in an S3 bucket, which answers for a missing one with this code.
    if month and (status == 404 or b"<Code>AccessDenied<" in next(response.iter_content(999), b"")):
        return f"{name} is not published at this address (HTTP {status}). {_SCHEDULE}"
    is_recent = month and month[0] >= f"{date.today() - _TIME_TO_PUBLISH:%Y-%m}"
    return (
        f"Access to {_public(url)} was refused (HTTP 403): the server, a proxy or a firewall "
        "blocks the request."
        + (" So recent a month is likely not published yet." if is_recent else "")
    )


def _passing_fault(error: "RequestException", url: str, name: str) -> str:
    """Raises those that another try cannot mend. The error's own text may hold a password."""
    from requests import exceptions

    if isinstance(error, exceptions.SSLError):
        if cause := re.search(r"certificate verify failed: ([^(]*)", str(error)):
            raise SubpairError(
                f"The certificate of {_public(url)} is not trusted ({cause[1].strip(' .')}). If "
                "your network has its own authority, name its file in REQUESTS_CA_BUNDLE."
            ) from None
        return f"The secure connection (TLS) to {_public(url)} failed."
    if isinstance(error, ValueError):
        raise SubpairError(
            f"{_public(url)} is not a web address. Check SUBPAIR_TLC_URL and the proxy's address."
        ) from None
    if isinstance(error, exceptions.ProxyError):
        return f"The proxy did not connect to {_public(url)}. Check HTTPS_PROXY and HTTP_PROXY."
    if isinstance(error, exceptions.TooManyRedirects):
        return f"{_public(url)} redirects without end."
    if isinstance(error, exceptions.Timeout) or "timed out" in str(error):
        return f"The download of {name} timed out."
    return f"Cannot reach {_public(url)}. Is there a network connection?"
