"""A network as plain values that know whether they were read.

An attribute is mapped by reading it. One that differs from its default, was never read and is not
known to be harmless is refused, so none is lost in silence.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dieter_dsl.data.table import listed
from dieter_dsl.errors import DataError, Fault

Steps = NDArray[np.float64]
Series = float | Steps
"""A constant, or an array of scenarios (or one row for all) by snapshots."""

# These do not enter PyPSA's linear optimisation of one period, unless through another attribute
# that is mapped or refused.
_HARMLESS = {
    "labels and maps": "type carrier length terrain_factor weight unit location color nice_name",
    "power flow": "control q_set v_mag_pu_set v_mag_pu_min v_mag_pu_max v_ang_min g b",
    "in the reactance": "v_nom x y r num_parallel model tap_ratio tap_side tap_position",
    "in the yearly cost": "capital_cost overnight_cost discount_rate fom_cost lifetime",
    "investment periods": (
        "build_year max_growth max_relative_growth e_initial_per_period e_cyclic_per_period "
        "state_of_charge_initial_per_period cyclic_state_of_charge_per_period"
    ),
    "committable": (
        "start_up_cost shut_down_cost stand_by_cost min_up_time min_down_time up_time_before "
        "down_time_before"
    ),
    "maintainable": "maintenance_duration maintenance_pu maintenance_events",
    "delay": "cyclic_delay",
    "global constraints": "co2_emissions",
}
HARMLESS = frozenset(name for names in _HARMLESS.values() for name in names.split())
_RAMPS = {"ramp_limit_up": "ramp_limit_start_up", "ramp_limit_down": "ramp_limit_shut_down"}

Refusals = dict[tuple[str, str, str], list[str]]
"""The names of the components, by kind, attribute and reason."""


def varies(series: Series) -> bool:
    return isinstance(series, np.ndarray)


def equals(series: Series, number: float) -> bool:
    return bool(np.all(series == number))


class Capacity(NamedTuple):
    """A capacity. A fixed one has no cost, and is both its least and its most."""

    cost: float | None
    least: float
    most: float

    def times(self, factor: float) -> Capacity:
        """In another unit."""
        cost = None if self.cost is None else self.cost / factor
        return Capacity(cost, self.least * factor, self.most * factor)

    def cells(self, cost: str, earlier: str, least: str, most: str) -> dict[str, float]:
        """Under the given headings. All of an extendable capacity is paid for, as in PyPSA."""
        if self.cost is None:
            return {cost: 0, earlier: self.most, most: self.most}
        cells = {cost: self.cost}
        if self.least > 0:
            cells[least] = self.least
        if self.most < math.inf:
            cells[most] = self.most
        return cells


UNLIMITED = Capacity(0, 0, math.inf)


@dataclass(eq=False)
class Asset:
    """One active component."""

    kind: str
    name: str
    values: dict[str, Any]
    unread: set[str]
    """The inputs that differ from their defaults, and have not been looked at."""
    refusals: Refusals

    def refuse(self, attribute: str, reason: str) -> None:
        self.unread.discard(attribute)
        self.refusals[self.kind, attribute, reason].append(self.name)

    def ignore(self, *attributes: str) -> None:
        self.unread.difference_update(attributes)

    def text(self, attribute: str) -> str:
        self.ignore(attribute)
        value = self.values.get(attribute)
        if varies(value):  # type: ignore[arg-type]
            self.refuse(attribute, "it differs between scenarios")
            return ""
        return "" if value is None or value != value else str(value)

    def series(self, attribute: str, least: float = -math.inf, gaps: bool = False) -> Series:
        """Finite numbers; with `gaps`, NaN stands for none."""
        self.ignore(attribute)
        value = self.values[attribute]
        if np.any(np.isinf(value)) or (not gaps and np.any(np.isnan(value))):
            self.refuse(attribute, "it is infinite or missing")
        elif np.any(value < least - 1e-9):
            self.refuse(attribute, f"it is below {least:g}")
        else:
            return np.maximum(value, least) if varies(value) else float(np.maximum(value, least))
        return 1.0

    def number(
        self, attribute: str, least: float = -math.inf, most: float = math.inf, gaps: bool = False
    ) -> float:
        """A constant; with `gaps`, NaN stands for none."""
        self.ignore(attribute)
        value = self.values[attribute]
        if varies(value):
            self.refuse(attribute, "it differs between snapshots or scenarios")
        elif math.isnan(value) and not gaps:
            self.refuse(attribute, "it is missing")
        elif value < least or value > most:
            self.refuse(attribute, f"it is outside {least:g} to {most:g}")
        else:
            return float(value)
        return 1.0

    def flag(self, attribute: str) -> bool:
        return bool(self.number(attribute))

    def ramp_limits(self) -> dict[str, float]:
        """Those that can bind, by attribute, as shares of the capacity."""
        span = np.max(self.series("p_max_pu")) - np.min(self.series("p_min_pu"))
        limits = {}
        for attribute, on_switching in _RAMPS.items():
            limit = self.number(attribute, least=0, gaps=True)
            # With a limit on switching alone, PyPSA takes the whole capacity as the limit.
            if not math.isnan(self.number(on_switching, gaps=True)) and math.isnan(limit):
                limit = 1
            if not math.isnan(limit) and self.number("up_time_before") <= 0:
                self.refuse("up_time_before", "a case has no ramp into its first step")
            if limit < span:
                limits[attribute] = limit
        return limits

    def size(self, nominal: str) -> Capacity:
        """From `p_nom` or the like, and the attributes that go with it."""
        if not self.flag(f"{nominal}_extendable"):
            self.ignore(f"{nominal}_min", f"{nominal}_max", f"{nominal}_mod")
            size = self.number(nominal, least=0)
            return Capacity(None, size, size) if size < math.inf else UNLIMITED
        self.ignore(nominal)
        least, most = self.number(f"{nominal}_min", least=0), self.number(f"{nominal}_max", least=0)
        if not math.isnan(chosen := self.number(f"{nominal}_set", least=0, gaps=True)):
            least, most = max(least, chosen), min(most, chosen)
        return Capacity(self.number("yearly_cost"), least, most)


@dataclass
class Network:
    place: str
    snapshots: Any
    weights: Mapping[str, Steps]
    """By their use: objective, stores and generators."""
    scenarios: Mapping[str, float]
    assets: dict[str, list[Asset]] = field(default_factory=lambda: defaultdict(list))
    refusals: Refusals = field(default_factory=lambda: defaultdict(list))
    left_out: list[str] = field(default_factory=list)

    def stop_if_refused(self) -> None:
        faults = [
            Fault(
                ", ".join(part for part in (self.place, kind, attribute) if part),
                f"{listed(map(repr, dict.fromkeys(names)), 5)} cannot be converted: {reason}.",
                "change that in PyPSA, or remove the component, and export the network again.",
            )
            for (kind, attribute, reason), names in self.refusals.items()
        ]
        if faults:
            raise DataError(*faults)

    def refuse_what_is_unread(self) -> None:
        for assets in self.assets.values():
            for asset in assets:
                for attribute in sorted(asset.unread - HARMLESS):
                    asset.refuse(attribute, "a case has nothing that stands for this attribute")
        self.stop_if_refused()
