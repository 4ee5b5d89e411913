"""The dispatch stack: what meets the load in each step."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dieter_dsl import charts
from dieter_dsl.charts import Trace
from dieter_dsl.compiler.program import Floats
from dieter_dsl.energy.system import System, scale
from dieter_dsl.language import components as parts
from dieter_dsl.pages.page import Card, Part
from dieter_dsl.results import figures

DAY, WEEK = 24, 168
# Stairs take twice the points of a line to draw.
MOST_STEPS_AS_STAIRS = 3000
# Smaller shares of the peak load are too thin to see.
VISIBLE = 1e-5
LOSSES, UNEXPLAINED = "Losses and surplus", "Other supply"
GREY, _INK, _ADDED = "#C9CCD1", "#111111", ("#FF2D55", "#00B894", "#B8860B")
Band = tuple[str, str, Floats]


def bands_of(system: System, colours: Mapping[str, str]) -> tuple[list[Band], Floats]:
    """(name, colour, MW) with supply positive and other uses negative; and the load, their sum."""
    load = system.power("Load")[""]
    flows = ("G", 1), ("STO_OUT", 1), ("H2_G2P", 1), ("STO_IN", -1), ("H2_P2G", -1)
    bands = []
    for name, sign in flows:
        power = system.power(name, "Tech")
        ordered = [label for label in {**colours, **power} if label in power]
        bands += [(label, colours.get(label, GREY), sign * power[label]) for label in ordered]
    signs = {"Supply": 1, "Demand": -1}
    terms = [term for term in system.model.all(parts.ExpressionDef) if term.adds_to in signs]
    for number, term in enumerate(terms):
        for added in system.power(term.name).values():
            colour = _ADDED[number % len(_ADDED)]
            bands.append((term.name, colour, signs[term.adds_to or ""] * added))
    rest = load - sum(power for _, _, power in bands)
    bands += [(UNEXPLAINED, "#8A8F98", rest.clip(min=0)), (LOSSES, GREY, rest.clip(max=0))]
    least = max(VISIBLE * abs(load).max(), figures.NOISE)
    return [band for band in bands if abs(band[2]).max() > least], load


def dispatch_cards(system: System, colours: Mapping[str, str]) -> list[Part]:
    bands, load = bands_of(system, colours)
    divisor, unit = scale("MW", load.max())
    hours = len(load) * system.step_length
    shape = "hvh" if len(load) <= MOST_STEPS_AS_STAIRS else "linear"
    traces = stack(bands, load, lambda power: power / divisor, shape, system.time)
    levels = {k: level for k, level in system.series("STO_L", "Tech").items() if level.max() > 1e-3}
    level_divisor, level_unit = scale("MWh", max((v.max() for v in levels.values()), default=0))
    for label, level in levels.items():
        options = {"yaxis": "y2", "legendgroup": charts.text(label), "showlegend": False}
        colour = colours.get(label, GREY)
        traces.append(
            charts.line(f"{label} level", colour, level / level_divisor) | options | system.time
        )
    x = charts.axis("Hour", hoverformat=",~f", anchor="y2" if levels else "y")
    layout: dict[str, Any] = {
        "xaxis": x,
        "yaxis": charts.axis(unit, domain=[0.24 if levels else 0, 1]),
    }
    if levels:
        layout["yaxis2"] = charts.axis(
            f"Stored, {level_unit}", domain=[0, 0.19], rangemode="tozero"
        )
    note = "Below zero: charging, electrolysis and losses. Drag to zoom; double-click to see all."
    cards = []
    if hours > 2 * WEEK:
        start = np.clip(load.argmax() * system.step_length - WEEK / 2, 0, hours - WEEK)
        x["range"] = [float(start), float(start) + WEEK]
        note = f"It opens at the week of the peak load. {note}"
        cards.append(_overview(system, bands, load))
    height = max(540, 78 + 20 * len({name for name, _, _ in bands}))
    chart = charts.chart(traces, height, "dispatch-steps", legend=LEGEND, **layout)
    return [*cards, Card("Dispatch, step by step", chart, note, wide=True)]


LEGEND = {"traceorder": "reversed", "tracegroupgap": 0}


def daily(system: System) -> tuple[Callable[[Floats], Floats], dict[str, float]]:
    """What makes daily means of a series, and their places on an axis of days."""
    steps = max(1, round(DAY / system.step_length))
    starts = np.arange(0, len(system.steps), steps)

    def mean(power: Floats) -> Floats:
        return np.add.reduceat(power, starts) / np.diff(starts, append=len(power))

    days = steps * system.step_length / DAY
    return mean, {"x0": days, "dx": days}


def _overview(system: System, bands: list[Band], load: Floats) -> Card:
    divisor, unit = scale("MW", load.max())
    mean, days = daily(system)
    chart = charts.chart(
        stack(bands, load, lambda power: mean(power) / divisor, "linear", days),
        height=360,
        steers={"chart": "dispatch-steps", "scale": DAY, "width": WEEK},
        xaxis=charts.axis("Day", hoverformat="~f"),
        yaxis=charts.axis(unit),
        legend=LEGEND,
    )
    note = "Mean power. Click a day to see its week below."
    return Card("Dispatch, day by day", chart, note, wide=True)


def stack(
    bands: list[Band],
    load: Floats,
    shown: Callable[[Floats], Floats],
    shape: str,
    time: Mapping[str, float],
) -> list[Trace]:
    traces, named = [], set()
    for name, colour, power in bands:
        is_use = power.sum() < 0
        options = {
            "stackgroup": "use" if is_use else "supply",
            "fillcolor": colour,
            "legendgroup": charts.text(name),
            "showlegend": name not in named,
            "line": {"shape": shape},
        }
        traces.append(charts.line(name, colour, shown(power), 0, **options, **time))
        named.add(name)
    return [*traces, charts.line("Load", _INK, shown(load), line={"shape": shape}, **time)]
