"""The Data page's long tasks: each runs in the background, and its result is applied once."""

import dataclasses
from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from typing import Any

import streamlit as st

from subpair_app.web import background, datasets, import_jobs, inputs, memory, state
from subpair_core.city.dataset import Dataset
from subpair_core.city.storage import store
from subpair_core.importing.options import Progress


class Task(import_jobs.ImportJob):
    def __init__(self, work: Callable[[Progress], object], apply: Callable[[Any], None]) -> None:
        super().__init__(work)
        self.apply, self.is_new = apply, True

    def datasets(self) -> list[Dataset]:
        dataset = self.future.result() if self.has_succeeded() else None
        return [dataset] if dataset else []


def start(
    kind: str, work: Callable[[Progress], Dataset | None], apply: Callable[[Any], None]
) -> None:
    """Does nothing while a task of this kind is under way, so that a double click starts one."""
    if not is_running(kind):
        task = Task(work, apply)
        memory.make_room(task)
        task.start(background.Visitor())
        _tasks()[kind] = task


def latest(kind: str) -> Task | None:
    return _tasks().get(kind)


def is_running(kind: str) -> bool:
    """Until its result is applied."""
    task = latest(kind)
    return task is not None and not (task.is_cancelled or task.has_failed())


def finish(patience: float) -> bool:
    """Apply the results that are ready, and say if there were any. A new task is waited for."""
    ready = []
    for kind, task in list(_tasks().items()):
        if task.is_new:
            task.is_new = False
            wait([task.future], patience)
        if task.has_succeeded():
            ready.append(kind)
            inputs.action(partial(_apply, kind, task))()
    return bool(ready)


def adopt(dataset: Dataset, replace: bool) -> None:
    """Keep a new dataset, and move to it."""
    datasets.add(dataset, replace)
    state.switch_dataset(dataset.about.name)
    lifetime = datasets.lifetime("dataset", store.exists(dataset.about.name))
    announce(f"{dataset.about.name} is ready, and in use. {lifetime}".strip())


def adopt_as(dataset: Dataset, name: str, replace: bool) -> None:
    name = store.checked_name(name)
    about = dataclasses.replace(dataset.about, name=name, title=name)
    adopt(dataclasses.replace(dataset, about=about), replace)


def announce(sentence: str, beside: str = "") -> None:
    """`beside` names the control that shows it; without one it stands above the tabs."""
    st.session_state["data_done"] = (_occasion(), beside), sentence


def news(beside: str = "") -> str:
    """What was last announced. It stands until the page or the dataset changes."""
    occasion, sentence = st.session_state.get("data_done", (None, ""))
    return str(sentence) if occasion == (_occasion(), beside) else ""


def _occasion() -> tuple[int, str]:
    return state.page_number(), state.current().dataset


def _apply(kind: str, task: Task) -> None:
    if latest(kind) is task:  # or an overlapping run has applied it
        del _tasks()[kind]
        task.apply(task.future.result())


def _tasks() -> dict[str, Task]:
    tasks: dict[str, Task] = st.session_state.setdefault("data_tasks", {})
    return tasks
