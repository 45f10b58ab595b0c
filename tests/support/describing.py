"""What users can see of Subpair, as plain values. It runs on the released code and on today's."""

import hashlib
import inspect
import io
import json
import os
import threading
from contextlib import contextmanager, redirect_stdout
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock

import click
import numpy as np
import pandas as pd
import samples

import subpair_core as core
from subpair_app import cli
from subpair_core import theory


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
        for name in dir(value):
            if not name.startswith("_"):
                member = inspect.getattr_static(value, name)
                is_method = inspect.isroutine(member) and callable(member)
                found[f"{owner}.{name}"] = signature(getattr(value, name)) if is_method else None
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


def json_fields(folder):
    """The fields that each command prints. It stores datasets, and writes files to `folder`."""
    samples.write(folder, samples.table())
    samples.write(folder, "from,to,minutes\n4,79,3\n", "times.csv")
    (folder / "trip-data").mkdir()
    month = folder / "trip-data/fhv_tripdata_2024-03.parquet"
    pd.read_csv(folder / "trips.csv").to_parquet(month)
    lines = [
        "solve -n 2 --algorithms greedy",
        "solve -n 6 --algorithms greedy --keep 4 --ban 79 --minimum 1 --baseline 7 --certify 0",
        "solve --algorithms greedy --target 0.3",
        "solve --algorithms greedy --target 0.01 --keep 164",
        "import trips.csv --name mine",
        "travel times.csv --dataset mine --name timed",
        "fetch fhv 2024-03",
        "tune --dataset mine -n 2 --algorithms greedy",
        "reproduce",
        "list",
    ]
    found = {}
    with publishing(folder):
        for line in lines:
            words = [folder / each if each.endswith(".csv") else each for each in line.split()]
            found[line] = sorted(fields(command_json(*words)))
    return found


def plans(line):
    """What `subpair solve` gives for these flags."""
    answer = command_json("solve", *line.split())
    return {
        name: {"total_demand": answer["total_demand"]}
        | {key: each[key] for key in ("stations", "rides_covered", "post_hoc_bound")}
        for name, each in answer["algorithms"].items()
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
