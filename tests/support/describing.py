"""What users can see of Subpair, as plain values. It runs on the released code and on today's."""

import csv
import hashlib
import inspect
import io
import json
import os
import threading
from contextlib import contextmanager, redirect_stdout
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qsl

import click
import numpy as np
import pandas as pd
import samples

import subpair_core as core
from subpair_app import cli
from subpair_core import theory

ROOT = Path(core.__file__).parents[1]
"""Of the code that is being described."""
ASSUMED = {"kwh_per_ride": 3, "max_ports": 12, "port_cost": 100_000, "site_cost": 300_000}
"""In every recorded investment."""
_ASSUMED_FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in ASSUMED.items()]


def command_json(*arguments):
    with redirect_stdout(io.StringIO()) as printed:
        assert cli.main([*map(str, arguments), "--json"]) == 0, arguments
    return json.loads(printed.getvalue())


def signature(function):
    """Such as `f, n, seconds=3.0, *, quota=None`, as a list."""
    found = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    return [str(each) if each.kind is not each.KEYWORD_ONLY else f"*, {each}" for each in bare]


def signature_breaks(old, new):
    """The ways in which a call that fitted `old` could fail or mean something else."""
    by_position = [each for each in old if not each.startswith("*")]
    # A required argument may gain a default.
    required = {each for each in old if "=" not in each}
    new = [name if (name := each.split("=")[0]) in required else each for each in new]
    breaks = [
        f"{each} is gone or changed"
        for each in old
        if each not in new and each.removeprefix("*, ") not in new
    ]
    if not breaks and new[: len(by_position)] != by_position:
        breaks.append("the order changed")
    names = {each.removeprefix("*, ") for each in old}
    return breaks + [
        f"{each} is new and required"
        for each in new
        if (name := each.removeprefix("*, ")) not in names and "=" not in name and name[0] != "*"
    ]


def library():
    """By name, the signature of each public function and method, and None for an attribute."""
    found = {}
    for module in (core, theory):
        for name in module.__all__:
            value = getattr(module, name)
            is_error = value is core.SubpairError
            found[f"{module.__name__}.{name}"] = None if is_error else signature(value)
    f = core.Coverage([[1, 0.5], [0, 1]], [5, 3])
    plan = core.solve(core.Scenario(n=2))
    objects = {
        "Coverage": f,
        "Oracle": core.Oracle(len, 3),
        "PairTable": core.PairTable(f),
        "Quota": core.Quota([0, 1], [1, 0]),
        "Scenario": plan.scenario,
        "select()": core.select(f, 1),
        "solve()": plan,
        "solve().best": plan.best,
        "prove()": core.prove(plan, 0),
        "load_dataset()": plan.dataset,
        "load_dataset().about": plan.dataset.about,
        "load_dataset().sites": plan.dataset.sites,
    }
    for owner, value in objects.items():
        found |= _members(owner, value, [name for name in dir(value) if name[0] != "_"])
    return found


def _members(owner, value, names):
    found = {}
    for name in names:
        member = inspect.getattr_static(value, name, None)
        is_method = inspect.isroutine(member) and callable(member)
        found[f"{owner}.{name}"] = signature(getattr(value, name)) if is_method else None
    return found


def assumptions():
    return core.Assumptions(**ASSUMED)


def results_of_investing():
    """As `library`, for the documented attributes of investments. The others are internal."""
    scenario, given = core.Scenario(keep="chargers"), assumptions()
    plan = core.invest(scenario, "1M", given, floor=0.01, years="2027-2028")
    judged = core.judge(scenario, {161: 4}, given)
    figures = "served served_before served_by_group cost stations public_stations"
    station = "id name lon lat ports cost room use"
    objects = {
        "Assumptions": (given, " ".join(inspect.signature(core.Assumptions).parameters)),
        "invest()": (plan, f"{figures} upper_bound rivals floor years to_geodataframe"),
        "invest().stations[]": (plan.stations[0], f"{station} ports_by_year"),
        "invest().public_stations[]": (plan.public_stations[0], station),
        "invest().rivals[busiest]": (plan.rivals["busiest"], "share cost"),
        "invest().rivals[coverage]": (plan.rivals["coverage"], "share cost"),
        "invest().floor": (plan.floor, "share is_met price"),
        "invest().years[]": (plan.years[0], "year electric_share cost served"),
        "judge()": (judged, f"{figures} ours over_room on_banned_sites proposal"),
        "judge().stations[]": (judged.stations[0], station),
        "judge().ours": (judged.ours, figures),
        "judge().proposal": (judged.proposal, "warnings"),
    }
    found = {f"invest().to_geodataframe()[{name}]": None for name in plan.to_geodataframe()}
    for owner, (value, names) in objects.items():
        found |= _members(owner, value, [name for name in names.split() if hasattr(value, name)])
    return found


def flags():
    """By command and spelling, each flag's default and choices, and each argument's place."""
    found = {}
    context = click.Context(cli.subpair)
    commands = {
        name: cli.subpair.get_command(context, name) for name in cli.subpair.list_commands(context)
    }
    for name, command in {"subpair": cli.subpair, **commands}.items():
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        for each in command.params:
            info = each.to_info_dict()
            facts = {
                "default": info["default"],
                "required": each.required,
                "takes": 0 if info.get("is_flag") else each.nargs,
                "choices": list(info["type"].get("choices", [])),
            }
            spellings = [*each.opts, *each.secondary_opts]
            if each in arguments:
                spellings = [f"argument {arguments.index(each) + 1}"]
            found |= {f"{name} {spelling}": facts for spelling in spellings}
    return found


def fields(value, path=""):
    """Each path into a JSON value with its type, such as `.windows[].hours: text`."""
    if isinstance(value, dict):
        is_by_place = path.endswith(("by_zone", "by_group"))
        return {
            found
            for key, each in value.items()
            for found in fields(each, f"{path}.{'*' if is_by_place else key}")
        } or {f"{path}: object"}
    if isinstance(value, list):
        return {f"{path}: list"}.union(*(fields(each, f"{path}[]") for each in value))
    kinds = {str: "text", bool: "flag", int: "number", float: "number", type(None): "null"}
    return {f"{path}: {kinds[type(value)]}"}


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def publishing(folder):
    """Serve `folder` in the place of TLC's site."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        try:
            with mock.patch.dict(os.environ, SUBPAIR_TLC_URL=url, no_proxy="127.0.0.1"):
                yield
        finally:
            server.shutdown()


def lots_table():
    """Made-up lots near 24 taxi zones. Some lack a cost or a limit, and one is free."""
    rng = np.random.default_rng(1)
    rows = [
        [
            f"lot{at}",
            f"Lot {at} é",
            round(lon + 0.002, 5),
            round(lat, 5),
            "" if at % 7 == 3 else 50_000 * int(rng.integers(1, 20)) * (at != 5),
            "" if at % 5 == 4 else rng.integers(2, 30),
            ("City", "Müller & Söhne", "")[at % 3],
            f"{at:05}",
        ]
        for at, (lon, lat) in enumerate(core.load_dataset().zones.lon_lat[3::11].tolist())
    ]
    return samples.table(rows, ["id", "name", "lon", "lat", "cost", "max_ports", "Owner", "Permit"])


OFFER = "id,ports,cost\n161,14,1200000\n79,2,500000\n"
"""A plan to judge. Its first station has more ports than `ASSUMED` has room for."""


def store_garages(shared, folder, flags=("--id-column", "none")):
    """As `garages`, and with made-up costs as `priced`. The ids are row numbers, as released."""
    garages = shared / "data/sites/dcwp_garages_2023.csv"
    command_json("sites", garages, "--name", "garages", *flags)
    rows = pd.read_csv(garages, dtype=str)
    rows["cost"] = 100_000 + rows.index * 7919 % 900 * 1000
    rows.to_csv(folder / "priced.csv", index=False)
    command_json("sites", folder / "priced.csv", "--name", "priced", *flags)


def opened(script, query):
    """A page of the dashboard, after a visit by a link."""
    from streamlit.testing.v1 import AppTest

    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.switch_page(script)
    app.query_params.update(query)
    assert not app.run().exception
    return app


def link_values(link):
    """The values that the page takes from a link such as `Build?n=3`, as it spells them."""
    page, query = link.split("?")
    app = opened(f"pages/{page}.py" if page else "app.py", dict(parse_qsl(query)))
    return (
        app.session_state["scenario"].spelled() | app.session_state["terms"].assumptions.spelled()
    )


def json_fields(folder, lines):
    """The fields that these commands print, run in order. It writes their files to `folder`."""
    samples.write(folder, lots_table(), "lots.csv")
    samples.write(folder, samples.table())
    samples.write(folder, "from,to,minutes\n4,79,3\n", "times.csv")
    samples.write(folder, OFFER, "offer.csv")
    (folder / "trip-data").mkdir()
    month = folder / "trip-data/fhv_tripdata_2024-03.parquet"
    pd.read_csv(folder / "trips.csv").to_parquet(month)
    found = {}
    with publishing(folder):
        for line in lines:
            found[line] = sorted(fields(command_json(*_words(folder, line))))
    return found


def _words(folder, line):
    """STATION is the first station of the plan that the words before its flag give."""
    words = [folder / each if each.endswith(".csv") else each for each in line.split()]
    if "STATION" not in str(words[-1]):
        return words
    station = command_json(*words[:-2])["stations"][0]["id"]
    return [*words[:-1], words[-1].replace("STATION", str(station))]


def investment(folder, line):
    """The JSON of `subpair invest` for these flags, and the rows of its CSV."""
    file = folder / "invested.csv"
    answer = command_json("invest", *line.split(), *_ASSUMED_FLAGS, "--csv", file)
    return answer, list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


def investment_figures(answer, rows):
    """What does not depend on the stations chosen, and the share that they serve."""
    return {key: answer[key] for key in ("money", "served", "served_before")} | {
        "is_floor_met": answer["floor"] and answer["floor"]["met"],
        "years": [[each["year"], each["electric_share"]] for each in answer.get("years", [])],
        "public_ports": sum(each["ports"] for each in answer["public_stations"]),
        "columns": list(rows[0]),
        "fields": sorted(fields(answer)),
    }


def judgement(folder, line):
    """What `subpair judge` says of `OFFER` with these flags."""
    file = samples.write(folder, OFFER, "offer.csv")
    answer = command_json("judge", file, *line.split(), *_ASSUMED_FLAGS)
    keys = "id", "ports", "cost", "is_over_room", "is_banned"
    return {key: answer[key] for key in ("cost", "served", "served_before", "served_by_group")} | {
        "stations": [[each[key] for key in keys] for each in answer["stations"]],
        "ours": {key: answer["ours"][key] for key in ("served", "cost")},
    }


def plans(line):
    """What `subpair solve` gives for these flags."""
    answer = command_json("solve", *line.split())
    return {
        name: {"total_demand": answer["total_demand"]}
        | {key: each[key] for key in ("stations", "rides_covered", "post_hoc_bound")}
        for name, each in answer["algorithms"].items()
    }


def ports(line):
    """What `subpair build` gives for these flags."""
    answer = command_json("build", *line.split())
    sums = ("ports", "new_ports", "megawatts", "cost", "rides_a_day", "ports_over", "rides_over")
    return {key: answer[key] for key in (*sums, "rule_of_thumb_ports")} | {
        f"ports at {each['id']}": each["ports"] for each in answer["stations"]
    }


def list_contents(name, dataset):
    """Everything that a stored list holds, from a plan that opens all its sites."""
    listed = next(each for each in command_json("list")["site_lists"] if each["name"] == name)
    flags = "--dataset", dataset, "--sites", name, "-n", listed["sites"], "--algorithms", "greedy"
    places = command_json("solve", *flags)["algorithms"]["greedy"]["places"]
    room = {
        each["id"]: each["room_for_ports"] for each in command_json("build", *flags)["stations"]
    }
    keys = "name", "group", "lon", "lat", "cost", "columns"
    return {"listed": listed} | {
        str(each["id"]): {key: each.get(key) for key in keys} | {"room": room[each["id"]]}
        for each in places
    }


def contents(name):
    """Everything that a stored dataset holds; its larger parts as digests."""
    dataset = core.load_dataset(name)
    found = {
        key: getattr(dataset.about, key)
        for key in ("name", "title", "source", "new_york", "warnings", "provenance")
    }
    for part in ("zones", "sites"):
        places = getattr(dataset, part)
        found[part] = digest([places.ids, places.names, places.groups, places.lon_lat, places.xy])
    travel = dataset.travel
    found |= {
        "counts": digest(np.asarray(dataset.counts, float)),
        "days": np.asarray(dataset.days, float).tolist(),
        "outlines": dataset.outlines and digest(json.loads(dataset.outlines)),
        "travel": travel and digest([travel.sites, travel.zones, travel.minutes]),
    }
    return json.loads(json.dumps(found, default=dict))


def digest(value):
    return hashlib.sha256(json.dumps(value, default=np.ndarray.tolist).encode()).hexdigest()[:16]
