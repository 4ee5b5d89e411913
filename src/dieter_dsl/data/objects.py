"""Turns frames, Series, dicts, lists, arrays and scalars into tables."""

from __future__ import annotations

import itertools
import math
import numbers
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.data.columns import main_parameter, value_column
from dieter_dsl.data.layout import Reading
from dieter_dsl.data.levels import with_levels_in_order
from dieter_dsl.data.table import Findings, Table
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language.components import InputDef


def is_scalar(value: Any) -> bool:
    return isinstance(value, str | numbers.Number | np.generic) or getattr(value, "ndim", 1) == 0


def is_sequence(value: Any) -> bool:
    """Whether it holds values in an order, without labels."""
    return isinstance(value, list | tuple | range | np.ndarray | pl.Series) and not is_scalar(value)


def _is_pandas(value: Any, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")
    return bool(pandas) and isinstance(value, tuple(getattr(pandas, kind) for kind in kinds))


def table_of(value: Any, place: str, readings: Sequence[Reading], findings: Findings) -> Table:
    """The table of anything that carries its own labels."""
    parameters = [r.component.column for r in readings if isinstance(r.component, InputDef)]
    value_heading = getattr(value_column(readings), "column", "")
    if isinstance(value, pl.LazyFrame):
        value = value.collect()
    if isinstance(value, pl.DataFrame):
        return make_table(place, value.columns, value.get_columns())
    lists_a_set = len(parameters) < len(readings)
    if _is_pandas(value, "Series"):
        is_labels = lists_a_set and (_counts_rows(value.index) or not parameters)
        heading = value.name if value.name in parameters else value_heading or value.name
        value = value.tolist() if is_labels else value.to_frame(heading)
    if isinstance(value, Mapping) and value and all(map(_is_column, value.values())):
        if not any(_is_pandas(column, "Series") for column in value.values()):
            columns = list(map(column_of, value.values()))
            return make_table(place, list(map(_heading, value)), columns)
        try:
            value = sys.modules["pandas"].DataFrame(value)
        except ValueError as error:
            raise DataError(Fault(place, f"{error}.", "give one frame.")) from None
    if _is_pandas(value, "DataFrame"):
        if main := main_parameter(readings):
            value = with_levels_in_order(value, main, place, findings)
        return _from_pandas(
            value, place, with_index=not (lists_a_set and _counts_rows(value.index))
        )
    if isinstance(value, Mapping) and value_heading:
        return _from_rows(list(_entries(value)), place, value_heading)
    if is_sequence(value) or isinstance(value, set | frozenset) or _is_pandas(value, "Index"):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)
        if items and all(isinstance(item, Mapping) for item in items):
            headings = list(dict.fromkeys(key for item in items for key in item))
            columns = [column_of([item.get(key) for item in items]) for key in headings]
            return make_table(place, list(map(_heading, headings)), columns)
        return _from_rows([tuple(i) if is_sequence(i) else (i,) for i in items], place, None)
    fix = "give a polars or pandas frame, a dict of columns, or a list of labels."
    raise DataError(Fault(place, f"a {type(value).__name__} cannot be read as this table.", fix))


def make_table(place: str, headings: list[str], columns: list[pl.Series]) -> Table:
    lengths = sorted({len(column) for column in columns}) or [0]
    if len(lengths) > 1:
        what = f"its columns have different lengths, from {lengths[0]} to {lengths[-1]}."
        raise DataError(Fault(place, what, "give each column a value, or None, for every row."))
    return Table(
        place,
        [heading.strip() for heading in headings],
        columns,
        np.arange(1, lengths[0] + 1, dtype=np.int32),
        unlabelled=len(list(itertools.takewhile(lambda heading: not heading, headings))),
    )


def column_of(values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    if isinstance(getattr(values, "dtype", None), np.dtype) and values.dtype.kind in "biuf":
        return pl.Series(np.asarray(values))
    return pl.Series([cell_text(value) for value in values], dtype=pl.String)


def cell_text(value: Any) -> str | None:
    if isinstance(value, float | np.floating):
        return None if math.isnan(value) else repr(float(value)).removesuffix(".0")
    is_missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    return None if is_missing else str(value)


def _is_column(value: Any) -> bool:
    return is_sequence(value) or _is_pandas(value, "Series", "Index")


def _heading(name: Any) -> str:
    if isinstance(name, tuple):  # `reset_index` pads the heading of a key with blanks
        return "/".join(filter(None, map(_heading, name)))
    return cell_text(name) or ""


def _counts_rows(index: Any) -> bool:
    """Whether it is the index that pandas gives by default, which is no set's labels."""
    return _is_pandas(index, "RangeIndex") and index.start == 0 and index.name is None


def _from_pandas(frame: Any, place: str, *, with_index: bool) -> Table:
    """Converted by column, as polars' own conversion needs pyarrow."""
    names = frame.index.names if with_index else []
    levels = [i for i, name in enumerate(names) if name is None or name not in frame.columns]
    columns = [_level(frame.index, i) for i in levels]
    columns += [column_of(frame.iloc[:, i]) for i in range(frame.shape[1])]
    headings = [*(names[i] for i in levels), *frame.columns]
    table = make_table(place, list(map(_heading, headings)), columns)
    table.levels = tuple(map(_heading, frame.columns.names))
    return table


def _level(index: Any, number: int) -> pl.Series:
    """Each distinct label is converted once."""
    if index.nlevels == 1:
        return column_of(index.get_level_values(0))
    codes = pl.Series(index.codes[number], dtype=pl.Int64)
    return column_of(index.levels[number]).gather(codes.replace(-1, None))


def _entries(mapping: Mapping[Any, Any]) -> Iterator[tuple[Any, ...]]:
    """{(a, b): 1} and {a: {b: 1}} both as (a, b, 1)."""
    for key, value in mapping.items():
        labels = key if isinstance(key, tuple) else (key,)
        for rest in _entries(value) if isinstance(value, Mapping) else [(value,)]:
            yield (*labels, *rest)


def _from_rows(rows: list[tuple[Any, ...]], place: str, last_heading: str | None) -> Table:
    if len(set(map(len, rows))) > 1:
        raise DataError(
            Fault(place, "its keys differ in length.", "give one label for each index.")
        )
    columns = [column_of(cells) for cells in zip(*rows, strict=True)]
    headings = [""] * len(columns)
    if columns and last_heading:
        headings[-1] = last_heading
    return make_table(place, headings, columns)
