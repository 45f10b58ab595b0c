"""One line by which a file's author can check how it was read."""

from collections.abc import Mapping
from typing import Any

from subpair_core.city.dataset import Places
from subpair_core.importing.said_back import counted, ending


def of_trips(
    account: Mapping[str, Any], zones: Places, sites: Places, are_taxi_zones: bool, has_dates: bool
) -> str:
    def titles(*roles: str) -> str:
        return " and ".join(_short(account["columns"][it]) for it in roles if it in used)

    used, trips = account["columns"].keys(), account["trips_used"]
    sources = {
        "counts": titles("count"),
        "times": titles("time", "weekday", "hour"),
        "places": titles("lon", "lat") or titles("zone"),
    }
    days = f" over {counted(account['days'], 'day')}" if has_dates else ""
    own_sites = "" if sites == zones else f", with {counted(len(sites), 'candidate site')}"
    lost = sum(count for reason, count in account["rows_dropped"].items() if reason != "totals")
    return (
        f"{counted(trips, 'trip')} in "
        f"{counted(len(zones), 'taxi zone' if are_taxi_zones else 'place')}{days}{own_sites} "
        f"({', '.join(f'{what} from {title}' for what, title in sources.items() if title)})"
        f"{ending(lost)}"
    )


def of_driving_times(used: Any, roles: Mapping[str, str], unit: str, lost: int) -> str:
    """`used` has a row for each time, with `site`, `zone` and `minutes`."""
    is_list = "duration" in roles
    source = f"{unit} from {_short(roles['duration'])}" if is_list else f"read in {unit}"
    if is_list and {"from", "to"} <= roles.keys():
        source += f", ends from {_short(roles['from'])} and {_short(roles['to'])}"
    drives = used["minutes"][used["minutes"] > 0]
    typical = f", typically {counted(drives.median(), 'minute')}" if len(drives) else ", all 0"
    return (
        f"{counted(len(used), 'driving time')} ({source}) from "
        f"{counted(used['site'].nunique(), 'site')} to {counted(used['zone'].nunique(), 'zone')}"
        f"{typical}{ending(lost, 'row' if is_list else 'pair')}"
    )


def _short(title: str) -> str:
    return " ".join(title.split())[:40] or "an untitled column"
