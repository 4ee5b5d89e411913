"""Storage units, and stores with or without links to charge and discharge them."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from dieter_dsl.data.table import listed
from dieter_dsl.energy.importing.converted import HYDROGEN_MWH_PER_TONNE
from dieter_dsl.energy.importing.from_pypsa.assets import (
    UNLIMITED,
    Asset,
    Capacity,
    Network,
    equals,
    varies,
)
from dieter_dsl.energy.importing.from_pypsa.generators import constant_cost

if TYPE_CHECKING:
    from dieter_dsl.energy.importing.from_pypsa.draft import CaseDraft, Labels

_HYDROGEN = re.compile(r"\bH2\b|hydrogen", re.IGNORECASE)
_LEAST_EFFICIENCY = 1e-6


@dataclass(frozen=True)
class LinkedStore:
    """A store that has a bus to itself, with one link in and one out."""

    node: str
    bus: Asset
    store: Asset
    charger: Asset
    discharger: Asset

    @property
    def links(self) -> tuple[Asset, Asset]:
        return self.charger, self.discharger

    @property
    def parts(self) -> tuple[Asset, ...]:
        return self.bus, self.store, self.charger, self.discharger


def stores_behind_links(network: Network) -> list[LinkedStore]:
    """Any other store keeps its bus as a node, and its links as lines."""
    attached = defaultdict(list)
    for kind in "Load", "Generator", "StorageUnit", "Store", "Link", "Line", "Transformer":
        for asset in network.assets[kind]:
            for end in asset.values.keys() & {"bus", "bus0", "bus1"}:
                attached[asset.text(end)].append(asset)
    found = []
    for bus in network.assets["Bus"]:
        if [asset.kind for asset in attached[bus.name]] != ["Store", "Link", "Link"]:
            continue
        store, *links = attached[bus.name]
        charger, discharger = sorted(links, key=lambda link: link.text("bus0") == bus.name)
        node = charger.text("bus0")
        is_loop = node != bus.name and discharger.text("bus1") == node
        if is_loop and len(attached[node]) > 3 and all(map(_is_converter, links)):
            found.append(LinkedStore(node, bus, store, charger, discharger))
    return found


def _is_converter(link: Asset) -> bool:
    efficiency = link.values["efficiency"]
    is_one_way = equals(link.values["p_min_pu"], 0)
    return is_one_way and not varies(efficiency) and _LEAST_EFFICIENCY <= efficiency <= 1


def add_stores(draft: CaseDraft) -> None:
    for unit in draft.network.assets["StorageUnit"]:
        _add_storage_unit(draft, unit)
    linked = {store.store: store for store in draft.linked_stores}
    with_gas: set[str] = set()
    for store in draft.network.assets["Store"]:
        if store not in linked:
            _add_bare_store(draft, store)
        elif _is_hydrogen_chain(linked[store]) and linked[store].node not in with_gas:
            _add_hydrogen_chain(draft, linked[store])
            with_gas.add(linked[store].node)
        else:
            _add_linked_store(draft, linked[store])
    if linked:
        buses = listed(store.bus.name for store in linked.values())
        draft.assumed.append(
            f"The store at {buses} stands at the other end of its two links. "
            "Discharging power is measured as it is delivered."
        )
    if with_gas:
        draft.assumed.append(f"A tonne of hydrogen holds {HYDROGEN_MWH_PER_TONNE} MWh.")


def _sizes(power: Capacity, energy: Capacity) -> dict[str, float]:
    return {
        "New": int(power.cost is not None or energy.cost is not None),
        **power.cells("OvernightCostPower", "CapAdd_N_STO_P", "LeastCapacity", "MaxCapacity"),
        **energy.cells("OvernightCostEnergy", "CapAdd_N_STO_E", "LeastSize", "MaxEnergy"),
    }


def _ends(asset: Asset, cyclic: str, initial: str, unit: float = 1) -> dict[str, float]:
    cells = {"StandingLoss": asset.number("standing_loss", least=0, most=1)}
    if asset.flag(cyclic):
        asset.ignore(initial)
        return cells | {"Cyclic": 1}
    return cells | {"InitialLevel": asset.number(initial, least=0) / unit, "FreeEnd": 1}


def _add_storage_unit(draft: CaseDraft, unit: Asset) -> None:
    plant = draft.plant(unit, "storages")
    power, hours = unit.size("p_nom"), unit.number("max_hours", least=0)
    energy = UNLIMITED
    row: dict[str, Any] = dict(plant)
    if hours < math.inf and power.cost is None:
        energy = power.times(hours)
    elif hours < math.inf:
        row["MaxEtoP_ratio"] = hours
    row |= {
        **_sizes(power, energy),
        "ChargeEfficiency": unit.number("efficiency_store", least=0, most=1),
        "DischargeEfficiency": unit.number("efficiency_dispatch", _LEAST_EFFICIENCY, most=1),
        "VariableCost": constant_cost(draft, plant, unit.series("marginal_cost")),
        "ChargeCost": 0,
        **_ends(unit, "cyclic_state_of_charge", "state_of_charge_initial"),
    }
    pumping = -unit.series("p_min_pu")
    if np.any(pumping < 0):
        unit.refuse("p_min_pu", "it is above 0")
    elif varies(pumping):
        draft.add_series("charge_derating", plant, pumping)
    else:
        row["ChargeRatio"] = abs(pumping)
    draft.add_series("discharge_derating", plant, unit.series("p_max_pu", least=0), default=1)
    draft.add_series("pinned_level", plant, unit.series("state_of_charge_set", 0, gaps=True))
    if equals(inflow := unit.series("inflow"), 0):
        unit.ignore("spill_cost")
    else:
        draft.add_series("inflow", plant, inflow * draft.step)
        row["SpillCost"] = unit.number("spill_cost")
    draft.add_row("storages", unit, row)


def _levels(draft: CaseDraft, plant: Labels, store: Asset, unit: float = 1) -> dict[str, float]:
    for table, attribute, default in (
        ("level_floor", "e_min_pu", 0),
        ("level_ceiling", "e_max_pu", 1),
    ):
        if np.any((share := store.series(attribute, least=0)) > 1):
            store.refuse(attribute, "it is above 1")
        draft.add_series(table, plant, share, default)
    draft.add_series("pinned_level", plant, store.series("e_set", least=0, gaps=True) / unit)
    return _ends(store, "e_cyclic", "e_initial", unit)


def _add_bare_store(draft: CaseDraft, store: Asset) -> None:
    """Its power is free. It pays for its net discharge, and so earns on charging."""
    plant, cost = draft.plant(store, "storages"), store.series("marginal_cost")
    row = {
        **plant,
        **_sizes(UNLIMITED, store.size("e_nom")),
        "VariableCost": constant_cost(draft, plant, cost),
        "ChargeCost": constant_cost(draft, plant, 0 - cost, "hourly_charge_cost"),
        **_levels(draft, plant, store),
    }
    # Power enough to fill it in the shortest step is no limit, but gives the power a value.
    shortest = float(draft.network.weights["stores"].min())
    if shortest > 0 and not row.get("InitialLevel"):
        row["MaxEtoP_ratio"] = shortest
    draft.add_row("storages", store, row)


def _add_linked_store(draft: CaseDraft, linked: LinkedStore) -> None:
    """PyPSA rates a link, and charges its costs, on the side where power goes in."""
    store, charger, discharger = linked.store, linked.charger, linked.discharger
    plant, cost = draft.plant(store, "storages"), store.series("marginal_cost")
    kept, delivered = charger.number("efficiency"), discharger.number("efficiency")
    charging = charger.series("marginal_cost") - cost * kept
    discharging = (discharger.series("marginal_cost") + cost) / delivered
    row = {
        **plant,
        **_sizes(discharger.size("p_nom").times(delivered), store.size("e_nom")),
        **charger.size("p_nom").cells(
            "OvernightCostCharger", "CapAdd_N_STO_C", "MinChargerCapacity", "MaxChargerCapacity"
        ),
        "ChargeEfficiency": kept,
        "DischargeEfficiency": delivered,
        "VariableCost": constant_cost(draft, plant, discharging),
        "ChargeCost": constant_cost(draft, plant, charging, "hourly_charge_cost"),
        **_levels(draft, plant, store),
    }
    for table, link in ("charge_derating", charger), ("discharge_derating", discharger):
        draft.add_series(table, plant, link.series("p_max_pu", least=0), default=1)
    draft.add_row("storages", store, row)


def _is_hydrogen_chain(linked: LinkedStore) -> bool:
    """DIETER's hydrogen plants are built freely, and have constant costs."""
    sizes = [linked.store.size("e_nom"), *(link.size("p_nom") for link in linked.links)]
    return (
        bool(_HYDROGEN.search(f"{linked.bus.text('carrier')} {linked.store.text('carrier')}"))
        and all(size == UNLIMITED._replace(cost=size.cost) for size in sizes)
        and all(equals(link.values["p_max_pu"], 1) for link in linked.links)
        and not any(varies(a.values["marginal_cost"]) for a in (linked.store, *linked.links))
    )


def _add_hydrogen_chain(draft: CaseDraft, linked: LinkedStore) -> None:
    store, charger, discharger = linked.store, linked.charger, linked.discharger
    kept, delivered = charger.number("efficiency"), discharger.number("efficiency")
    cost, tonne = store.number("marginal_cost"), HYDROGEN_MWH_PER_TONNE
    plant = draft.plant(store, "hydrogen")
    electrolyser = draft.plant(charger, "hydrogen") | {
        "H2Type": "P2G",
        "OvernightCost": charger.size("p_nom").cost,
        "VariableCost": charger.number("marginal_cost") - cost * kept,
        "H2Conversion": tonne / kept,
    }
    turbine = draft.plant(discharger, "hydrogen") | {
        "H2Type": "G2P",
        "OvernightCost": discharger.size("p_nom").times(delivered).cost,
        "VariableCost": (discharger.number("marginal_cost") + cost) / delivered,
        "H2Conversion": tonne * delivered,
    }
    tank = plant | {
        "H2Type": "GasStorage",
        "OvernightCost": store.size("e_nom").times(1 / tonne).cost,
        **_levels(draft, plant, store, tonne),
    }
    for asset, row in (charger, electrolyser), (store, tank), (discharger, turbine):
        draft.add_row("hydrogen", asset, row)
