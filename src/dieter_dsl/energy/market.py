"""Prices, the use of the network, and what the limits cost."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl import charts
from dieter_dsl.charts import PALETTE
from dieter_dsl.energy.system import System
from dieter_dsl.pages import page
from dieter_dsl.pages.limits import binding_rows, limits_of
from dieter_dsl.pages.page import Card, Part
from dieter_dsl.results import figures

# A flow within this share of its arc's capacity fills it.
FULL = 0.999
MOST_ARCS_DRAWN, MOST_OF_A_KIND = 16, 3
# A few scarce steps pay for the peaking plant, at prices that would flatten all the others.
USUAL_PRICES = 0.98
_STEP, _SHARE, _YEAR = "each step", "share", "year"
# name: (what it limits, the unit that it is relaxed by, how its duals turn into a yearly worth)
LIMITS = {
    "MinRESsystem": ("Renewable target of the system", "MWh", _SHARE),
    "MinRES": ("Renewable target", "MWh", _SHARE),
    "MaxCapacityBound": ("Capacity limit", "MW a year", _YEAR),
    "MaxEnergyGenerated": ("Yearly energy limit", "MWh", _YEAR),
    "MaxPowerStorage": ("Storage power limit", "MW a year", _YEAR),
    "MaxEnergyStorage": ("Storage size limit", "MWh a year", _YEAR),
    "MaxYearlyDischargeCycles": ("Cycle limit", "MWh", _YEAR),
    "MinYearlyP2G": ("Hydrogen demand", "MWh", _YEAR),
    "REZExpansionBound": ("Expansion limit of a zone", "MW a year", _YEAR),
    "REZBuildLimits": ("Hosting capacity", "MW a year", _STEP),
    "FlowEnergyUpperBound": ("Transfer capacity", "MW a year", _STEP),
    "OperatingReserve": ("Operating reserve", "MW a year", _STEP),
}


def price_cards(system: System) -> list[Part]:
    if not system.has("Price"):
        return []
    if figures.needs_duals(system.model, "Price") and not figures.has_duals(system.result):
        why = figures.why_no_duals(system.model)
        return [Card("", page.paragraph(f"There are no prices. {why}"), wide=True)]
    prices = system.series("Price", "DemandZone")
    every = np.concatenate([*prices.values()])
    if not len(every := every[np.isfinite(every)]):
        return [Card("", page.paragraph("The prices could not be worked out."), wide=True)]
    y, note = charts.axis(system.result.unit("Price") or "", rangemode="tozero"), ""
    if 0 < (top := 1.5 * float(np.quantile(every, USUAL_PRICES))) < every.max() / 3:
        y["range"] = [min(0, 1.05 * float(every.min())), top]
        note = f"The axis is cut: prices reach {figures.figure(every.max())}. Double-click for all."
    styles = ((c, {"dash": d}) for d in itertools.cycle(["solid", "dot", "dash"]) for c in PALETTE)
    # Every rank near the top, where the curve is steep, and evenly spaced ones after that.
    count = len(system.steps)
    ranks = np.union1d(
        np.arange(min(count, 100)), np.linspace(0, count - 1, 500).round().astype(int)
    )
    in_time, sorted_down = [], []
    for (zone, price), (colour, dash) in zip(prices.items(), styles, strict=False):
        in_time.append(charts.line(zone, colour, price, 1, line=dash, **system.time))
        order = np.argsort(-price)
        lengths = 100 * system.weights[order] / system.weights.sum()
        shares = charts.numbers((lengths.cumsum() - lengths / 2)[ranks])
        sorted_down.append(charts.line(zone, colour, price[order][ranks], line=dash, x=shares))
    hours, time = charts.axis("Hour", hoverformat=",~f"), charts.axis("% of the time")
    height = charts.height_for(len(prices))
    layout: dict[str, Any] = {"yaxis": y, "showlegend": True}
    return [
        Card("Prices", charts.chart(in_time, height, xaxis=hours, **layout), note, wide=True),
        Card("Price duration", charts.chart(sorted_down, height, xaxis=time, **layout), note),
        _zone_prices(
            system,
            {zone: trace["line"]["color"] for zone, trace in zip(prices, in_time, strict=True)},
        ),
    ]


def _zone_prices(system: System, colours: Mapping[str, str]) -> Part:
    rows = system.result.value("ZonePrice").drop_nulls().rows() if system.has("ZonePrice") else []
    if not rows:
        return ""
    zones, means = zip(*sorted(rows, key=lambda row: -row[1]), strict=True)
    bars = charts.bars("Price", [colours.get(z) for z in zones], zones, means, orientation="h")
    unit = system.result.unit("ZonePrice") or ""
    return Card("Load-weighted price", charts.ranking(zones, [bars], unit, [(x, x) for x in means]))


def arc_rows(system: System) -> list[tuple[str, str, float, float, float | None, float]]:
    """From, to, capacity, yearly energy, use and the time that it is full, for arcs that exist."""
    names = "ArcCapacity", "ArcEnergy", "ArcUse"
    if not system.has("FLOW", *names):
        return []
    flows, tables = system.result.value("FLOW"), [system.result.value(name) for name in names]
    if any(table.columns[:-1] != flows.columns[:-2] for table in tables) or flows.width != 4:
        return []
    keys = flows.columns[:2]
    arcs = figures.side_by_side(tables, names).filter(pl.col("ArcCapacity") > 1e-3)
    is_full = pl.col("value") >= FULL * system.step_length * pl.col("ArcCapacity")
    time_full = (is_full * system.share_of_time()).alias("full")
    full = flows.join(arcs, keys).select(*keys, time_full).group_by(keys).sum()
    return arcs.join(full, keys, maintain_order="left").rows()


def transmission_cards(system: System) -> list[Part]:
    if not (rows := arc_rows(system)):
        return []
    rows.sort(key=lambda row: -(row[4] or 0))
    arcs = [f"{start}\N{NO-BREAK SPACE}→\N{NO-BREAK SPACE}{end}" for start, end, *_ in rows]
    shown = rows[:MOST_ARCS_DRAWN]
    traces = [
        charts.bars(name, colour, arcs[: len(shown)], [row[k] for row in shown], orientation="h")
        for name, colour, k in (("Mean use", PALETTE[0], 4), ("Time at the limit", PALETTE[1], 5))
    ]
    chart = charts.ranking(
        arcs[: len(shown)], traces, "%", barmode="group", xaxis={"range": [0, 100]}
    )
    note = f"The busiest {len(shown)} of {len(rows)} directions." if len(rows) > len(shown) else ""
    headings = ["Arc", "Capacity (MW)", "Sent in a year (MWh)", "Mean use (%)", "At the limit (%)"]
    cells = [(arc, *row[2:]) for arc, row in zip(arcs, rows, strict=True)]
    return [
        Card("Use of the network", chart, note),
        Card("Arcs", page.table(headings, cells)),
    ]


def limit_rows(system: System) -> list[tuple[str, str, str, float, str]]:
    """Limit, place, when it binds, the worth of relaxing it, and the unit of that."""
    result, model = system.result, system.model
    currency, rows = result.unit(model.objective.name) or "", []
    order = [*LIMITS]
    for name in sorted(limits_of(result), key=lambda n: order.index(n) if n in LIMITS else -1):
        is_series, variant = figures.time_key(model, name), model.components[name].variant
        if name in LIMITS and not variant and bool(is_series) == (LIMITS[name][2] == _STEP):
            title, per, kind = LIMITS[name]
            unit = f"{currency}/{per}"
        elif variant and not is_series and name not in LIMITS:
            title, unit, kind = figures.title_of(model, name), result.unit(name) or "", _YEAR
        else:
            continue
        factor = {_STEP: system.step_length, _SHARE: 1 / system.year_weight, _YEAR: 1}[kind]
        binding = binding_rows(result, name)
        keys = [key for key in binding.columns[:-1] if key != is_series]
        place = pl.concat_str(keys, separator=", ") if keys else pl.lit("")
        time = system.share_of_time() if is_series else pl.lit(100)
        places = binding.with_columns(place.alias("#"), time.alias("%")).select("#", "%", "dual")
        sums = places.group_by("#", maintain_order=True).sum().sort("dual", descending=True)
        for where, share, worth in sums.rows():
            when = f"{share:.3g} % of the time" if is_series else ""
            rows.append((title, where, when, factor * worth, unit))
    return rows


def limit_cards(system: System) -> list[Part]:
    if not figures.has_duals(system.result) or not (rows := limit_rows(system)):
        return []
    note = "How much the yearly cost would fall for each unit by which a limit is eased."
    headings = ["Limit", "Where", "When", "Worth", "Unit"]
    kinds = itertools.groupby(rows, key=lambda row: row[0])
    dearest = [row for _, group in kinds for row in itertools.islice(group, MOST_OF_A_KIND)]
    rest = ""
    if len(dearest) < len(rows):
        note += f" These are the dearest {MOST_OF_A_KIND} of each kind."
        rest = page.folded(
            f"All {len(rows):,} planning limits that bind", page.table(headings, rows, 3)
        )
    content = page.table(headings, dearest, labels=3)
    return [Card("What the planning limits cost", content, note, wide=True), rest]
