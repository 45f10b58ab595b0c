"""What drivers get, by where their rides start: charging served, the wait and the distance."""

from typing import NamedTuple

import numpy as np

from subpair_core.arrays import Floats
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.model.queue import admitted_wait
from subpair_core.charging.model.service import Service, pick_chance
from subpair_core.city.communities import DISADVANTAGED, disadvantaged_shares
from subpair_core.city.reach import distances

EVERYWHERE = "All drivers"


class Outcome(NamedTuple):
    name: str
    kind: str
    """One of "group", "disadvantaged" and "all"."""
    share_of_charging: float
    served_before: float
    served: float
    mean_wait_minutes: float | None
    """Of the drivers who are served; None if nobody is."""
    mean_distance_metres: float | None
    """In a straight line, to the station that they use."""


def outcomes(plan: Investment) -> list[Outcome]:
    """Each borough or group, busiest first; New York's Disadvantaged Communities; and all."""
    dataset, service, market = plan.dataset, plan.service, plan.market
    asked, before = market.hours @ market.load, plan.before.served_by_point
    by_point = np.array([asked, before, service.served_by_point, *_waits_and_distances(service)])

    def outcome(name: str, kind: str, shares: Floats) -> Outcome:
        asked, before, served, minutes, metres = (by_point @ shares).tolist()
        is_anyone_served = served > 1e-9 * asked
        return Outcome(
            name,
            kind,
            asked / market.total,
            before / asked,
            served / asked,
            minutes / served if is_anyone_served else None,
            metres / served if is_anyone_served else None,
        )

    groups = np.array(dataset.points.groups)
    found = [outcome(name, "group", groups == name) for name in plan.served_by_group]
    if (inside := disadvantaged_shares(dataset)) is not None and asked @ inside > 0:
        found.append(outcome(DISADVANTAGED, "disadvantaged", inside))
    return [*found, outcome(EVERYWHERE, "all", np.ones(len(asked)))]


def _waits_and_distances(service: Service) -> tuple[Floats, Floats]:
    """For each point, minutes and metres, each summed over the charging that is served.

    As in `serve`, a driver uses a station in proportion to its availability times its reach.
    """
    market, network, available = service.market, service.network, service.availability
    given, p = market.assumptions, market.chances.dense_rows(network.sites)
    tried = market.hours[:, None] * market.load * pick_chance(service.missed, available.T @ p)
    load = service.offered + market.others_load(network)[:, None]
    wait = given.session_minutes * admitted_wait(load, network.ports[:, None], given.longest_wait)
    metres = distances(market.site_xy[network.sites], market.point_xy)
    return (tried * ((available * wait).T @ p)).sum(axis=0), (
        tried * (available.T @ (p * metres))
    ).sum(axis=0)
