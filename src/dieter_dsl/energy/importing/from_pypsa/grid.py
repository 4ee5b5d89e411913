"""Buses with their loads, and the lines, transformers and links between them."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from typing import Any

from dieter_dsl.energy.importing.from_pypsa.assets import Asset, Series, equals, varies
from dieter_dsl.energy.importing.from_pypsa.draft import CaseDraft, Labels


def add_buses(draft: CaseDraft) -> None:
    loads: dict[str, Series] = defaultdict(float)
    for load in draft.network.assets["Load"]:
        loads[load.text("bus")] = loads[load.text("bus")] - load.number("sign") * load.series(
            "p_set"
        )
    absorbed = {store.bus for store in draft.linked_stores}
    country = {bus.name: bus.text("country").strip() for bus in draft.network.assets["Bus"]}
    for bus in draft.network.assets["Bus"]:
        for column, limit in bus.values.items():
            is_limit = str(column).startswith(("nom_min_", "nom_max_"))
            if is_limit and (varies(limit) or not math.isnan(limit)):
                bus.refuse(column, "write it as a tech_capacity_expansion_limit")
        if bus not in absorbed:
            region = country[bus.name] or country.get(bus.text("location")) or "system"
            draft.add_row("nodes", bus, {"Node": bus.name, "NodeType": "TxZone", "Region": region})
            draft.add_series("load", {"Node": bus.name}, loads[bus.name] * draft.step)


def add_lines(draft: CaseDraft) -> None:
    assets = draft.network.assets
    is_ac = {bus.name: bus.text("carrier") == "AC" for bus in assets["Bus"]}
    for branch in *assets["Line"], *assets["Transformer"]:
        _add_passive_branch(draft, branch, is_ac)
    absorbed = {link for store in draft.linked_stores for link in store.links}
    for link in assets["Link"]:
        _ignore_unused_ports(link)
        for attribute in link.ramp_limits():
            link.refuse(attribute, "a case limits the ramps of generators only")
        if link not in absorbed:
            _add_link(draft, link)
    pairs = [(row["From"], row["To"]) for row in draft.rows["lines"]]
    arcs = dict.fromkeys(arc for pair in pairs for arc in (pair, pair[::-1]))
    draft.rows["arcs"] = [{"From": start, "To": end} for start, end in arcs]


def _ignore_unused_ports(link: Asset) -> None:
    for attribute in list(link.unread):
        port = re.fullmatch(r"(?:efficiency|delay|cyclic_delay)(\d+)", attribute)
        if port and not link.values.get(f"bus{port[1]}"):
            link.ignore(attribute)


def _line(draft: CaseDraft, branch: Asset, nominal: str) -> tuple[Labels, dict[str, Any]]:
    start, end = branch.text("bus0"), branch.text("bus1")
    if start == end:
        branch.refuse("bus1", "it is the same as bus0")
    labels = {"From": start, "To": end, "Line": draft.unique(branch.name, start, end)}
    size = branch.size(nominal)
    cells = {"LineCapacity": size.most}
    if size.cost is not None:
        cells = size.cells("LineExpansionCost", "", "MinLineCapacity", "MaxLineCapacity")
    draft.add_row("lines", branch, row := {**labels, **cells})
    return labels, row


def _constant(draft: CaseDraft, table: str, labels: Labels, values: Series) -> float | None:
    """The value if it is constant. If not, it goes into the table."""
    if varies(values):
        draft.add_series(table, labels, values)
        return None
    return float(values)


def _add_passive_branch(draft: CaseDraft, branch: Asset, is_ac: dict[str, bool]) -> None:
    labels, row = _line(draft, branch, "s_nom")
    row["LineRating"] = _constant(draft, "line_rating", labels, branch.series("s_max_pu", least=0))
    if is_ac[labels["From"]] != is_ac[labels["To"]]:
        branch.refuse("bus1", "it joins an AC bus to one of another carrier")
    attribute = "x" if is_ac[labels["From"]] else "r"
    reactance = branch.values[f"{attribute}_pu_eff"]
    if equals(branch.values["x_pu"], math.inf):
        # As with no circuits, which PyPSA-Eur gives to a line under construction.
        if row.get("LineCapacity") != 0:
            what = "has an infinite reactance, so as in PyPSA the voltage law leaves it out."
            draft.assumed.append(f"{branch.kind} {branch.name} {what}")
    elif not varies(reactance) and math.isfinite(reactance):
        row["Reactance"] = reactance
        if branch.kind == "Transformer" and reactance and (shift := branch.number("phase_shift")):
            row["ShiftFlow"] = -math.radians(shift) / reactance
    elif varies(reactance) or row.get("LineCapacity") != 0:  # one with no circuits carries nothing
        branch.refuse(attribute, "per unit, it is infinite, missing or differs between scenarios")


def _add_link(draft: CaseDraft, link: Asset) -> None:
    labels, row = _line(draft, link, "p_nom")
    forwards, backwards = link.series("p_max_pu"), 0 - link.series("p_min_pu")
    row["LineRating"] = _constant(draft, "line_rating", labels, forwards)
    if not equals(forwards - backwards, 0):
        row["ReverseRating"] = _constant(draft, "reverse_rating", labels, backwards)
    row["LineEfficiency"] = link.number("efficiency")
    row["LineCost"] = _constant(draft, "line_cost", labels, link.series("marginal_cost"))
