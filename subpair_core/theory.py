"""The paper's definitions, theorems and examples. docs/method.md maps each to its function."""

from subpair_core.optimize.algorithms.k_wise import information
from subpair_core.optimize.paper.conditioning import lower_estimate, redundancy, redundancy_bound
from subpair_core.optimize.paper.corollaries import corollary_bound, exact_factors, factor_bound
from subpair_core.optimize.paper.curvature import (
    cardinality_curvature,
    curvature,
    marginal_curvature,
    upper_estimate,
)
from subpair_core.optimize.paper.examples import impossibility, light_overlaps, piles

__all__ = [
    "cardinality_curvature",
    "corollary_bound",
    "curvature",
    "exact_factors",
    "factor_bound",
    "impossibility",
    "information",
    "light_overlaps",
    "lower_estimate",
    "marginal_curvature",
    "piles",
    "redundancy",
    "redundancy_bound",
    "upper_estimate",
]
