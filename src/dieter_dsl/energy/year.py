"""The course of the year: what is in store, and each region's dispatch."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl import charts
from dieter_dsl.compiler.program import Floats
from dieter_dsl.energy.dispatch import GREY, LEGEND, VISIBLE, WEEK, daily, stack
from dieter_dsl.energy.system import System, scale
from dieter_dsl.pages.page import Card, Part

MOST_REGIONS = 8


def level_cards(system: System, colours: Mapping[str, str]) -> list[Part]:
    """From the variables, so that they serve where a result has no report of levels."""
    cards: list[Part] = []
    for name, title in ("STO_L", "Energy in store"), ("H2_GS_L", "Hydrogen in store"):
        levels = {
            k: level for k, level in system.series(name, "Tech").items() if level.max() > 1e-3
        }
        if levels:
            divisor, unit = scale(system.result.unit(name), max(v.max() for v in levels.values()))
            traces = [
                charts.line(label, colours.get(label, GREY), level / divisor, 1, **system.time)
                for label, level in levels.items()
            ]
            x, y = charts.axis("Hour", hoverformat=",~f"), charts.axis(unit, rangemode="tozero")
            cards.append(Card(title, charts.chart(traces, xaxis=x, yaxis=y, showlegend=True)))
    return cards


def region_cards(system: System, colours: Mapping[str, str]) -> list[Part]:
    if not system.has("RegionDispatch", "node2DemReg"):
        return []
    table = system.result.value("RegionDispatch")
    region_of = dict(system.result.value("node2DemReg").rows())
    loads = {region: np.zeros(len(system.steps)) for region in sorted(set(region_of.values()))}
    for zone, load in system.power("Load", "DemandZone").items():
        loads[region_of[zone]] += load
    if len(loads) < 2:
        return []
    largest = sorted(loads, key=lambda region: -loads[region].sum())[:MOST_REGIONS]
    note = "The gap between the stack and the load is trade, losses and any other demand."
    if len(loads) > MOST_REGIONS:
        note += f" Of {len(loads):,} regions, the {MOST_REGIONS} with the most load are drawn."
    cards: list[Part] = []
    for region in largest:
        energy = system.summed(table.filter(pl.col("Region") == region), "Tech")
        power = {label: energy[label] / system.step_length for label in colours if label in energy}
        chart = _dispatch(system, power, loads[region], colours)
        cards.append(Card(f"Dispatch in {region}", chart, "" if cards else note))
    return cards


def _dispatch(
    system: System, power: Mapping[str, Floats], load: Floats, colours: Mapping[str, str]
) -> charts.Chart:
    """A long run is drawn day by day, which keeps the page small."""
    peak = max(abs(values).max() for values in (load, *power.values()))
    divisor, unit = scale("MW", peak)
    sides = [
        (k, colours[k], side(p, 0)) for k, p in power.items() for side in (np.maximum, np.minimum)
    ]
    bands = [band for band in sides if abs(band[2]).max() > VISIBLE * peak]
    x: dict[str, Any] = charts.axis("Hour", hoverformat=",~f")
    if len(load) * system.step_length > 2 * WEEK:
        mean, days = daily(system)
        traces = stack(bands, load, lambda p: mean(p) / divisor, "linear", days)
        x = charts.axis("Day", hoverformat="~f")
    else:
        traces = stack(bands, load, lambda p: p / divisor, "hvh", system.time)
    height = charts.height_for(len(power))
    return charts.chart(traces, height, xaxis=x, yaxis=charts.axis(unit), legend=LEGEND)
