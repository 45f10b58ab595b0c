"""Small random instances, and the definitions written out as slowly and plainly as possible."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from subpair_core import Coverage, reach_matrix


@dataclass
class Instance:
    p: np.ndarray
    demand: np.ndarray
    n: int
    f: Coverage

    @property
    def size(self):
        return len(self.p)

    @property
    def slack(self):
        return 1e-11 * self.demand.sum()

    def value(self, sites):
        return float(self.demand @ (1 - np.prod(1 - self.p[list(sites)], axis=0)))

    def gain(self, site, given):
        return self.value([*given, site]) - self.value(given)

    def upper(self, site, given, k=2):
        subsets = (subset for size in range(k) for subset in combinations(given, size))
        return min(self.gain(site, subset) for subset in subsets)

    def lower(self, site, given):
        single = self.value([site])
        return single - sum(single - self.gain(site, [other]) for other in given)

    def left(self, given):
        return [site for site in range(self.size) if site not in given]

    def optimum(self, n=None):
        return max(map(self.value, combinations(range(self.size), n or self.n)))

    def follows(self, order, score):
        """Whether each pick has the best score among the sites left."""
        return all(
            score(site, order[:i])
            >= max(score(x, order[:i]) for x in self.left(order[:i])) - self.slack
            for i, site in enumerate(order)
        )

    def post_hoc_bound(self, order):
        total = 0.0
        for i, site in enumerate(order):
            best = max(self.upper(x, order[:i]) for x in self.left(order[:i]))
            total += max(self.lower(site, order[:i]), 0) / best if best > self.slack else 1
        return 1 - math.exp(-total / len(order))


def instance(seed, most_sites=8):
    """Awkward on purpose: chances of 0 and 1, twins, no demand, huge weights, sparse input."""
    rng = np.random.default_rng(seed)
    sites, points = rng.integers(2, most_sites + 1), rng.integers(1, 10)
    p = rng.random((sites, points)) ** rng.choice([0.3, 1, 4])
    p[rng.random(p.shape) < rng.choice([0, 0.3, 0.7])] = 0
    p[rng.random(p.shape) < rng.choice([0, 0.15])] = 1
    if seed % 7 == 0:
        p = p.round()
    if seed % 3 == 0:
        p[-1] = p[0]
    demand = 10 ** rng.uniform(-6, 9, points) if seed % 4 == 0 else rng.random(points) * 100
    demand[rng.random(points) < (1 if seed % 41 == 40 else 0.15)] = 0
    matrix = sparse.csr_array(p) if seed % 2 else p
    return Instance(p, demand, int(rng.integers(1, sites + 1)), Coverage(matrix, demand))


def smooth_instance(seed, sites=8, n=5):
    """Without ties or zeros, so that two ways of computing must agree exactly."""
    rng = np.random.default_rng(seed)
    p, demand = 0.9 * rng.random((sites, 12)) ** 3, 1 + rng.random(12)
    return Instance(p, demand, n, Coverage(sparse.csr_array(p) if seed % 2 else p, demand))


def town(seed, sites=14, n=4):
    """Large enough that the first relaxation leaves a gap."""
    rng = np.random.default_rng(seed)
    points = rng.random((40, 2))
    p, demand = (
        reach_matrix(points[:sites], points, 0.3, ("gaussian", "disc")[seed % 2]),
        rng.random(40),
    )
    return Instance(p, demand, n, Coverage(p, demand))


def any_order(case, seed):
    return np.random.default_rng(seed).permutation(case.size)[: case.n].tolist()
