"""Global constraints, and the limits on a generator's energy."""

from __future__ import annotations

import math
import re

import numpy as np

from dieter_dsl.energy.importing.from_pypsa.assets import Asset, Network, Series, equals, varies
from dieter_dsl.energy.importing.from_pypsa.draft import CaseDraft
from dieter_dsl.energy.importing.from_pypsa.generators import scale_of

_GRID_LIMITS = {
    "transmission_volume_expansion_limit": "MaxGridVolume",
    "transmission_expansion_cost_limit": "MaxGridInvestment",
}
_SENSES = {
    "<=": ["AtMost"],
    ">=": ["AtLeast"],
    "==": ["AtLeast", "AtMost"],
    "=": ["AtLeast", "AtMost"],
}
_CYCLIC = {"StorageUnit": "cyclic_state_of_charge", "Store": "e_cyclic"}
_NOMINAL = {"StorageUnit": "p_nom", "Store": "e_nom", "Link": "p_nom", "Line": "s_nom"}


def add_limits(draft: CaseDraft) -> None:
    for limit in draft.network.assets["GlobalConstraint"]:
        kind = limit.text("type")
        if limit.text("sense") not in _SENSES:
            limit.refuse("sense", "it is none of <=, >= and ==")
        elif kind in ("primary_energy", "operational_limit"):
            _add_energy_limit(draft, limit)
        elif kind == "tech_capacity_expansion_limit":
            _add_capacity_limit(draft, limit)
        elif kind in _GRID_LIMITS:
            _add_grid_limit(draft, limit)
        else:
            limit.refuse("type", f"a case has no constraint of the type {kind!r}")
    for generator in draft.network.assets["Generator"]:
        bounds = {"AtLeast": generator.number("e_sum_min"), "AtMost": generator.number("e_sum_max")}
        if bounds := {column: bound for column, bound in bounds.items() if math.isfinite(bound)}:
            group = _add_group(draft, f"{generator.name} energy", bounds)
            _add_output(draft, group, generator, 1)


def _bounds(limit: Asset) -> dict[str, float]:
    return dict.fromkeys(_SENSES[limit.text("sense")], limit.number("constant"))


def _add_group(draft: CaseDraft, name: str, bounds: dict[str, float]) -> str:
    group = draft.unique(name)
    draft.rows["groups"].append({"Group": group, **bounds})
    return group


def _member(draft: CaseDraft, group: str, generator: Asset) -> dict[str, str]:
    row = draft.row_of[generator]
    return {"Group": group, "Node": row["Node"], "Tech": row["Tech"]}


def _energy_weight(network: Network) -> Series:
    """A snapshot's weight for energy limits, against its weight for costs."""
    energy, cost = network.weights["generators"], network.weights["objective"]
    if np.any((cost == 0) & (energy != 0)):
        reason = "a snapshot counts for an energy limit, but not for the objective"
        network.refusals["snapshot_weightings", "objective", reason].append(network.place)
    ratio = energy[cost != 0] / cost[cost != 0]
    if np.allclose(ratio, ratio[0], rtol=1e-12, atol=0):
        return float(ratio[0])
    return np.divide(energy, cost, out=np.zeros_like(cost), where=cost != 0)[np.newaxis]


def _add_output(draft: CaseDraft, group: str, generator: Asset, factor: Series) -> None:
    member = _member(draft, group, generator)
    weight = factor * _energy_weight(draft.network) / scale_of(generator)
    if varies(weight):
        draft.add_series("hourly_output_weight", member, weight)
        draft.rows["group_members"].append(member)
    else:
        draft.rows["group_members"].append({**member, "OutputWeight": weight})


def _add_energy_limit(draft: CaseDraft, limit: Asset) -> None:
    network, attribute = draft.network, limit.text("carrier_attribute")
    is_fuel = limit.text("type") == "primary_energy"
    limit.ignore("bus")
    content = {attribute: 1.0}
    if is_fuel:
        if not all(attribute in carrier.values for carrier in network.assets["Carrier"]):
            return limit.refuse("carrier_attribute", f"the carriers have no {attribute!r}")
        content = {c.name: c.number(attribute, gaps=True) for c in network.assets["Carrier"]}
    factors: dict[Asset, Series] = {}
    for kind in "Generator", "StorageUnit", "Store":
        for asset in network.assets[kind]:
            factor = content.get(asset.text("carrier"), 0)
            if math.isnan(factor):
                limit.refuse("carrier_attribute", f"{asset.text('carrier')!r} has no {attribute}")
            elif factor and kind == "Generator":
                factors[asset] = factor / asset.series("efficiency", 1e-6) if is_fuel else factor
            elif factor and not asset.flag(_CYCLIC[kind]):
                asset.refuse("carrier", f"{limit.name} counts its level, which a case cannot do")
    bounds, weight = _bounds(limit), _energy_weight(network)
    is_carbon_cap = is_fuel and attribute == "co2_emissions" and list(bounds) == ["AtMost"]
    is_constant = not any(map(varies, [weight, *factors.values()]))
    if not factors:
        network.left_out.append(f"GlobalConstraint {limit.name}: no generator counts towards it.")
    elif is_carbon_cap and is_constant and "CarbonBudget" not in draft.settings:
        draft.settings["CarbonBudget"] = bounds["AtMost"] / float(weight)
    else:
        group = _add_group(draft, limit.name, bounds)
        for generator, share in factors.items():
            _add_output(draft, group, generator, share)


def _add_capacity_limit(draft: CaseDraft, limit: Asset) -> None:
    carrier, bus = limit.text("carrier_attribute"), limit.text("bus")
    limit.ignore("constant")

    def counts(asset: Asset, nominal: str) -> bool:
        return asset.text("carrier") == carrier and asset.flag(f"{nominal}_extendable")

    for kind, nominal in _NOMINAL.items():
        for asset in draft.network.assets[kind]:
            if counts(asset, nominal) and bus in ("", asset.text("bus") or asset.text("bus0")):
                asset.refuse("carrier", f"{limit.name} limits it, and groups hold generators only")
    generators = [g for g in draft.network.assets["Generator"] if counts(g, "p_nom")]
    if generators := [g for g in generators if bus in ("", g.text("bus"))]:
        group = _add_group(draft, limit.name, _bounds(limit))
        for generator in generators:
            weight = {"CapacityWeight": 1 / scale_of(generator)}
            draft.rows["group_members"].append({**_member(draft, group, generator), **weight})


def _counts_in(limit: Asset, branch: Asset) -> bool:
    carriers = re.sub(r"[\[\]()]", "", limit.text("carrier_attribute")).split(",")
    is_listed = branch.text("carrier") in map(str.strip, carriers)
    return (
        is_listed
        and branch.kind != "Transformer"
        and branch.flag(f"{_NOMINAL[branch.kind]}_extendable")
    )


def counts_in_grid_limit(network: Network, branch: Asset) -> bool:
    limits = network.assets["GlobalConstraint"]
    return any(limit.text("type") in _GRID_LIMITS and _counts_in(limit, branch) for limit in limits)


def _add_grid_limit(draft: CaseDraft, limit: Asset) -> None:
    setting, most = _GRID_LIMITS[limit.text("type")], limit.number("constant", least=0)
    limit.ignore("bus")
    assets = draft.network.assets
    branches = [*assets["Line"], *assets["Transformer"], *assets["Link"]]
    counted = {branch for branch in branches if _counts_in(limit, branch)}
    if not counted:
        return draft.network.left_out.append(f"GlobalConstraint {limit.name}: no line counts.")
    if limit.text("sense") != "<=":
        limit.refuse("sense", "a case can only limit the grid from above")
    draft.settings[setting] = min(most, draft.settings.get(setting, math.inf))
    for branch in branches:
        row, is_counted = draft.row_of.get(branch, {}), int(branch in counted)
        if "LineExpansionCost" in row and row.setdefault("Budgeted", is_counted) != is_counted:
            limit.refuse("carrier_attribute", "all limits on the grid must count the same lines")
        if is_counted and setting == "MaxGridVolume":
            row["LineLength"] = branch.number("length", least=0)
        elif is_counted and not equals(branch.values["fom_cost"], 0):
            branch.refuse("fom_cost", f"{limit.name} leaves it out, which a case cannot do")
