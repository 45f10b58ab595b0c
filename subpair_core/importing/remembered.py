"""What a user chose in reading a list is stored with it, and offered for its next file."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from subpair_core.city.dataset import SiteList
from subpair_core.errors import SubpairError
from subpair_core.importing.options import NO_COLUMN, Condition, ImportOptions, Source

_SETTINGS = ("cost_scale", "decimal")
_FIGURES = ("cost", "max_ports", "max_kw")


def with_choices(listed: SiteList, options: ImportOptions) -> SiteList:
    chosen = {name: getattr(options, name) for name in _SETTINGS}
    chosen |= {"columns": dict(options.columns), "where": list(map(list, options.where))}
    return replace(listed, provenance={**listed.provenance, "chosen": chosen})


def choices_for(source: Source, provenance: Mapping[str, Any]) -> ImportOptions:
    """Those of a stored list that suit this file."""
    from subpair_core.importing.files.tables import open_table

    # Earlier releases stored only the columns that were taken.
    taken = {role: title for role in _FIGURES if (title := provenance.get(f"{role}_column"))}
    chosen = provenance.get("chosen", {"columns": taken})
    where = tuple(Condition(*each) for each in chosen.get("where", ()))
    for conditions in dict.fromkeys([where, ()]):
        try:
            header = open_table(source, where=conditions).header
        except SubpairError:
            continue
        titles = {title.casefold() for title in (*header, NO_COLUMN)}
        columns = {role: it for role, it in chosen["columns"].items() if it.casefold() in titles}
        settings = {name: chosen.get(name) for name in _SETTINGS}
        if taken.get("cost") not in header:
            settings["cost_scale"] = None
        return ImportOptions(columns, where=conditions, **settings)
    return ImportOptions()
