"""Four lots in a small town, on which every plan can be tried.

Costs and terms are worked out here, without `Request`, `PortLimits` or `Market.costs`.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate, product

import numpy as np
from towns import random_town, with_costs

from subpair_core import Assumptions, Scenario, invest
from subpair_core.charging.model.market import market_of
from subpair_core.charging.model.network import Network
from subpair_core.charging.model.service import serve
from subpair_core.city.projection import anchor, in_metres

LOTS, ROOM, PORT_COST = ("lot0", "lot1", "lot2", "lot3"), 4, 100_000
SCENARIO = Scenario(sites="priced", radius=1200)
GIVEN = Assumptions(electric_share=1, kwh_per_ride=20, max_ports=ROOM, port_cost=PORT_COST)
YEARS, SHARES = (2030, 2031), (0.5, 1)


def site_costs(seed):
    return (np.random.default_rng(seed).integers(1, 6, len(LOTS)) * 50_000).tolist()


def projected(dataset):
    """A plan finds its sites again by their degrees, so these must agree with the metres."""
    zones = replace(dataset.zones, xy=in_metres(dataset.zones.lon_lat, anchor(dataset.zones)))
    return replace(dataset, zones=zones, sites=zones)


@cache
def lots(seed):
    return with_costs(projected(random_town(seed)), range(len(LOTS)), site_costs(seed))


@cache
def service_of(seed, ports, scenario=SCENARIO, given=GIVEN):
    return serve(market_of(lots(seed), scenario, given), Network.of(range(len(LOTS)), ports))


def ports_of(network, year=None):
    return tuple(network.ours.in_year(year).by_site(len(LOTS)).tolist())


@dataclass(frozen=True)
class Case:
    """Sites are given by position."""

    seed: int
    money: float = 1_200_000
    has_years: bool = False
    commit: dict = field(default_factory=dict)
    """The ports at a site, and the year or None."""
    existing: dict = field(default_factory=dict)
    min_ports: int = 1
    ban: tuple = ()

    @classmethod
    def drawn(cls, seed):
        """The terms vary with the seed, and never conflict."""
        rng = np.random.default_rng([seed, 1])
        signed, standing = rng.permutation(len(LOTS))[:2].tolist()
        least, has_years = int(rng.integers(1, 4)), bool(seed % 2)
        year = YEARS[1] if has_years and rng.random() < 0.6 else None
        commit = {signed: (int(rng.integers(least, ROOM + 2)), year)} if seed % 5 else {}
        existing = {standing: int(rng.integers(1, 3))} if seed % 3 else {}
        case = cls(seed, 0, has_years, commit, existing, least)
        needed = case.cost(case.least) * (2 if has_years and not year else 1)
        return case.but(money=needed + 50_000 * int(rng.integers(11, 22)))

    def but(self, **changes):
        return replace(self, **changes)

    def invest(self, **more):
        terms = {
            "money": None if "serve" in more else self.money,
            "commit": {LOTS[site]: each for site, each in self.commit.items()},
            "existing": {LOTS[site]: ports for site, ports in self.existing.items()},
            "min_ports": self.min_ports,
            "assumptions": GIVEN,
            **({"years": YEARS, "electric_shares": SHARES} if self.has_years else {}),
        }
        scenario = SCENARIO.but(ban=[LOTS[site] for site in self.ban])
        return invest(scenario, dataset=lots(self.seed), **terms | more)

    @property
    def standing(self):
        return tuple(self.existing.get(site, 0) for site in range(len(LOTS)))

    @property
    def least(self):
        return tuple(self.commit.get(site, [ports])[0] for site, ports in enumerate(self.standing))

    def cost(self, ports):
        return sum(
            PORT_COST * (now - before) + (site_cost if now and not before else 0)
            for now, before, site_cost in zip(
                ports, self.standing, site_costs(self.seed), strict=True
            )
        )

    def faults(self, *schedule):
        """Of the ports in each year, or of the last year's alone."""
        years = YEARS if len(schedule) > 1 else YEARS[-1:]
        so_far = accumulate([self.money / len(years)] * len(years))
        found, earlier = [], self.standing
        for year, ports, money in zip(years, schedule, so_far, strict=True):
            found += [f"{year}: money"] * (self.cost(ports) > money + 0.5)
            for site, (now, before) in enumerate(zip(ports, earlier, strict=True)):
                if site in self.commit:
                    signed, start = self.commit[site]
                    is_allowed = now == (signed if year >= (start or 0) else self.standing[site])
                else:
                    is_allowed = now <= (0 if site in self.ban else ROOM)
                is_allowed &= now == before or now >= before + self.min_ports
                found += [f"{year}: {now} ports at {LOTS[site]}"] * (not is_allowed)
            earlier = ports
        return found

    def faults_of(self, plan):
        years = YEARS if self.has_years else [None]
        return self.faults(*(ports_of(plan.network, year) for year in years))

    def last_years(self):
        """Every legal one."""
        options = (
            [self.commit[site][0]] if site in self.commit else range(ROOM + 1)
            for site in range(len(LOTS))
        )
        return [ports for ports in product(*options) if not self.faults(ports)]

    def schedules(self):
        return [
            (first, last)
            for last in self.last_years()
            for first in product(*(range(ports + 1) for ports in last))
            if not self.faults(first, last)
        ]

    def service(self, ports, electric_share=1):
        return service_of(self.seed, ports, SCENARIO, GIVEN.but(electric_share=electric_share))

    def in_all(self, schedule):
        """The share of all years' charging."""
        served = [self.service(*each).share for each in zip(schedule, SHARES, strict=True)]
        return float(np.average(served, weights=SHARES))

    def shortfall(self, plan):
        """Beside the best legal plan, in the share of all years' charging."""
        if not self.has_years:
            best = max(self.service(ports).share for ports in self.last_years())
            return best - self.service(ports_of(plan.network)).share
        ours = [ports_of(plan.network, year) for year in YEARS]
        return max(map(self.in_all, self.schedules())) - self.in_all(ours)
