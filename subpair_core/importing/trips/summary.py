"""One line by which a file's author can check how it was read."""

from collections.abc import Mapping
from typing import Any

from subpair_core.city.dataset import Places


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
    days = f" over {_counted(account['days'], 'day')}" if has_dates else ""
    own_sites = "" if sites == zones else f", with {_counted(len(sites), 'candidate site')}"
    lost = sum(count for reason, count in account["rows_dropped"].items() if reason != "totals")
    return (
        f"{_counted(trips, 'trip')} in "
        f"{_counted(len(zones), 'taxi zone' if are_taxi_zones else 'place')}{days}{own_sites} "
        f"({', '.join(f'{what} from {title}' for what, title in sources.items() if title)})"
        f"{_ending(lost, 'row')}"
    )


def of_driving_times(used: Any, roles: Mapping[str, str], unit: str, lost: int) -> str:
    """`used` has a row for each time, with `site`, `zone` and `minutes`."""
    is_list = "duration" in roles
    source = f"{unit} from {_short(roles['duration'])}" if is_list else f"read in {unit}"
    if is_list and {"from", "to"} <= roles.keys():
        source += f", ends from {_short(roles['from'])} and {_short(roles['to'])}"
    drives = used["minutes"][used["minutes"] > 0]
    typical = f", typically {_counted(drives.median(), 'minute')}" if len(drives) else ", all 0"
    return (
        f"{_counted(len(used), 'driving time')} ({source}) from "
        f"{_counted(used['site'].nunique(), 'site')} to {_counted(used['zone'].nunique(), 'zone')}"
        f"{typical}{_ending(lost, 'row' if is_list else 'pair')}"
    )


def _ending(lost: int, noun: str) -> str:
    return f"; {_counted(lost, noun)} left out." if lost else "."


def _counted(number: float, noun: str) -> str:
    text = f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
    return f"{text} {noun}{'s' * (text != '1')}"


def _short(title: str) -> str:
    return " ".join(title.split())[:40] or "an untitled column"
