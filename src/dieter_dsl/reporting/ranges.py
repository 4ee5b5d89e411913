"""The ranges that a search for near-optimal plans has found, as charts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl import charts
from dieter_dsl.charts import Chart
from dieter_dsl.pages import page
from dieter_dsl.pages.page import Card, PageSection
from dieter_dsl.pages.subject import Subject
from dieter_dsl.results.figures import figure
from dieter_dsl.studies.study import LEAST, MOST, OPTIMUM, Study

_NOTE = (
    "Each end is a plan of its own, so the ends of two quantities may not be reached together. "
    "A range lacks its bar if an end has no bound, or was not found."
)


def ranges_section(study: Study, subject: Subject) -> PageSection:
    ranges = study.ranges
    cards = [
        Card("Near the optimum", chart, _NOTE, wide=True) for chart in _charts(ranges, subject)
    ]
    headings = ["Quantity", "Unit", "Within (%)", "Least", "At the optimum", "Most"]
    shown = ranges.with_columns(pl.col("unit").fill_null(""))
    rows = shown.select("quantity", "unit", "within", LEAST, OPTIMUM, MOST).rows()
    return PageSection(
        "Ranges", [*cards, Card("", page.table(headings, rows, labels=2), wide=True)]
    )


def _charts(ranges: pl.DataFrame, subject: Subject) -> Iterator[Chart]:
    """A floating bar for each range, the narrower and darker on top; and a mark at the optimum."""
    for (unit,), group in ranges.group_by("unit", maintain_order=True):
        ends = group.select(LEAST, OPTIMUM, MOST).to_numpy()
        if np.isnan(ends).all():
            continue
        divisor, scaled = subject.scale(unit, float(np.nanmax(abs(ends))))
        percentages = sorted(set(group["within"]), reverse=True)
        traces = []
        for number, percentage in enumerate(percentages, 1):
            rows = group.filter(within=percentage).drop_nulls([LEAST, MOST])
            least, most = (rows[end].to_numpy() / divisor for end in (LEAST, MOST))
            shade = 0.25 + 0.6 * number / len(percentages)
            traces.append(
                charts.bars(
                    f"within {percentage:g} %",
                    f"rgba(68, 119, 170, {shade:.2f})",
                    rows["quantity"],
                    most - least,
                    base=least.tolist(),
                    orientation="h",
                    hovertext=[
                        f"{figure(a)} to {figure(b)}" for a, b in zip(least, most, strict=True)
                    ],
                    hoverinfo="text+name",
                )
            )
        marks = group.unique("quantity", maintain_order=True)
        mark = {"symbol": "diamond", "size": 9, "color": "#1c2530"}
        places = {"x": charts.numbers(marks[OPTIMUM].to_numpy() / divisor), "marker": mark}
        labels = [*map(charts.text, marks["quantity"])]
        traces.append(
            {"type": "scatter", "mode": "markers", "name": "optimum", "y": labels} | places
        )
        layout: dict[str, Any] = {"barmode": "overlay", "xaxis": {"rangemode": "tozero"}}
        yield charts.ranking(marks["quantity"].to_list(), traces, scaled, **layout)
