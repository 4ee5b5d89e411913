"""Reads a power system from a result, by DIETER's names. A variant may have dropped any."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.compiler.program import Floats
from dieter_dsl.energy.colours import technology_colours
from dieter_dsl.language import Model
from dieter_dsl.language import components as parts
from dieter_dsl.pages.subject import Subject
from dieter_dsl.results import Result, figures

# What each name must be indexed by for the charts to read it.
_PLANT, _PLANT_STEP = ("Node", "Tech"), ("Node", "Tech", "Hour")
KEYS = {
    **dict.fromkeys(
        ["G", "STO_IN", "STO_OUT", "STO_L", "H2_GS_L", "H2_P2G", "H2_G2P"], _PLANT_STEP
    ),
    **dict.fromkeys(["Capacity", "PowerCapacity", "P2GCapacity", "G2PCapacity"], _PLANT),
    **dict.fromkeys(["Load", "Price"], ("DemandZone", "Hour")),
    **dict.fromkeys(["TechCapacity", "TechNewCapacity", "TechGeneration"], ("Tech",)),
    **dict.fromkeys(["TechCurtailment", "StoragePower", "StorageNewPower"], ("Tech",)),
    **dict.fromkeys(["HydrogenPower", "HydrogenPowerMade", "StorageDischarge"], ("Tech",)),
    **dict.fromkeys(["TechCapacityCost", "TechRunningCost", "TechCarbonPayments"], ("Tech",)),
    **dict.fromkeys(["TechRevenue", "TechMarketValue", "TechLevelisedCost"], ("Tech",)),
    **dict.fromkeys(["HydrogenMade", "HydrogenPrice"], _PLANT),
    **dict.fromkeys(["GeneratingCapacity", "YearlySharedCost"], ()),
    "RegionDispatch": ("Region", "Tech", "Hour"),
    "HydrogenNewPower": ("Tech",),
    "ZonePrice": ("DemandZone",),
    "step_weight": ("Hour",),
    **dict.fromkeys(["time_ratio", "year_weight", "YearlySurplus"], ()),
}
_LARGER = {"MW": ["GW", "TW"], "MWh": ["GWh", "TWh"], "t": ["kt", "Mt"]}


def has(model: Model, *names: str) -> bool:
    def fits(name: str) -> bool:
        keys = tuple(dimension.key for dimension in model.dimensions(name))
        return keys == KEYS.get(name, keys)

    return all(isinstance(model.components.get(n), parts.Quantity) and fits(n) for n in names)


def scale(unit: str | None, largest: float) -> tuple[float, str]:
    if unit not in _LARGER:
        return Subject().scale(unit, largest)
    thousands = sum(largest >= limit for limit in (2e3, 2e6))
    return 1000.0**thousands, [unit, *_LARGER[unit]][thousands]


def colours_of(results: Iterable[Result]) -> dict[str, str]:
    """For every technology of some results, so that each has one colour in all charts."""
    names = "TechCapacity", "StoragePower", "HydrogenPower"
    tables = (r.value(name) for r in results for name in names if has(r.model, name))
    return technology_colours(label for table in tables for label in table["Tech"])


class System:
    def __init__(self, result: Result) -> None:
        self.result, self.model = result, result.model
        self.step_length: float = result.value("time_ratio").item()
        self.year_weight: float = result.value("year_weight").item()
        self.steps = result.value("Load")["Hour"].unique(maintain_order=True)

    def has(self, *names: str) -> bool:
        return has(self.model, *names)

    @cached_property
    def weights(self) -> Floats:
        """How many times each step counts in a year."""
        name = next((c.name for c in self.model.with_role("weight")), "step_weight")
        given = self.series(name)
        return given[""] if given else np.full(len(self.steps), self.year_weight)

    def share_of_time(self) -> pl.Expr:
        """In percent, for the step of each row of a table."""
        return pl.col("Hour").replace_strict(self.steps, 100 * self.weights / self.weights.sum())

    def by_label(self, name: str) -> dict[str, float]:
        """A report over one set, without its zeros. One that the model lacks is empty."""
        rows = figures.without_noise(self.result.value(name)).rows() if self.has(name) else []
        sums: dict[str, float] = {}
        for label, value in rows:  # a label may name both a generator and a store
            sums[label] = sums.get(label, 0) + (value or 0)
        return {label: value for label, value in sums.items() if value}

    def series(self, name: str, by: str | None = None) -> dict[str, Floats]:
        """A value for each step, summed over all keys but `by`. Without `by`, the key is ""."""
        return self.summed(self.result.value(name), by) if self.has(name) else {}

    def summed(self, table: pl.DataFrame, by: str | None) -> dict[str, Floats]:
        if table.is_empty():
            return {}
        found: dict[str, Any] = {}
        groups: dict[tuple[Any, ...], pl.DataFrame]
        groups = table.partition_by(by, as_dict=True) if by else {("",): table}
        for (label,), rows in groups.items():
            places = rows["Hour"].replace_strict(self.steps, range(len(self.steps))).to_numpy()
            found[label] = np.bincount(places, rows["value"].to_numpy(), len(self.steps))
        return found

    def power(self, name: str, by: str | None = None) -> dict[str, Floats]:
        """Energy per step as mean power."""
        return {label: energy / self.step_length for label, energy in self.series(name, by).items()}

    @cached_property
    def time(self) -> dict[str, float]:
        """Places each step at its end, in hours from the start."""
        return {"x0": self.step_length, "dx": self.step_length}
