"""The case while it is being put together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from dieter_dsl.data.table import near_name
from dieter_dsl.energy.importing.converted import Converted, Imported
from dieter_dsl.energy.importing.from_pypsa.assets import Asset, Network, Series, equals

if TYPE_CHECKING:
    from dieter_dsl.energy.importing.from_pypsa.stores import LinkedStore

Labels = dict[str, str]
"""The key columns of a row."""

_SERIES_COLUMNS = {
    "load": "Load",
    "availability": "Availability",
    "capacity_derating": "CapacityDerating",
    "must_run": "MustRun",
    "hourly_cost": "HourlyCost",
    "hourly_charge_cost": "HourlyChargeCost",
    "hourly_output_weight": "HourlyOutputWeight",
    "inflow": "Inflow",
    "charge_derating": "ChargeDerating",
    "discharge_derating": "DischargeDerating",
    "pinned_level": "PinnedLevel",
    "level_floor": "LevelFloor",
    "level_ceiling": "LevelCeiling",
    "line_rating": "HourlyLineRating",
    "reverse_rating": "HourlyReverseRating",
    "line_cost": "HourlyLineCost",
}
# A variant is named if the case has one of its tables, columns or settings.
_VARIANTS = {
    "power_flow": {"lines"},
    "reservoirs": {"inflow"},
    "store_charging": {"storages"},
    "store_levels": {"storages", "hydrogen"},
    "hourly_costs": {"hourly_cost", "hourly_charge_cost"},
    "plant_limits": {"LeastCapacity", "LeastSize", "must_run", "groups"},
    "vre_variable_cost": {"availability"},
    "carbon_budget": {"CarbonBudget"},
    "weather_years": {"weather"},
}
_HEADINGS = ("Hour", "Hours", "Time", "Timestamp", "DateTime", "Date", "Weather", "WeatherYears")
_HEADINGS_OF_LOAD = (*_HEADINGS, "Node", "Nodes", "DemandZone", "Load", "Value")


class CaseDraft:
    def __init__(self, network: Network, linked_stores: Sequence[LinkedStore]) -> None:
        self.network, self.linked_stores = network, linked_stores
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.series: dict[str, list[tuple[Labels, Series]]] = defaultdict(list)
        self.row_of: dict[Asset, dict[str, Any]] = {}
        self.assumed = [
            "Capital costs are yearly: each is an overnight cost with no interest and a lifetime "
            "of 1. All of an extendable capacity is paid for, and none of a fixed one."
        ]
        # Steps of unequal length count as an hour each, and are stretched and weighted.
        lengths = network.weights["stores"]
        self.step = float(lengths[0]) if equals(lengths, lengths[0]) else 1.0
        self.settings = {
            "time_ratio": self.step,
            "hours_in_year": float(network.weights["objective"].sum()),
        }
        self._taken: set[tuple[str, ...]] = set()
        self._moved_to = {part: store.node for store in linked_stores for part in store.parts}
        self._table_of: dict[str, str] = {}
        self._carriers = Counter(
            (self._node_of(asset), asset.text("carrier"))
            for kind in ("Generator", "StorageUnit", "Store")
            for asset in network.assets[kind]
        )

    def _node_of(self, asset: Asset) -> str:
        return self._moved_to.get(asset) or asset.text("bus")

    def plant(self, asset: Asset, table: str) -> Labels:
        """A plant is called by its carrier, unless that is shared at its bus."""
        node, name = self._node_of(asset), asset.text("carrier").strip()
        if not name or self._carriers[node, asset.text("carrier")] > 1:
            name = asset.name.removeprefix(f"{node} ").strip() or asset.kind
        # A series that serves two tables could not tell their technologies of one name apart.
        while self._table_of.setdefault(tech := self.unique(name, node), table) != table:
            name = f"{name} ({table})"
        return {"Node": node, "Tech": tech}

    def unique(self, name: str, *place: str) -> str:
        label, number = name.strip(), 1
        while (*place, label) in self._taken:
            number += 1
            label = f"{name.strip()} {number}"
        self._taken.add((*place, label))
        return label

    def add_row(self, table: str, asset: Asset, row: dict[str, Any]) -> None:
        """With what makes its capital costs yearly, and its duration exact."""
        self.rows[table].append(row)
        self.row_of[asset] = row
        costs = [cost for column, cost in row.items() if column.startswith("OvernightCost")]
        if costs and (row.get("New", 1) or "OvernightCostCharger" in row):
            row["Lifetime"] = 1
        if row.get("LineExpansionCost"):
            self.settings["lifetime_Tx"] = 1
        if row.get("LineExpansionCost") or any(costs):
            self.settings["interest"] = 0
        if "MaxEtoP_ratio" in row:
            self.settings["tol_EtoP"] = 0

    def add_series(
        self, table: str, labels: Labels, values: Series, default: float | None = None
    ) -> None:
        """Nothing is added if it is the default throughout, or has no value at all."""
        if not (np.all(np.isnan(values)) or (default is not None and equals(values, default))):
            self.series[table].append((labels, values))

    def converted(self) -> Converted:
        hours = self._hours()
        tables = {name: _frame(rows) for name, rows in self.rows.items() if rows}
        tables |= {name: self._series_table(name, hours) for name in self.series}
        weights, lengths = self.network.weights["objective"], self.network.weights["stores"]
        if not equals(weights, weights[0]):
            tables["step_weight"] = pl.DataFrame(
                [hours, pl.Series("step_weight", weights / self.step)]
            )
        if not equals(lengths, self.step) and tables.keys() & {"storages", "hydrogen"}:
            tables["step_stretch"] = pl.DataFrame([hours, pl.Series("StepStretch", lengths)])
        if scenarios := self.network.scenarios:
            rows = [{"Weather": str(s), "Probability": p} for s, p in scenarios.items()]
            tables["weather"] = _frame(rows)
        used = {
            *tables,
            *self.settings,
            *(c for name in self.rows for c in tables.get(name, _frame([])).columns),
        }
        variants = ["exact_balance", "zone_exports"]
        variants += [variant for variant, marks in _VARIANTS.items() if marks & used]
        notes = Imported(tuple(self.assumed), tuple(self.network.left_out))
        return Converted(f"PyPSA ({self.network.place})", tables, self.settings, notes, variants)

    def _hours(self) -> pl.Series:
        """Timestamps if they are one step apart and stand for themselves, and else numbers."""
        times = self.network.snapshots.to_numpy()
        if times.dtype.kind == "M":
            gaps = np.diff(times) / np.timedelta64(1, "h")
            if equals(gaps, self.step) and all(
                equals(self.network.weights[use], self.step) for use in ("objective", "stores")
            ):
                spelt = pl.Series("Hour", times.astype("datetime64[ms]")).dt.strftime("%F %T")
                return spelt.str.strip_suffix(":00")
        self.assumed.append(f"The snapshots are the steps 1 to {len(times)}, in their order.")
        return pl.Series("Hour", range(1, len(times) + 1))

    def _series_table(self, name: str, hours: pl.Series) -> pl.DataFrame:
        """Wide, unless a label would be misread in a heading."""
        entries = self.series[name]
        steps = pl.DataFrame(hours)
        if any(np.ndim(values) and np.shape(values)[0] > 1 for _, values in entries):
            weather = pl.DataFrame({"Weather": list(map(str, self.network.scenarios))})
            steps = weather.join(steps, how="cross", maintain_order="left_right")
        shape = len(steps) // len(hours), len(hours)
        columns = [
            (labels, pl.Series(np.broadcast_to(values, shape).ravel(), nan_to_null=True))
            for labels, values in entries
        ]
        if all(_is_heading(labels) for labels, _ in entries):
            return steps.with_columns(c.alias("/".join(labels.values())) for labels, c in columns)
        return pl.concat(
            steps.with_columns(
                *(pl.lit(label).alias(key) for key, label in labels.items()),
                column.cast(pl.Float64).alias(_SERIES_COLUMNS[name]),
            )
            for labels, column in columns
        )


def _is_heading(labels: Labels) -> bool:
    first, *others = labels.values()
    looks_like_key = not others and near_name(first, _HEADINGS_OF_LOAD)
    return not looks_like_key and not any("/" in label for label in labels.values())


def _frame(rows: list[dict[str, Any]]) -> pl.DataFrame:
    return pl.DataFrame(rows, infer_schema_length=None)
