"""Generators."""

from __future__ import annotations

import re

import numpy as np

from dieter_dsl.energy.importing.from_pypsa.assets import Asset, Capacity, Series, equals, varies
from dieter_dsl.energy.importing.from_pypsa.draft import CaseDraft, Labels

_WEATHER_DRIVEN = re.compile(r"wind|solar|\bpv\b|\bror\b|river|wave|tidal", re.IGNORECASE)
_RENEWABLE = re.compile(rf"{_WEATHER_DRIVEN.pattern}|hydro(?!gen)|bio|geotherm", re.IGNORECASE)
_RAMPS = {"ramp_limit_up": "MaxRampUpPerHour", "ramp_limit_down": "MaxRampDownPerHour"}


def add_generators(draft: CaseDraft) -> None:
    carriers = draft.network.assets["Carrier"]
    carbon = {c.name: float(np.nan_to_num(c.number("co2_emissions", gaps=True))) for c in carriers}
    for generator in draft.network.assets["Generator"]:
        _add_generator(draft, generator, carbon.get(generator.text("carrier"), 0))
    draft.assumed.append(
        "A generator is renewable, and follows the weather, if the name of its carrier says so. "
        "That matters for reports and targets only."
    )


def scale_of(generator: Asset) -> float:
    """MW per unit of its output. PyPSA-Eur's load shedding counts in kW."""
    if (sign := generator.number("sign")) > 0:
        return sign
    generator.refuse("sign", "a generator cannot take power from the grid")
    return 1


def _add_generator(draft: CaseDraft, generator: Asset, carbon: float) -> None:
    plant, scale = draft.plant(generator, "technologies"), scale_of(generator)
    size = generator.size("p_nom").times(scale)
    least, most = generator.series("p_min_pu", least=0), generator.series("p_max_pu", least=0)
    if size.cost is not None and varies(most):  # solvers take such coefficients as 0, and warn
        most = np.where(most > 1e-9, most, 0)
    ramps = _ramps(generator, size, draft.step)
    words = generator.text("carrier") or generator.name
    follows_weather = varies(most) and np.max(most) <= 1 and _WEATHER_DRIVEN.search(words)
    dispatchable = bool(ramps) or not follows_weather
    if dispatchable:
        draft.add_series("capacity_derating", plant, most, default=1)
    else:
        draft.add_series("availability", plant, most)
    row = {
        **plant,
        "Dispatchable": int(dispatchable),
        "Renewable": int(bool(_RENEWABLE.search(words))),
        "New": int(size.cost is not None),
        **size.cells("OvernightCost", "CapAdd_N_TECH", "LeastCapacity", "MaxCapacity"),
        "VariableCost": constant_cost(draft, plant, generator.series("marginal_cost") / scale),
        **_fuel(generator, carbon / scale),
        **ramps,
    }
    if not varies(least) and 0 < least <= 1 and equals(most, 1):
        row["MinStableGen"] = float(least)
    else:
        draft.add_series("must_run", plant, least, default=0)
    draft.add_row("technologies", generator, row)


def constant_cost(
    draft: CaseDraft, labels: Labels, cost: Series, table: str = "hourly_cost"
) -> float:
    """The cost if it is constant. If not, it goes into the table, and this is 0."""
    if varies(cost):
        draft.add_series(table, labels, cost)
        return 0
    return float(cost)


def _fuel(generator: Asset, carbon: float) -> dict[str, float]:
    """The efficiency counts for emissions only, as fuel is in the marginal cost."""
    if not carbon:
        generator.ignore("efficiency")
        return {}
    efficiency = float(np.mean(generator.series("efficiency", least=1e-6)))
    if efficiency > 1:
        return {"CarbonContent": carbon / efficiency}
    return {"CarbonContent": carbon, "Efficiency": efficiency}


def _ramps(generator: Asset, size: Capacity, step: float) -> dict[str, float]:
    limits = generator.ramp_limits()
    for attribute in limits if size.cost is not None else ():
        generator.refuse(attribute, "a case limits ramps in MW, so the capacity must be fixed")
    return {_RAMPS[attribute]: limit * size.most / step for attribute, limit in limits.items()}
