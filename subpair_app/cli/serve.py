"""`subpair app`: start the dashboard."""

import socket
from collections.abc import Callable
from pathlib import Path
from threading import Thread
from typing import Any

import click

from subpair_core.errors import SubpairError


def server_options(command: Callable[..., Any]) -> Callable[..., Any]:
    port = click.option(
        "--port", type=click.IntRange(1, 65535), help="Default: 8501, or the next free one."
    )
    host = click.option(
        "--host", default="127.0.0.1", show_default=True, help="The address to listen on."
    )
    return port(host(command))


@click.command()
@server_options
def app(port: int | None, host: str) -> None:
    """Open the dashboard."""
    _check_address(host, port or 0)
    from subpair_app.streamlit_internals import forbid_address_lookup, run_server

    forbid_address_lookup()
    Thread(target=_warm_up, daemon=True).start()
    flags = [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    if host in ("0.0.0.0", "::"):
        # The address that Streamlit prints, and opens.
        flags.append("--browser.serverAddress=localhost")
    run_server(str(entry_script()), flags)


def entry_script() -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "dashboard" / "app.py"
    return in_wheel if in_wheel.exists() else package.parent / "app.py"


def _check_address(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        where = f"{host}, port {port}" if port else host
        raise SubpairError(f"Cannot listen on {where}: {error.strerror}.") from None


def _warm_up() -> None:
    """Prepare the first map while the browser is still opening."""
    from subpair_core.city.outlines import neighbourhoods

    neighbourhoods()
