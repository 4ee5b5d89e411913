"""A chart of any table of labels and values."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import polars as pl

from dieter_dsl import charts
from dieter_dsl.errors import DataError, Fault, suggest
from dieter_dsl.results.times import as_times

MOST_SERIES = 40


def selected(table: pl.DataFrame, labels: Mapping[str, object]) -> pl.DataFrame:
    """The rows with these labels, by key. A list of labels keeps its column; one drops it."""
    for key, wanted in labels.items():
        if key not in table.columns[:-1]:
            raise DataError(
                Fault("", f"there is no index {key!r}.", suggest(key, table.columns[:-1]))
            )
        several = wanted if isinstance(wanted, list | tuple | set | range) else None
        texts = [str(label) for label in ([wanted] if several is None else several)]
        column = table[key].cast(pl.String)
        known = column.unique(maintain_order=True).to_list()
        for text in set(texts).difference(known):
            raise DataError(Fault("", f"there is no {key} {text!r} here.", suggest(text, known)))
        table = table.filter(column.is_in(texts))
        table = table.drop(key) if several is None else table
    return table


def chart_of(table: pl.DataFrame, step: str | None, unit: str | None) -> charts.Chart:
    """Lines over `step`, if the table has that key; else bars over its first key."""
    *keys, column = table.columns
    is_over_time = step in keys
    along = step if is_over_time else next(iter(keys), None)
    others = [key for key in keys if key != along]
    groups = table.partition_by(others, as_dict=True) if others else {(): table}
    sizes = {key: rows[column].abs().sum() for key, rows in groups.items()}
    largest = set(sorted(sizes, key=lambda key: -sizes[key])[:MOST_SERIES])
    traces = []
    for key, colour in zip((k for k in groups if k in largest), itertools.cycle(charts.PALETTE)):
        name, rows = ", ".join(map(str, key)) or column, groups[key]
        values = rows[column].to_numpy()
        if is_over_time and along:
            traces.append(charts.line(name, colour, values, x=as_times(rows[along]).to_numpy()))
        else:
            traces.append(charts.bars(name, colour, rows[along] if along else [""], values))
    if is_over_time:
        x = {"title": {"text": charts.text(along)}}
    else:
        x = charts.categories(
            table[along].unique(maintain_order=True) if along else [""], along or ""
        )
    legend = ", ".join(others)
    if len(groups) > MOST_SERIES:
        legend += f": the largest {MOST_SERIES} of {len(groups):,}"
    return charts.chart(
        traces,
        charts.height_for(len(traces)),
        xaxis=x,
        yaxis=charts.axis(unit or ""),
        legend={"title": {"text": charts.text(legend)}},
        barmode="relative" if adds_up(unit) else "group",
    )


def adds_up(unit: str | None) -> bool:
    """Amounts do; rates, shares and pure numbers may not."""
    return unit is not None and not set("/%") & set(unit)
