"""Any way to name a plan, as the one word that a request starts from."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.keeping import saved
from subpair_core.charging.keeping.opening import opened
from subpair_core.charging.keeping.saved import SavedPlan
from subpair_core.city.dataset import Dataset
from subpair_core.errors import SubpairError

if TYPE_CHECKING:
    from subpair_core.importing.sites.proposals import Proposal

PlanLike: TypeAlias = "str | os.PathLike[str] | Mapping[Any, int | str] | Investment | Proposal"

_WORD = re.compile(r"\d+\.e[\w=-]{20,}")
_MAX_SAVED_BYTES = 20 * 2**20


def saved_plan(plan: object) -> SavedPlan | None:
    """The one that has this name, or that this file holds. A file of that name comes first."""
    if not isinstance(plan, str | os.PathLike):
        return None
    if not os.path.isfile(plan):  # noqa: PTH113, as Path.is_file raises on a long name
        return saved.load_plan(plan) if isinstance(plan, str) and saved.exists(plan) else None
    try:
        with Path(plan).open("rb") as file:
            is_ours = saved.is_saved_plan(start := file.read(4096))
            content = start + file.read(_MAX_SAVED_BYTES) if is_ours else None
    except OSError:
        return None  # the reader of tables gives the cause
    return saved.read_saved(content, Path(plan).name) if content else None


def is_word(text: object) -> bool:
    return isinstance(text, str) and bool(_WORD.fullmatch(text))


def start_of(plan: object, dataset: Dataset, *reading: Any) -> str:
    """`reading` is passed on to the reader of a file."""
    from subpair_core.importing.sites.proposal_format import packed, unpacked
    from subpair_core.importing.sites.proposals import Proposal, proposal_of, read_proposal

    if isinstance(plan, Investment):
        return opened(SavedPlan.of(plan, "the earlier plan"), dataset).start
    if found := saved_plan(plan):
        return opened(found, dataset).start
    if is_word(plan):
        return packed(unpacked(str(plan)))
    if isinstance(plan, Mapping):
        plan = proposal_of(dataset, plan)
    elif isinstance(plan, str | os.PathLike):
        if not os.path.lexists(plan) and (known := saved.listing()[0]):
            names = ", ".join(each.name for each in known)
            raise SubpairError(
                f"Cannot read {plan}: it is no file, nor one of the saved plans: {names}."
            )
        plan = read_proposal(dataset, Path(plan), *reading)
    if not isinstance(plan, Proposal):
        raise SubpairError(
            f"plan must be a file or a mapping of site ids to ports, not a {type(plan).__name__}."
        )
    # Its own start is of no use any more, and would make each later word longer.
    return packed(replace(plan, setting=re.sub(r"&(revise|replace|as-is)=[^&]*", "", plan.setting)))


def named_starts(plans: Iterable[PlanLike], dataset: Dataset) -> dict[str, str]:
    """By a saved plan's name or a file's, and else by number."""
    starts: dict[str, str] = {}
    for number, plan in enumerate([plans] if isinstance(plans, str) else plans, 1):
        is_named = isinstance(plan, str | os.PathLike) and not is_word(plan)
        name = f"Plan {number}"
        if is_named:
            name = str(plan) if saved.exists(str(plan)) else Path(str(plan)).name
        starts[f"{name} ({number})" if name in starts else name] = start_of(plan, dataset)
    return starts
