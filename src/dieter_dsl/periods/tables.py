"""Reads a user's own typical periods."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.compiler.program import Floats
from dieter_dsl.data.cells import labels_of, numbers_of
from dieter_dsl.data.files import read_table
from dieter_dsl.data.objects import table_of
from dieter_dsl.data.starts import place_of
from dieter_dsl.data.table import Findings, Table, listed, same_name
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.periods.calendar import Calendar, Places

PERIOD, TYPICAL, WEIGHT = "Period", "Typical", "Weight"
_FORMS = f"give the columns {PERIOD} and {TYPICAL}, or {PERIOD} and {WEIGHT}."


def read_calendar(source: Any, labels: pl.Series, step_length: float, length: int) -> Calendar:
    """From a stand-in for each period, or from a weight for each typical one."""
    table = _table(source)
    names = [same_name(heading, (PERIOD, TYPICAL, WEIGHT)) for heading in table.headings]
    named = [name for name, heading in zip(names, table.headings, strict=True) if heading]
    if len(named) != 2 or set(named) not in ({PERIOD, TYPICAL}, {PERIOD, WEIGHT}):
        raise DataError(
            Fault(table.place, f"its columns are {listed(filter(None, table.headings))}.", _FORMS)
        )
    if not len(table.rows):
        raise DataError(Fault(table.place, "it lists no period.", "add a row for each."))
    count, whole = -(-len(labels) // length), len(labels) // length

    def periods_in(name: str, most: int) -> Places:
        column, found = names.index(name), []
        for row, text in enumerate(labels_of(table.columns[column]).fill_null("")):
            where = table.where(row, column)
            if text.isdecimal():
                first = (int(text) - 1) * length
            else:
                first = place_of(text or "an empty cell", labels, step_length, where)
            if first % length or not 0 <= first < most * length:
                fix = f"give a number from 1 to {most}, or the date on which that period begins."
                raise DataError(Fault(where, f"{text} is no whole period of the data.", fix))
            found.append(first // length)
        return np.array(found, np.intp)

    periods = periods_in(PERIOD, count if TYPICAL in names else whole)
    if len(twice := np.flatnonzero(np.bincount(periods) > 1)):
        where = table.where(int(np.flatnonzero(periods == twice[0])[1]))
        raise DataError(Fault(where, f"period {twice[0] + 1} is listed twice.", "list it once."))
    order = np.argsort(periods)
    if WEIGHT in names:
        return Calendar(length, len(labels), periods[order], _weights(table, names)[order])
    if len(missing := np.setdiff1d(np.arange(count), periods)):
        what = f"there is no row for period {listed(map(str, missing + 1))}."
        raise DataError(Fault(table.place, what, f"list every period from 1 to {count}."))
    return Calendar(length, len(labels), periods_in(TYPICAL, whole)[order])


def _table(source: Any) -> Table:
    findings = Findings()
    if isinstance(source, str | os.PathLike):
        if not (path := Path(source)).is_file():
            fix = "give a whole number of periods, or the path of a table."
            raise DataError(Fault("--periods", f"there is no file {path}.", fix))
        table = read_table(path, findings, [PERIOD, TYPICAL, WEIGHT])
    elif isinstance(source, Mapping) or hasattr(source, "columns"):
        if isinstance(source, Mapping) and not any(same_name(str(k), [PERIOD]) for k in source):
            source = {PERIOD: [*map(str, source)], WEIGHT: [*map(str, source.values())]}
        table = table_of(source, "periods", [], findings)
    else:
        what = f"{source!r} is neither a whole number nor a table."
        raise DataError(Fault("--periods", what, f"give a number of periods, or {_FORMS[5:]}"))
    if findings.faults:
        findings.stop()
    return table


def _weights(table: Table, names: list[str | None]) -> Floats:
    column = names.index(WEIGHT)
    weights, _ = numbers_of(table.columns[column], table.decimal)
    if len(bad := np.flatnonzero(~((weights > 0) & np.isfinite(weights)))):
        fix = "give the number of periods that it stands for."
        raise DataError(Fault(table.where(int(bad[0]), column), "this is no number above 0.", fix))
    return weights
