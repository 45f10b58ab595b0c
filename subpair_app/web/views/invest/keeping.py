"""Saving the plan on the screen, and opening one."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from subpair_app.render.markup import plain
from subpair_app.streamlit_internals import uninterrupted
from subpair_app.text import saved_plans as words
from subpair_app.web import datasets, inputs, link_terms, saved_plans, state, uploads
from subpair_app.web.views.invest import another_plan, editing
from subpair_app.web.widgets import downloads, elements
from subpair_app.web.widgets.forms import Form
from subpair_core.charging.investment.appraisal import Investment
from subpair_core.charging.keeping import saved
from subpair_core.charging.keeping.saved import SavedPlan, Signature
from subpair_core.charging.model.finance import Finance
from subpair_core.errors import SubpairError
from subpair_core.importing.options import Source

_FORM, _UPLOAD = "save_plan", "saved_plan"


@dataclass
class _Draft:
    """What the menus hold. Its texts start as those of the plan that was last opened."""

    texts: dict[str, str] = field(default_factory=dict)
    replaces: bool = False
    wanted_on: int | None = None
    """The page on which Save was pressed, until the plan is final."""
    closings: int = 0
    """A menu is closed by replacing it."""
    to_remove: str = ""

    @property
    def signature(self) -> Signature:
        return Signature(*(self.texts.get(name, "") for name in Signature._fields)).checked()


def follow_link() -> None:
    """A link may name a saved plan."""
    if name := state.detail(link_terms.SAVED_PLAN):
        with uninterrupted(), state.turn():
            state.set_detail(link_terms.SAVED_PLAN, "")
            try:
                _open(saved_plans.load(name))
                state.steps().clear()
            except SubpairError as error:
                state.notify(str(error))
        st.rerun()


def save_if_wanted(plan: Investment) -> None:
    """A click only records the wish, as a value that was typed may still be on its way."""
    if (draft := _draft()).wanted_on != state.page_number() or not plan.is_final:
        return
    with uninterrupted(), state.turn():
        draft.wanted_on = None
        try:
            kept = SavedPlan.of(plan, draft.texts["name"], draft.signature, state.finance())
            saved_plans.add(kept, draft.replaces)
            _open(kept, is_a_step=False)
        except SubpairError as error:
            state.notify(f"The plan was not saved. {error}")
    st.rerun()


def menus(can_save: bool) -> None:
    draft = _draft()
    is_waiting = draft.wanted_on == state.page_number()
    for label, name, fill in (("Save as…", "save", _save_form), ("Open", "open", _saved)):
        menu = st.popover(
            "Saving…" if is_waiting and name == "save" else label,
            key=f"{name}_menu_{draft.closings}",
            on_change="rerun",
            disabled=name == "save" and not can_save,
        )
        if menu.open:
            with menu, st.container(key=f"invest_menu_{name}"):
                fill(draft)


def download_button(plan: SavedPlan, label: str) -> None:
    name = f"{state.slug(plan.name) or 'plan'}{saved.FILE_ENDING}"
    downloads.button(label, name, plan.text)


def _save_form(draft: _Draft) -> None:
    def text(name: str) -> Any:
        keep = partial(draft.texts.__setitem__, name)
        return form.holds(inputs.control(f"plan_{name}", draft.texts.get(name, ""), keep))

    with st.form(_FORM, border=False):
        form = Form(_FORM)
        with st.container(horizontal=True):
            st.text_input("Name", **text("name"))
            st.text_input("Author", **text("author"))
        st.text_input("Title of the paper", **text("title"))
        st.text_area("Your recommendation", height=90, **text("recommendation"))
        with st.container(horizontal=True, vertical_alignment="center"):
            form.button("Save", _wish_to_save, type="primary")
            tick = inputs.control(
                "plan_replaces", draft.replaces, partial(setattr, draft, "replaces")
            )
            st.checkbox("Replace", help="Replace a plan of the same name.", **form.holds(tick))
    inputs.show_refusal(_FORM)
    if datasets.is_read_only():
        elements.note(words.FOR_THE_VISIT)


def _wish_to_save() -> None:
    draft = _draft()
    draft.signature.checked()
    saved_plans.require_room(draft.texts.get("name", ""), draft.replaces)
    draft.wanted_on, draft.closings = state.page_number(), draft.closings + 1


def _saved(draft: _Draft) -> None:
    if plans := saved_plans.available():
        name = state.preference("saved_plan", next(iter(plans)), list(plans))
        st.selectbox("Saved plans", **inputs.menu("saved_plan", name, list(plans)))
        elements.note(words.in_brief(plans[name]))
        with st.container(horizontal=True, gap="xsmall"):
            st.button(
                "Open this plan", type="primary", on_click=inputs.action(_open_chosen, _UPLOAD)
            )
            download_button(plans[name], "Its file")
            if saved_plans.is_removable(name):
                label = "Remove for good" if draft.to_remove == name else "Remove"
                st.button(label, on_click=inputs.action(partial(_remove, name, draft.to_remove)))
    else:
        elements.note("No plan is saved yet.")
    inputs.show_refusal(_UPLOAD)
    for fault in saved_plans.damaged():
        st.warning(plain(fault), icon=":material/warning:")
    label, most = "Or open a plan's file", uploads.MAX_LIST_MEGABYTES
    uploads.field_for(_UPLOAD, label, _take_upload, max_upload_size=most)


def _open_chosen() -> None:
    if plans := saved_plans.available():
        _open(plans[state.preference("saved_plan", next(iter(plans)), list(plans))])


def _open(plan: SavedPlan, is_a_step: bool = True) -> None:
    (editing.step_to if is_a_step else state.take)(saved_plans.request_for(plan))
    if state.finance() not in (plan.finance, Finance()):
        state.notify("Your prices are replaced by those that were saved with this plan.")
    state.set_finance(plan.finance)
    draft = _draft()
    draft.texts, draft.replaces = {"name": plan.name, **plan.signature._asdict()}, False
    draft.closings += 1


def _remove(name: str, confirmed: str) -> None:
    _draft().to_remove = "" if confirmed == name else name
    if confirmed == name:
        saved_plans.remove(name)
        state.notify(f"The saved plan “{name}” is removed.")


def _take_upload(source: Source) -> str:
    content = source.path.read_bytes()
    if not saved.is_saved_plan(content[:4096]):
        another_plan.preview(_UPLOAD)
        _draft().closings += 1
        return f"{source.label} is no saved plan, so it is read as a list of stations."
    found = saved.read_saved(content, source.label)
    saved_plans.request_for(found)  # one that cannot be opened is not kept
    _open(kept := saved_plans.add_uploaded(found))
    return f"Opened, and saved as “{kept.name}”."


def _draft() -> _Draft:
    draft: _Draft = st.session_state.setdefault("plan_draft", _Draft())
    return draft
