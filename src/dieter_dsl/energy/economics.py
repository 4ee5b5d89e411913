"""What each technology costs, and what it earns."""

from __future__ import annotations

from collections.abc import Mapping

from dieter_dsl import charts
from dieter_dsl.charts import PALETTE
from dieter_dsl.energy.system import System, scale
from dieter_dsl.pages import page
from dieter_dsl.pages.page import Card, Part
from dieter_dsl.results import figures

SHARED = "Network and other"
_COSTS = {
    "TechCapacityCost": ("Investment and fixed", PALETTE[0]),
    "TechRunningCost": ("Running", PALETTE[4]),
    "TechCarbonPayments": ("Carbon payments", "#C9CCD1"),
}
_PER_MWH = {
    "TechLevelisedCost": ("Levelised cost", PALETTE[0]),
    "TechMarketValue": ("Market value", PALETTE[1]),
}


def economics_cards(system: System) -> list[Part]:
    return [_costs(system), _values(system), _revenues(system), _hydrogen_prices(system)]


def _bars(
    amounts: Mapping[tuple[str, str], Mapping[str, float]], labels: list[str], divisor: float = 1
) -> list[charts.Trace]:
    """A trace for each name and colour that has any amount."""
    return [
        charts.bars(
            name, colour, labels, [own.get(k, 0) / divisor for k in labels], orientation="h"
        )
        | {"showlegend": True}
        for (name, colour), own in amounts.items()
        if own
    ]


def _costs(system: System) -> Part:
    if not system.has(*_COSTS, "YearlySharedCost"):
        return ""
    amounts = {style: system.by_label(name) for name, style in _COSTS.items()}
    shared = system.result.scalar("YearlySharedCost")
    if abs(shared) > figures.noise_among([system.result.objective]):
        amounts[SHARED, PALETTE[-1]] = {SHARED: shared}
    labels = list(dict.fromkeys(label for own in amounts.values() for label in own))
    totals = {label: sum(own.get(label, 0) for own in amounts.values()) for label in labels}
    if not totals:
        return ""
    labels.sort(key=lambda label: -totals[label])
    divisor, unit = scale(system.result.unit("TechCapacityCost"), max(map(abs, totals.values())))
    ends = [(totals[label] / divisor,) * 2 for label in labels]
    chart = charts.ranking(labels, _bars(amounts, labels, divisor), unit, ends)
    return Card("Cost by technology", chart, "Carbon payments are a transfer, and use up nothing.")


def _values(system: System) -> Part:
    amounts = {style: system.by_label(name) for name, style in _PER_MWH.items()}
    output = system.by_label("TechGeneration")
    # Plant that hardly runs has a cost per MWh that would flatten all the others.
    labels = [label for label, energy in output.items() if energy > 1e-3 * sum(output.values())]
    if not labels or not any(amounts.values()):
        return ""
    labels.sort(key=lambda label: -output[label])
    unit = system.result.unit(
        "TechLevelisedCost" if system.has("TechLevelisedCost") else "TechMarketValue"
    )
    note = "They are equal for plant that is built freely, unless a target or a limit binds. "
    note += "With weather years, such plant recovers its costs on average, not in each."
    chart = charts.ranking(labels, _bars(amounts, labels), unit or "", barmode="group")
    return Card("Levelised cost and market value", chart, note)


def _revenues(system: System) -> Part:
    revenues = system.by_label("TechRevenue")
    if not revenues:
        return ""
    labels = sorted(revenues, key=lambda label: -revenues[label])
    divisor, unit = scale(system.result.unit("TechRevenue"), max(map(abs, revenues.values())))
    lengths = [revenues[label] / divisor for label in labels]
    bars = charts.bars("Revenue", PALETTE[1], labels, lengths, orientation="h")
    chart = charts.ranking(labels, [bars], unit, [(x, x) for x in lengths])
    return Card("Revenue", chart, "From energy alone, less the power that is bought.")


def _hydrogen_prices(system: System) -> Part:
    if not system.has("HydrogenPrice", "HydrogenMade"):
        return ""
    names = ["HydrogenMade", "HydrogenPrice"]
    rows = figures.group_table(system.result, names).drop_nulls().rows()
    headings = ["Node", "Electrolyser", *(figures.heading_of(system.result, n) for n in names)]
    return Card("Price of hydrogen", page.table(headings, rows, labels=2)) if rows else ""
