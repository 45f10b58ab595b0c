"""Every two terms of an investment, on the command line and on every tab of the page.

A new term is an entry of `AXES`, and a `@check` that holds the plan to it. The figures are worked
out here from the plan's stations, with the model alone and without `Request` or `Investment`.
"""

import csv
import html
import io
import json
import math
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import accumulate, pairwise, permutations
from urllib.parse import parse_qsl, urlsplit

import pytest
from cities import LOTS, store_cities
from pairwise import covering_rows, pairs_in
from visiting import run, text, visit

from subpair_app.cli import main
from subpair_core import Scenario, load_dataset
from subpair_core.charging.keeping.starts import start_of
from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.charging.search import effort
from subpair_core.city.siting import with_sites

pytestmark = pytest.mark.slow

MONEY, SITE_COST, PORT_COST, ROOM = 2_430_000, 110_000, 100_000, 5
YEARS, SHARES = (2029, 2030), (0.2, 0.6)
ASSUMED = {"site-cost": SITE_COST, "port-cost": PORT_COST, "max-ports": ROOM}
AT_ONCE = {"money": MONEY, "electric-share": SHARES[-1]}
SCHEDULE = {"years": "2029-2030", "electric-share": "0.2-0.6"}
# More charging than the money can serve, so that every port matters.
NEW_YORK = {"radius": 3000, "kwh-per-ride": 4}
TOWN = {"dataset": "town", "radius": 1000, "kwh-per-ride": 500}

# A value gives flags, or a function of the case with the flags of the axes above it.
AXES = {
    "sites": {
        "zones": NEW_YORK,
        "list": NEW_YORK | {"sites": "lots"},
        "grid": TOWN | {"sites": "grid"},
    },
    "swing": {"": {}, "none": {"swing": 0}},
    "keep": {
        "": {},
        "chargers": {"keep": "chargers"},
        "ours": lambda so_far: {"keep": so_far.ids[-1]},
    },
    "existing": {"": {}, "two": lambda so_far: {"existing": f"{so_far.ids[1]}:2"}},
    "ban": {"": {}, "largest": lambda so_far: {"ban": so_far.largest_not_kept}},
    "years": {"": {}, "even": SCHEDULE, "amounts": SCHEDULE | {"money": "700000;1730000"}},
    "min-ports": {"": {}, "three": {"min-ports": 3}},
    "commit": {
        "": {},
        "vacant": lambda so_far: {
            "commit": f"{so_far.best_move[1]}:3" + "@2030" * bool(so_far.years)
        },
    },
    "serve": {
        "": {},
        "less": lambda so_far: {"money": None, "serve": round(so_far.service.share - 0.002, 4)},
    },
    "floor": {
        "": {},
        "near": lambda so_far: {"floor": so_far.near_floor},
        "far": {"floor": 0.99},
        "yearly": lambda so_far: {"floor": f"0.001,{so_far.near_floor}"},
    },
    "revise": {"": {}, "plain": lambda so_far: {"revise": start_of(so_far.start, so_far.dataset)}},
    "replace": {"": {}, "largest": lambda so_far: {"replace": ",".join(so_far.best_move)}},
    "site": {"": {}, "card": lambda so_far: {"site": so_far.ids[0]}},
    "futures": {"": {}, "all": {"futures": True}},
}
QUESTIONS = ("site", "futures")
"""Flags that ask about the plan, and do not change it."""
NOT_ASKED = ("tab", "site", "n", "hours")
"""In the page's address, but no part of the request."""


def is_possible(row):
    """Today's chargers are slow at street level. They meet those sites in `test_all_pairs.py`."""
    if row["floor"] == "yearly" and not row["years"]:
        return False
    return row["keep"] != "chargers" or row["sites"] == "zones"


VALUES = {name: list(values) for name, values in AXES.items()}
ROWS = list(filter(is_possible, covering_rows(VALUES, is_possible, seed=0)))


@pytest.fixture(scope="module", autouse=True)
def cities(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cities")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUBPAIR_HOME", str(folder / "home"))
        # Searches are cached by request, and no other test asks with these costs.
        patch.setattr(effort, "FIXED_WORK", 2e6)
        store_cities(folder)
        yield folder


@pytest.fixture(autouse=True)
def home(cities, monkeypatch):
    monkeypatch.delenv("SUBPAIR_READ_ONLY", raising=False)


def command(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(list(arguments))
    assert status == 0, err.getvalue()
    return out.getvalue()


def one_line(words):
    return " ".join(words.split())


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-4)


def require(shown, *expected):
    """Shares are matched to their last digit, give or take the model's tolerance."""
    for parts in expected:
        pattern = ""
        for part in [parts] if isinstance(parts, str) else parts:
            if isinstance(part, Share):
                ends = (f"{part.value + off:.{part.decimals}%}" for off in (-5e-5, 0, 5e-5))
                pattern += rf"(?<![\d.])(?:{'|'.join(map(re.escape, ends))})"
            else:
                pattern += ".{0,90}?" if part is ... else re.escape(part)
        assert re.search(pattern, shown), f"{parts} is not in: {shown}"


@dataclass
class Share:
    value: float
    decimals: int = 1


def count(number, noun):
    return f"{number} {noun}{'s' * (number != 1)}"


class Case:
    """What `invest` gives for some flags, each made when a check first asks for it."""

    def __init__(self, flags, folder=None):
        self.flags, self.folder = flags, folder

    def but(self, **changes):
        flags = self.flags | dict.fromkeys(QUESTIONS) | changes
        return Case({name: it for name, it in flags.items() if it is not None}, self.folder)

    def run(self, *more):
        flags = [f"--{name}" + f"={it}" * (it is not True) for name, it in self.flags.items()]
        return command("invest", *flags, *more)

    @cached_property
    def answer(self):
        return json.loads(self.run("--json"))

    @cached_property
    def written(self):
        """The terminal's text, the CSV's rows and the paper's text."""
        table, paper = self.folder / "plan.csv", self.folder / "paper.html"
        said = self.run(f"--csv={table}", f"--report={paper}")
        rows = list(csv.DictReader(io.StringIO(table.read_text(encoding="utf-8-sig"))))
        page = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", paper.read_text(encoding="utf-8"))
        return one_line(said), rows, html.unescape(page)

    @property
    def terminal(self):
        return self.written[0]

    @property
    def paper(self):
        return one_line(self.written[2])

    @cached_property
    def tabs(self):
        """Each tab's text, in one visit. Leaving Options stops its curves, which take long."""
        app = visit("Invest", **{name: it for name, it in self.flags.items() if name != "futures"})
        shown = {"Sites and ports": text(app := at_rest(app))}
        shown["Options"] = text(app := run(app, tab="Options"))
        shown["Drivers"] = text(app := run(app, tab="Drivers"))
        if "futures" in self.flags:
            shown["Risks"] = text(app := at_rest(run(app, tab="Risks")))
        assert not app.error
        self.address = dict(app.query_params)
        return shown

    def named(self, flag):
        return set(self.flags.get(flag, "").split(",")) - {"", "chargers"}

    def ports_in(self, year=None):
        return {
            str(it["id"]): ports
            for it in self.answer["stations"]
            if (ports := it["ports_by_year"][str(year)] if year else it["ports"])
        }

    @property
    def ports(self):
        return self.ports_in()

    @property
    def ids(self):
        return list(self.ports)

    @property
    def years(self):
        return YEARS if "years" in self.flags else ()

    @property
    def largest_not_kept(self):
        fixed = {*self.named("keep"), *self.existing, *self.signed}
        return next(each for each in self.ids if each not in fixed)

    @property
    def existing(self):
        return {
            site: int(ports) for site, ports in (it.split(":") for it in self.named("existing"))
        }

    @property
    def signed(self):
        return {it.split(":")[0]: int(re.split("[:@]", it)[1]) for it in self.named("commit")}

    @property
    def money(self):
        return self.answer["money"] if "serve" in self.flags else MONEY

    @property
    def start(self):
        """The ports of a plan that knew few of the terms, and had less money."""
        unknown = ("existing", "ban", "years", "min-ports", "commit", "serve", "floor")
        plain = dict.fromkeys((*unknown, "revise", "replace")) | AT_ONCE | {"money": 0.8 * MONEY}
        return self.but(**plain).ports

    @property
    def floors(self):
        return [float(each) for each in str(self.flags["floor"]).split(",")]

    @property
    def near_floor(self):
        return min(round(self.least_served + 0.02, 3), 1)

    @property
    def least_served(self):
        return min(self.service.served_by_group.values())

    @property
    def best_move(self):
        old = self.largest_not_kept
        return old, str(self.but(site=old).answer["site"]["substitutes"][0]["id"])

    @cached_property
    def scenario(self):
        return Scenario(**{k: it for k, it in self.flags.items() if k in Scenario.__annotations__})

    @cached_property
    def dataset(self):
        return with_sites(load_dataset(self.scenario.dataset), self.scenario.sites)

    def serve(self, ports, reach=1, their_ports=1, **changes):
        given = {"electric_share": SHARES[-1], "kwh_per_ride": self.flags["kwh-per-ride"]}
        given["swing"] = self.flags.get("swing", 0.25)
        scenario = self.scenario.but(radius=round(self.scenario.radius * reach, 6))
        market = market_of(self.dataset, scenario, Assumptions(**given | changes))
        ours = Network.of([self.dataset.sites.index[it] for it in ports], list(ports.values()))
        theirs = replace(market.public, ports=their_ports * market.public.ports)
        return serve(market, theirs + ours)

    @cached_property
    def service(self):
        return self.serve(self.ports)

    @cached_property
    def before(self):
        return self.serve(self.existing)

    def room(self, site):
        return int(LOTS.get(site, {}).get("max_ports") or ROOM)

    def of_room(self, site):
        """As a table shows it: not at all where it is assumed."""
        return f" of {self.room(site)}" * bool(LOTS.get(site, {}).get("max_ports"))

    def cost(self, ports):
        sites = [it for it in ports if it not in {*self.named("keep"), *self.existing}]
        of_sites = sum(int(LOTS[it]["cost"]) if it in LOTS else SITE_COST for it in sites)
        return of_sites + PORT_COST * sum(n - self.existing.get(it, 0) for it, n in ports.items())

    @cached_property
    def by_year(self):
        """Each year's ports, spending and share served."""
        standing = [self.ports_in(year) for year in self.years]
        costs = [0, *map(self.cost, standing)]
        return [
            (ports, costs[at + 1] - costs[at], self.serve(ports, electric_share=SHARES[at]).share)
            for at, ports in enumerate(standing)
        ]

    @cached_property
    def in_futures(self):
        winter = 1.51 * self.flags["kwh-per-ride"]
        changes = {
            "slow_sessions": {"kwh_per_session": 23},
            "winter": {"kwh_per_ride": winter},
            "less_reach": {"reach": 2 / 3},
            "more_reach": {"reach": 3 / 2},
            "slow_adoption": {"fleet_share": 0.5},
        }
        if "chargers" in self.flags.get("keep", ""):
            changes["busy_chargers"] = {"others_use": 0.4}
            changes["more_competitors"] = {"their_ports": 2}
        served = {name: self.serve(self.ports, **it).share for name, it in changes.items()}
        return served | {"site_lost": self.serve(without(self.ports, self.ids[0])).share}


def without(ports, site):
    return {each: number for each, number in ports.items() if each != site}


def at_rest(app):
    """One job can lead to another, as a search to a card."""
    while jobs := list(app.session_state["background"].awaited):
        for job in jobs:
            job.future.exception(300)
        app = run(app)
    return app


@cache
def case_of(position, folder):
    case = Case(ASSUMED | AT_ONCE, folder)
    for axis, value in ROWS[position].items():
        if flags := AXES[axis][value]:
            flags = case.flags | (flags(case) if callable(flags) else flags)
            case = Case({name: it for name, it in flags.items() if it is not None}, folder)
    return case


CHECKS = []


def check(*needed, unless=()):
    """For the rows that have all the flags `needed`, and none of `unless`."""

    def add(function):
        CHECKS.append((function, set(needed), set(unless)))
        return function

    return add


@check()
def the_plan_keeps_to_the_rules_and_the_money(case):
    answer, ports = case.answer, case.ports
    theirs = {str(each["id"]) for each in answer["public_stations"]}
    assert len(ports) == len(answer["stations"]) > 0
    assert not set(ports) & (theirs | case.named("ban"))
    assert bool(theirs) == ("chargers" in case.flags.get("keep", ""))
    for (site, number), each in zip(ports.items(), answer["stations"], strict=True):
        assert each["room"] == case.room(site) and (number <= each["room"] or site in case.signed)
        assert each["cost"] == case.cost({site: number})
    assert answer["cost"] == case.cost(ports) <= answer["money"] == case.money
    assert answer["served"] == close(case.service.share)
    assert answer["served_before"] == close(case.before.share)
    assert answer["served_by_group"] == close(case.service.served_by_group)


@check(unless=("years", "floor", "replace", "min-ports"))
def no_port_would_serve_clearly_more_at_another_station(case):
    ports = case.ports
    for giver, taker in permutations(ports.keys() - case.signed.keys(), 2):
        if ports[giver] > case.existing.get(giver, 1) and ports[taker] < case.room(taker):
            moved = ports | {giver: ports[giver] - 1, taker: ports[taker] + 1}
            assert case.serve(moved).share <= case.service.share + 0.001


@check()
def every_output_has_the_stations_and_the_shares(case):
    ports, cost, served = case.ports, case.cost(case.ports), case.service.share
    stations = [
        (
            it["name"],
            ...,
            f" {ports[site]}{case.of_room(site)} ",
            ...,
            f"${case.cost({site: ports[site]}):,}",
        )
        for site, it in zip(ports, case.answer["stations"], strict=True)
    ]
    built = [it for site, n in ports.items() if (it := n - case.existing.get(site, 0))]
    ours = f"This plan {len(built)} {sum(built)} ${cost:,} ", Share(served)
    nothing = "Nothing built 0 0 $0 ", Share(case.before.share)
    before = case.before.served_by_group
    groups = [
        (
            f"{name} ",
            *[Share(before[name]), " "] * bool(len(case.before.network)),
            ...,
            Share(share),
        )
        for name, share in case.service.served_by_group.items()
    ]
    for shown in (case.terminal, case.paper):
        require(shown, *stations, ours, nothing, *groups)
    first = case.tabs["Sites and ports"]
    require(first, count(sum(built), "port"))
    own = len(case.named("keep") & {*ports})
    if 0 < own < len(ports):
        bought = f"{count(len(ports) - own, 'new station')} and {own} of our own"
    else:
        bought = count(len(ports), "station")
    require(first, *([] if case.existing else [bought]))
    require(first, *([] if "site" in case.flags else stations))
    require(case.tabs["Drivers"], *groups)
    require(case.tabs["Options"], ours, nothing)


@check()
def the_papers_first_page_is_of_this_plan(case):
    cost = case.cost(case.ports)
    spent = f"${cost / 1e6:g} million" if cost >= 1e6 else f"${cost:,}"
    harsh = case.serve(
        case.ports, kwh_per_session=23, kwh_per_ride=1.51 * case.flags["kwh-per-ride"]
    )
    require(
        case.paper,
        f"Invest {spent} in ",
        (Share(case.before.share, 0), " served if nothing is built"),
        (Share(case.service.share, 0), " served with this plan"),
        (Share(harsh.share, 0), " with slow sessions in a New York winter"),
    )


@check()
def the_csv_has_the_stations(case):
    rows = case.written[1]
    assert [(row["id"], int(row["ports"])) for row in rows] == list(case.ports.items())
    for row in rows:
        assert float(row["cost"]) == case.cost({row["id"]: int(row["ports"])})
        for year in case.years:
            assert int(row[f"ports_{year}"]) == case.ports_in(year).get(row["id"], 0)


@check()
def every_link_and_command_asks_for_the_same_plan(case):
    link = re.search(r"http\S+/Invest\?\S+", case.paper)[0]
    line = re.search(r"subpair invest .*", case.written[2].replace("\\\n", " "))[0]
    queries = [urlsplit(link).query, *{row["setting"] for row in case.written[1]}]
    assert case.tabs
    address = {name: it for name, it in case.address.items() if name not in NOT_ASKED}
    asked = [Case(flags).answer for flags in (*(dict(parse_qsl(it)) for it in queries), address)]
    for again in (*asked, json.loads(command(*shlex.split(line)[1:], "--json"))):
        for key in ("stations", "served", "money", "floor", "years", "assumptions", "scenario"):
            assert again.get(key) == case.answer.get(key), key


@check("years")
def ports_stay_and_no_year_spends_ahead(case):
    amounts = [float(each) for each in str(case.flags.get("money", case.money)).split(";")]
    amounts = amounts if len(amounts) > 1 else [case.money / len(YEARS)] * len(YEARS)
    standing, spent, served = zip(*case.by_year, strict=True)
    assert standing[0] and standing[-1] == case.ports
    assert all(number <= standing[-1][site] for site, number in standing[0].items())
    assert all(a <= b for a, b in zip(accumulate(spent), accumulate(amounts), strict=True))
    assert [it["cost"] for it in case.answer["years"]] == list(spent)
    assert [it["served"] for it in case.answer["years"]] == close(list(served))
    rows = [
        (f"{year} {share:.0%} {len(ports)} {sum(ports.values())} ${cost:,} ", Share(got))
        for year, share, (ports, cost, got) in zip(YEARS, SHARES, case.by_year, strict=True)
    ]
    in_all = sum(a * b for a, b in zip(SHARES, served, strict=True)) / sum(SHARES)
    for shown in (case.terminal, case.paper, case.tabs["Sites and ports"]):
        require(shown, *rows, (Share(in_all), " of that time's charging"))


@check("floor")
def a_floor_is_met_or_said_to_be_missed(case):
    floor, (*earlier, share) = case.answer["floor"], case.floors
    met = [case.least_served >= share]
    for each in earlier:
        first = case.serve(case.ports_in(YEARS[0]), electric_share=SHARES[0])
        met.insert(0, min(first.served_by_group.values()) >= each)
    assert (floor["share"], floor["met"]) == (share, all(met))
    assert [it["met"] for it in floor["by_year"].values()] == (met if case.years else [])
    spelled = " and ".join(f"{100 * each:g}%" for each in case.floors)
    for shown in (case.terminal, case.paper, *case.tabs.values()):
        require(shown, f"floor of {spelled}")


@check("floor", unless=("serve", "revise"))
def a_floors_price_is_what_the_plan_without_it_serves_more(case):
    floor = case.answer["floor"]
    found, free = case.but(replace=None), case.but(replace=None, floor=None)
    assert len(case.floors) > 1 or found.least_served >= free.least_served - 1e-4
    assert floor["served_without"] == close(free.service.share)
    assert floor["price"] == close(max(free.service.share - found.service.share, 0))


@check("existing")
def existing_ports_stand_in_every_year(case):
    [(site, ports)] = case.existing.items()
    assert all(case.ports_in(year)[site] >= ports for year in (None, *case.years))
    listed = {str(it["id"]): n for it in case.answer["stations"] if (n := it["existing_ports"])}
    assert listed == case.existing
    require(case.terminal, f"{ports} ports of ours already")


@check("commit")
def a_commitment_stands_from_its_year_on(case):
    [(site, ports)] = case.signed.items()
    assert case.ports[site] == ports
    assert not case.years or site not in case.ports_in(YEARS[0])
    for shown in (case.terminal, case.paper, *case.tabs.values()):
        require(shown, "1 site signed")


@check("min-ports")
def no_build_is_smaller_than_the_least(case):
    standing = [case.existing, *map(case.ports_in, case.years or [None])]
    builds = {n - old.get(site, 0) for old, new in pairwise(standing) for site, n in new.items()}
    assert min(builds - {0}) >= case.flags["min-ports"]
    for shown in (case.terminal, case.paper, *case.tabs.values()):
        require(shown, "builds of 3 ports or more")


@check("serve")
def a_share_is_served_with_the_money_that_it_takes(case):
    found = case.but(replace=None)
    assert found.service.share >= case.flags["serve"]
    assert found.cost(found.ports) == case.money


@check("revise")
def a_revision_names_its_changes(case):
    old = {
        it: case.start.get(it, 0) + case.existing.get(it, 0) for it in case.start | case.existing
    }
    new, changes = case.ports, case.answer["changes"]
    opened, closed, resized = ({*map(str, changes[it])} for it in ("opened", "closed", "resized"))
    assert (opened, closed) == (new.keys() - old.keys(), old.keys() - new.keys())
    assert resized == {it for it in old.keys() & new.keys() if old[it] != new[it]}
    require(case.terminal, "Starting afresh would serve")


@check("replace")
def a_replacement_moves_one_station_and_loses_what_its_card_said(case):
    (old, new), found = case.flags["replace"].split(","), case.but(replace=None)
    for year in (None, *case.years):
        ports = found.ports_in(year)
        left = case.cost({old: ports[old]}) - case.cost({new: 0}) if old in ports else 0
        moved = min(math.floor(left / PORT_COST), case.room(new))
        moved *= moved >= case.flags.get("min-ports", 1)
        assert case.ports_in(year) == without(ports, old) | ({new: moved} if moved > 0 else {})
    offer = found.but(site=old).answer["site"]["substitutes"][0]
    assert offer["ports"] == case.ports[new]
    assert offer["loss"] == close(found.service.share - case.service.share)
    for shown in (case.terminal, case.paper, *case.tabs.values()):
        require(shown, "edited: 1 replacement")


@check("site")
def a_card_says_what_is_lost(case):
    site, card = case.flags["site"], case.answer["site"]
    others = without(case.ports, site)
    loss = case.service.share - case.serve(others).share
    assert card["loss"] == close(loss)
    said = [(Share(loss, 2 if loss < 0.1 else 1), " of all charging is lost")]
    for each in card["substitutes"]:
        other = {(new := str(each["id"])): each["ports"]}
        assert new not in {*case.ports, *case.named("ban")} and each["ports"] <= case.room(new)
        assert each["cost"] == case.cost(other) <= case.cost({site: case.ports[site]})
        assert each["loss"] == close(case.service.share - case.serve(others | other).share)
        said.append(
            (each["name"], ..., f" {each['ports']}{case.of_room(new)} ${case.cost(other):,}")
        )
    for shown in (case.terminal, case.tabs["Sites and ports"]):
        require(shown, *said)


@check("futures")
def each_future_serves_these_stations(case):
    tried = {each["name"]: each for each in case.answer["futures"]}
    assert {name: it["served"] for name, it in tried.items()} == close(case.in_futures)
    assert case.ports == case.but().ports
    rows = [
        (f"({tried[name]['change']}) ", Share(served), ..., Share(tried[name]["replanned"]))
        for name, served in case.in_futures.items()
    ]
    for shown in (case.terminal, case.paper, case.tabs["Risks"]):
        require(shown, *rows)
    regrets = [float(it) for it in re.findall(r"% (\d+\.\d) points", case.terminal)]
    assert len(regrets) == len(tried)
    for shown in (case.terminal, case.paper) if max(regrets) else ():
        require(shown, f"The largest regret found is {max(regrets)} points")


@check("futures", unless=("floor", "serve", "existing", "commit"))
def a_plan_made_without_the_largest_site_is_as_good_as_asking_for_one(case):
    lost, keep = case.ids[0], case.flags.get("keep")
    ban = ",".join([*case.named("ban"), lost])
    fresh = case.but(
        years=None,
        replace=None,
        revise=None,
        ban=ban,
        keep=None if keep == lost else keep,
        **AT_ONCE,
    )
    replanned = next(it["replanned"] for it in case.answer["futures"] if it["name"] == "site_lost")
    to_win_back = fresh.service.share - case.in_futures["site_lost"]
    assert replanned == pytest.approx(fresh.service.share, abs=to_win_back / 3)


def name_of(row):
    return " ".join(f"{name}={value}" for name, value in row.items() if value)


def checks_for(flags):
    return [it for it, needed, unless in CHECKS if needed <= set(flags) and not unless & set(flags)]


@pytest.mark.parametrize("position", range(len(ROWS)), ids=map(name_of, ROWS))
def test_a_row_passes_every_check(position, cities):
    case, failures = case_of(position, cities), []
    for each in checks_for(case.flags):
        try:
            each(case)
        except Exception as error:
            error.add_note(f"In {each.__name__}, with {case.flags}")
            failures.append(error)
    if failures:
        raise ExceptionGroup("Checks failed", failures)


def test_the_rows_reach_every_check_and_both_sides_of_a_floor(cities):
    cases = [case_of(position, cities) for position in range(len(ROWS))]
    assert {it for case in cases for it in checks_for(case.flags)} == {it[0] for it in CHECKS}
    floors = [it.answer["floor"] for it in cases if "floor" in it.flags]
    assert {each["met"] for each in floors} == {True, False}
    assert any(each["met"] and (each["price"] or 0) > 0 for each in floors)


def test_the_search_adds_to_the_best_rival(cities):
    answer = Case(ASSUMED | AT_ONCE | NEW_YORK | {"sites": "lots"}).answer
    assert answer["served"] > max(each["served"] for each in answer["rivals"].values()) + 0.001


def test_every_two_values_meet():
    sizes = [len(each) for each in VALUES.values()]
    met = set().union(*map(pairs_in, ROWS))
    assert (
        len(met) == (sum(sizes) ** 2 - sum(size**2 for size in sizes)) // 2 - 3
    )  # see `is_possible`
