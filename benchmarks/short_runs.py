"""How far a run on typical days lies from the hourly year, from the two result folders."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import dieter_dsl

FIGURES = {"Emissions": "YearlyEmissions", "Mean price": "MeanPrice"}
CAPACITIES = {"TechCapacity": "", "StoragePower": ", power", "StorageSize": ", size"}
LEAST_SHARE = 0.01
"""A technology with less of its table's total, in both runs, is left out."""


def error(short: float, hourly: float) -> str:
    return f"{short / hourly - 1:+.1%}" if abs(hourly) > 1 else ""


def figure_errors(short: Path, hourly: Path) -> list[str]:
    """Those of the cost, and then of `FIGURES`."""
    results = [dieter_dsl.load_result(folder) for folder in (short, hourly)]
    costs = [result.manifest["objective"] for result in results]
    figures = ([result.scalar(name) for result in results] for name in FIGURES.values())
    return [error(*pair) for pair in (costs, *figures)]


def capacity_rows(short: Path, hourly: Path) -> Iterator[list[str]]:
    """A technology, its hourly capacity, its short run's, and the error; in GW or GWh."""
    results = [dieter_dsl.load_result(folder) for folder in (short, hourly)]
    for name, kind in CAPACITIES.items():
        found, wanted = (dict(result.value(name).rows()) for result in results)
        for tech in wanted:
            if max(found[tech], wanted[tech]) > LEAST_SHARE * sum(wanted.values()):
                sizes = f"{wanted[tech] / 1e3:,.1f}", f"{found[tech] / 1e3:,.1f}"
                yield [tech + kind, *sizes, error(found[tech], wanted[tech])]
