"""Submodular maximisation with limited function access, and charging-station plans built on it.

The names below are the public interface; docs/library.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from subpair_core.charging.model.assumptions import Assumptions
from subpair_core.charging.model.finance import Finance
from subpair_core.city.reach import reach_matrix
from subpair_core.city.storage.catalog import load_dataset
from subpair_core.errors import SubpairError
from subpair_core.optimize.algorithms.limits import Quota
from subpair_core.optimize.algorithms.running import select
from subpair_core.optimize.bounds.ceiling import upper_bound
from subpair_core.optimize.bounds.certificates import post_hoc_bound, post_hoc_bounds, sharper_bound
from subpair_core.optimize.comparing import compare
from subpair_core.optimize.functions.coverage import Coverage
from subpair_core.optimize.functions.oracle import Oracle
from subpair_core.optimize.functions.pair_table import PairTable
from subpair_core.optimize.paper.conditioning import refute_conditioning
from subpair_core.planning.plan import solve
from subpair_core.planning.proof import prove
from subpair_core.planning.scenario import Scenario

if TYPE_CHECKING:
    from subpair_core.charging.investing import invest
    from subpair_core.charging.judging import judge
else:
    # The queues need scipy.special, which is slow to import, so these load on first use.
    _LAZY = {"invest": "investing", "judge": "judging"}

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"subpair_core.charging.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Assumptions",
    "Coverage",
    "Finance",
    "Oracle",
    "PairTable",
    "Quota",
    "Scenario",
    "SubpairError",
    "compare",
    "invest",
    "judge",
    "load_dataset",
    "post_hoc_bound",
    "post_hoc_bounds",
    "prove",
    "reach_matrix",
    "refute_conditioning",
    "select",
    "sharper_bound",
    "solve",
    "upper_bound",
]
