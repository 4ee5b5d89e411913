"""Picks, names and arranges a result's figures for people to read."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import polars as pl

from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.results.plans import own_objective
from dieter_dsl.results.result import Result
from dieter_dsl.results.tables import VALUE
from dieter_dsl.results.times import time_axis

NO_VALUE = "n/a"
# Smaller figures than this, and smaller shares of the largest among them, are the solver's noise.
NOISE, RELATIVE_NOISE = 1e-6, 1e-8


def figure(number: float | None) -> str:
    """Whole from a thousand up, else with four significant digits."""
    if number is None or math.isnan(number):
        return NO_VALUE
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{round(number, 6) + 0.0:.4g}"


def exact(value: object) -> str:
    """An input, with all the digits that a user would have typed."""
    if isinstance(value, float) and math.isfinite(value):
        return f"{value:,.10g}"
    return "none" if value is None else str(value)


def noise_among(numbers: Iterable[float | None]) -> float:
    sizes = (abs(number) for number in numbers if number is not None and math.isfinite(number))
    return max(NOISE, RELATIVE_NOISE * max(sizes, default=0))


def differ(a: float | None, b: float | None) -> bool:
    return a != b if a is None or b is None else abs(a - b) > noise_among([a, b])


def name_of(result: Result) -> str:
    return " + ".join([result.manifest["model"], *result.manifest["variants"]])


def title_of(model: Model, name: str) -> str:
    """The first sentence of a component's description, or else its name."""
    paragraph = " ".join(model.components[name].doc.partition("\n\n")[0].split())
    return re.split(r"(?<=\w\w)\. (?=[A-Z])", paragraph)[0].rstrip(".") or name


def heading_of(result: Result, name: str) -> str:
    title, unit = title_of(result.model, name), result.unit(name)
    return f"{title} ({unit})" if unit else title


def part_titles(result: Result) -> dict[str, str]:
    """What to call each part of the objective; its name, where descriptions are not distinct."""
    titles = {name: title_of(result.model, name) for name in result.objective_parts}
    if len(titles) > 1 and result.model.objective.name in titles:
        titles[result.model.objective.name] = "Other terms"
    return titles if len(set(titles.values())) == len(titles) else {n: n for n in titles}


def settings_of(result: Result) -> dict[str, Any]:
    """With their defaults, so that stating a default is no change."""
    settings = [c for c in result.model.all(parts.InputDef) if not c.indices]
    if result.objective is not None:
        return {c.name: result.value(c.name).item() for c in settings}
    defaults = {c.name: getattr(c.default, "value", None) for c in settings}
    return defaults | dict(result.manifest["settings"])


def has_duals(result: Result) -> bool:
    return any(entry["kind"] == "constraint" for entry in result.manifest["tables"].values())


def why_no_duals(model: Model) -> str:
    if own_objective(model):
        return "There are no duals: those of a near-optimal plan are no prices; see the optimum's."
    return "There are no duals: a model with integer variables has none."


def needs_duals(model: Model, name: str) -> bool:
    component = model.components[name]
    if not isinstance(component, parts.ReportDef):
        return False
    if any(isinstance(node, tree.Dual) for node in tree.walk(component.body)):
        return True
    return any(needs_duals(model, used) for used in component.uses())


def time_key(model: Model, name: str) -> str | None:
    """The column of a component's time steps, if it is a time series."""
    axis = time_axis(model, name)
    return axis[0] if axis else None


def reports_of(model: Model) -> list[parts.ReportDef]:
    """Without the special kinds, which only repeat a variable for a study."""
    return [report for report in model.all(parts.ReportDef) if type(report) is parts.ReportDef]


def figures_of(model: Model) -> list[str]:
    """What a model reports; or its variables, if it reports nothing."""
    reports = [report.name for report in reports_of(model)]
    return reports or [variable.name for variable in model.all(parts.VariableDef)]


def headlines_of(model: Model) -> list[str]:
    """What a model reports as headlines; or its variables, if it has none."""
    headlines = [report.name for report in model.all(parts.ReportDef) if report.headline]
    return headlines or [variable.name for variable in model.all(parts.VariableDef)]


def grouped(model: Model, names: Iterable[str]) -> list[list[str]]:
    """Components over the same sets, which can share a table."""
    groups: dict[object, list[str]] = {}
    for name in names:
        groups.setdefault(model.components[name].domain, []).append(name)
    return list(groups.values())


def side_by_side(frames: Sequence[pl.DataFrame], columns: Sequence[str]) -> pl.DataFrame:
    """Tables with the same keys as one, in which their values have the names in `columns`."""
    keys = frames[0].columns[:-1]
    table, *others = (f.rename({f.columns[-1]: c}) for f, c in zip(frames, columns, strict=True))
    for other in others:
        if keys:
            other = other.cast({key: table.schema[key] for key in keys})
            table = table.join(other, keys, "full", coalesce=True, maintain_order="left_right")
        else:
            table = table.hstack(other)
    return table


def group_table(result: Result, names: Sequence[str]) -> pl.DataFrame:
    """The keys, then a column for each of `names`, with noise as 0."""
    frames = [without_noise(result.value(name)) for name in names]
    return side_by_side(frames, [f"#{name}" for name in names])


def without_noise(table: pl.DataFrame) -> pl.DataFrame:
    noise = noise_among([table.select(pl.col(VALUE).abs().max()).item()])
    cleaned = pl.when(pl.col(VALUE).abs() <= noise).then(0.0).otherwise(pl.col(VALUE))
    return table.with_columns(cleaned.alias(VALUE))


def without_zero_rows(table: pl.DataFrame, values: int) -> pl.DataFrame:
    """Keeps the rows with a figure other than 0 in the last `values` columns, or with none."""
    columns = [pl.col(name) for name in table.columns[-values:]]
    is_zero = pl.all_horizontal(column.fill_null(0) == 0 for column in columns)
    return table.filter(~is_zero | pl.all_horizontal(column.is_null() for column in columns))
