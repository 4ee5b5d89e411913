"""What is built, what it makes, and what that costs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import polars as pl

from dieter_dsl import charts
from dieter_dsl.charts import PALETTE, Chart
from dieter_dsl.energy.system import System, scale
from dieter_dsl.pages import page
from dieter_dsl.pages.page import Card, Part
from dieter_dsl.results import figures

Amounts = Mapping[str, float]
_HATCHED = {"pattern": {"shape": "/", "solidity": 0.45, "size": 6, "fillmode": "replace"}}


def mix_cards(system: System, colours: Mapping[str, str]) -> list[Part]:
    return [
        _weighting(system),
        _capacity(system, colours),
        _generation(system, colours),
        _regions(system, colours),
        _costs(system),
    ]


def _weighting(system: System) -> str:
    if np.allclose(system.weights, 1, rtol=1e-9):
        return ""
    hours, ends = len(system.steps) * system.step_length, (min(system.weights), max(system.weights))
    times = " to ".join(dict.fromkeys(map(figures.figure, ends)))
    return page.paragraph(
        f"The {hours:,g} hours that were modelled stand for a year: "
        f"their energy, emissions and operating cost count {times} times."
    )


def _total(system: System, *names: str) -> dict[str, float]:
    """Some reports as one. A label may name both a generator and a store."""
    total: dict[str, float] = {}
    for name in names:
        for label, value in system.by_label(name).items():
            total[label] = total.get(label, 0) + value
    return total


def _pairs(
    solid: tuple[str, Amounts],
    hatched: tuple[str, Amounts],
    unit: str,
    colours: Mapping[str, str],
    shown: Amounts,
) -> Chart | str:
    amounts = {**hatched[1], **solid[1]}
    labels = [label for label in [*colours][::-1] if label in amounts]
    if not labels:
        return page.paragraph("There is none.")
    divisor, unit = scale(unit, max(shown.values(), default=0))
    shades, traces = [colours[label] for label in labels], []
    for (name, values), marker in (solid, {}), (hatched, _HATCHED):
        lengths = [values.get(label, 0) / divisor for label in labels]
        options = {"orientation": "h", "marker": marker, "showlegend": False}
        if values:
            traces.append(charts.bars(name, shades, labels, lengths, **options))
    totals = [solid[1].get(label, 0) + hatched[1].get(label, 0) for label in labels]
    ends = [(t / divisor, shown.get(k, 0) / divisor) for k, t in zip(labels, totals, strict=True)]
    return charts.ranking(labels, traces, unit, ends)


def _capacity(system: System, colours: Mapping[str, str]) -> Part:
    whole = _total(system, "TechCapacity", "StoragePower", "HydrogenPower")
    if not system.has("TechNewCapacity", "StorageNewPower", "HydrogenNewPower"):
        return Card("Capacity", _pairs(("Capacity", whole), ("", {}), "MW", colours, whole))
    new = _total(system, "TechNewCapacity", "StorageNewPower", "HydrogenNewPower")
    old = {label: max(0, value - new.get(label, 0)) for label, value in whole.items()}
    chart = _pairs(("New build", new), ("Existing", old), "MW", colours, whole)
    return Card("Capacity", chart, "Solid: new build. Hatched: built before.")


def _generation(system: System, colours: Mapping[str, str]) -> Part:
    output = _total(system, "TechGeneration", "StorageDischarge", "HydrogenPowerMade")
    curtailed = _total(system, "TechCurtailment")
    chart = _pairs(("Output", output), ("Curtailed", curtailed), "MWh", colours, output)
    note = "Stores show their discharge. Hatched: curtailed."
    surplus = system.result.value("YearlySurplus").item() if system.has("YearlySurplus") else None
    if surplus and surplus > 1e-5 * sum(output.values()):
        divisor, unit = scale("MWh", surplus)
        note += f" Of the output, {figures.figure(surplus / divisor)} {unit} meets no demand."
    return Card("Output in a year", chart, note)


def _regions(system: System, colours: Mapping[str, str]) -> Part:
    names = "Capacity", "PowerCapacity", "P2GCapacity", "G2PCapacity"
    if not system.has("Capacity", "node2DemReg"):
        return ""
    plants = pl.concat(system.result.value(name) for name in names if system.has(name))
    region_of = dict(system.result.value("node2DemReg").rows())
    regions = sorted(set(region_of.values()))
    sums: dict[str, np.typing.NDArray[np.float64]] = {}
    for node, label, value in figures.without_noise(plants).filter(pl.col("value") > 0).rows():
        sums.setdefault(label, np.zeros(len(regions)))[regions.index(region_of[node])] += value
    if len(regions) < 2 or not sums:
        return ""
    divisor, unit = scale("MW", max(values.max() for values in sums.values()))
    traces = [
        charts.bars(label, colour, regions, sums[label] / divisor, showlegend=True)
        for label, colour in colours.items()
        if label in sums
    ]
    chart = charts.chart(
        traces,
        height=charts.height_for(len(traces)),
        xaxis=charts.categories(regions),
        yaxis=charts.axis(unit),
        legend={"traceorder": "reversed"},
    )
    return Card("Capacity by region", chart)


def _costs(system: System) -> Part:
    result, objective = system.result, system.model.objective.name
    titles, noise = (
        figures.part_titles(result),
        figures.noise_among(result.objective_parts.values()),
    )
    costs = {titles[n]: cost for n, cost in result.objective_parts.items() if abs(cost) > noise}
    if not costs:
        return ""
    labels = sorted(costs, key=lambda label: -costs[label])
    divisor, unit = scale(result.unit(objective), max(map(abs, costs.values())))
    lengths = [costs[label] / divisor for label in labels]
    bars = charts.bars("Cost", PALETTE[0], labels, lengths, orientation="h")
    return Card("Cost by part", charts.ranking(labels, [bars], unit, [(x, x) for x in lengths]))
