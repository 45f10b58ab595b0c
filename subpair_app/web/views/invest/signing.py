"""The controls on a site's card: sign it for some ports, refuse it, or take either back."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from subpair_app.text import terms
from subpair_app.web import inputs, state
from subpair_app.web.views.invest import editing
from subpair_app.web.widgets.forms import Form
from subpair_core import readers
from subpair_core.charging.investment.appraisal import Investment, Station
from subpair_core.charging.investment.constraints import Commitment
from subpair_core.charging.investment.request import Request
from subpair_core.charging.keeping.continuing import (
    commitments,
    with_commitment,
    with_refusal,
    without_commitment,
)

FORM = "signing"

_USUAL_PORTS = 8


def show(plan: Investment, site: int, station: Station | None) -> None:
    """An edit starts from the final plan, so the buttons wait for it."""
    site_id, waits = plan.dataset.sites.ids[site], not plan.is_final
    is_signed, is_refused = site in terms.signed_sites(plan), site in terms.refused_sites(plan)

    def close_after(change: Callable[[Request], Request]) -> None:
        editing.revise(plan, change)
        state.set_detail(state.SITE, "")  # the table shows what took its place

    def button(label: str, change: Callable[[Request], Request], icon: str) -> None:
        edit = inputs.action(partial(close_after, change), FORM)
        key = f"{state.slug(label)}_{site}"
        st.button(label, key, icon=f":material/{icon}:", disabled=waits, on_click=edit)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="signing"):
        _form(plan, site, station, "Change" if is_signed else "Mark as signed")
        if is_signed or is_refused:
            button(
                "Unsign" if is_signed else "Allow again", partial(_released, site_id), "lock_open"
            )
        if not is_refused and not (station and station.existing_ports):
            refused = partial(with_refusal, site=site_id, dataset=plan.own_dataset)
            button("Refuse", refused, "block")
    inputs.show_refusal(FORM)


def _form(plan: Investment, site: int, station: Station | None, label: str) -> None:
    site_id, years = plan.dataset.sites.ids[site], plan.request.years
    ports, year = _as_it_stands(plan, site, station)
    # Under the site's own name, so that what was typed for one is not sent for another.
    name = f"{FORM}_{site}_{ports}_{year}"

    def sign() -> None:
        count = readers.count(1, 100_000)("Ports", st.session_state.get(f"{name}_ports", ports))
        since = st.session_state.get(f"{name}_year", year)
        signed = Commitment(site_id, count, since if since in years[1:] else None)
        editing.revise(plan, partial(with_commitment, commitment=signed))

    with (
        st.form(name, border=False, width="content"),
        st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", width="content"),
    ):
        st.text_input("Ports", str(ports), key=f"{name}_ports", width=64)
        if year:
            st.selectbox("From", years, years.index(year), key=f"{name}_year", width=92)
        Form(FORM).button(
            label,
            sign,
            type="primary",
            disabled=not plan.is_final,
            help="Exactly these ports are built here, whatever else changes.",
        )


def _as_it_stands(plan: Investment, site: int, station: Station | None) -> tuple[int, int | None]:
    """The ports and the year that the form starts with."""
    years, least = plan.request.years, plan.request.min_ports
    if not station:
        usual = max(min(int(plan.market.room[site]), _USUAL_PORTS), least.ports if least else 1)
        return usual, min(years, default=None)
    signed = {it.site: it.year for it in commitments(plan.request)}.get(
        plan.dataset.sites.ids[site]
    )
    built = [year for year, it in station.ports_by_year.items() if it > station.existing_ports]
    return station.ports, signed if signed in years else min(built or years, default=None)


def _released(site_id: str, request: Request) -> Request:
    scenario = request.scenario
    unbanned = scenario.but(ban=[each for each in scenario.ban if each != site_id])
    return without_commitment(request, site_id).but(unbanned)
