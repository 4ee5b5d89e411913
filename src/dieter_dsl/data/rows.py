"""Reads the keys and the cells of a table, long or wide."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from dieter_dsl.data.case import Codes
from dieter_dsl.data.cells import Mask, Numbers, cell_texts, numbers_of, objection, values_of
from dieter_dsl.data.columns import Columns
from dieter_dsl.data.layout import Key, Reading
from dieter_dsl.data.members import UNKNOWN, Coder, splits
from dieter_dsl.data.origins import Region
from dieter_dsl.data.table import Decimal, same_name
from dieter_dsl.errors import Fault
from dieter_dsl.language.components import BaseSetDef, Dimension, InputDef
from dieter_dsl.packing import grouped


@dataclass(frozen=True)
class Cells:
    """One parameter in one table: a number for each heading and row of the region."""

    region: Region
    numbers: Numbers
    refused: Mask
    overrides: bool


def stand_in(c: InputDef) -> float:
    """Takes the place of a cell that has been reported, so that it causes no second error."""
    low, high = c.within
    return np.nan if c.values or c.words else float(np.clip(1.0, low, high))


class KeyedRows:
    """The rows of a table that have a whole key, and one that no earlier row has."""

    def __init__(self, columns: Columns, coder: Coder) -> None:
        self.columns, self.table, self.coder = columns, columns.table, coder
        self.findings = coder.findings
        self.codes: dict[Key, Codes] = {}
        guessed = np.zeros(len(self.table.rows), bool)
        # A set's own column may have gaps, unless it is also the key of something.
        keyed = [r for r in columns.readings if not isinstance(r.component, BaseSetDef)]
        needed = {key.name for reading in keyed for key in reading.keys}
        whole = ~guessed
        self.keyless = np.zeros_like(guessed)
        """Rows such as totals and units, for which one error is enough."""
        by_column: dict[tuple[str, tuple[str, ...]], Codes] = {}
        for key in dict.fromkeys(key for reading in columns.readings for key in reading.keys):
            if key.name not in columns.known:
                continue
            if (key.name, key.sets) not in by_column:
                codes, wrong = coder.encode(self.table, columns.known[key.name], key.sets)
                by_column[key.name, key.sets] = codes
                guessed |= wrong
                if key.name in needed:
                    self._report_empty(key, (codes == UNKNOWN) & ~wrong)
                    whole &= codes != UNKNOWN
            self.codes[key] = by_column[key.name, key.sets]
        self.kept = np.flatnonzero(whole)
        if keyed and by_column:
            self._drop_repeats(np.column_stack(list(by_column.values())), guessed, needed)

    def _report_empty(self, key: Key, empty: Mask) -> None:
        column = self.columns.known[key.name]
        if (empty := empty & ~self.keyless).any():
            self.keyless |= empty
            cells = self.table.columns[self.table.unlabelled :]
            blank = np.all([cell_texts(column).is_null().to_numpy() for column in cells], axis=0)
            self.findings.each(
                np.flatnonzero(empty & ~blank),
                lambda row: Fault(
                    self.table.where(row, column),
                    f"the row has no {key.name}.",
                    "fill it in on every row, or remove the row if it is a total or a note.",
                ),
            )

    def _drop_repeats(self, keys: Codes, guessed: Mask, needed: set[str]) -> None:
        rows = self.kept[np.argsort(guessed[self.kept], kind="stable")]
        first, group = grouped(keys.take(rows, axis=0))
        earlier = rows[first[group]]
        shown = list(
            {k.name: codes for k, codes in self.codes.items() if k.name in needed}.values()
        )
        fix = "remove one of the rows, or correct its labels."
        added = dict.fromkeys(name for r in self.columns.readings for name in r.component.added)
        for key in (self.coder.layout.base_sets[name].key for name in added):
            if key not in needed:
                fix += f" If they differ by {key}, the column that says so must be headed {key}."
        self.findings.each(
            np.flatnonzero((earlier != rows) & ~guessed[rows]),
            lambda i: Fault(
                self.table.where(rows[i]),
                f"{self.coder.spell([codes[rows[i]] for codes in shown])} stands twice, in rows "
                f"{self.table.rows[earlier[i]]} and {self.table.rows[rows[i]]}.",
                fix,
            ),
        )
        if len(first) < len(rows):
            self.kept = np.sort(rows[first])

    def region(self, reading: Reading, heading: str = "") -> Region:
        """The rows of a set, or of one column."""
        down = tuple(i for i, key in enumerate(reading.keys) if key in self.codes)
        keys = np.zeros((len(self.kept), len(down)), np.int32)
        for column, place in enumerate(down):
            keys[:, column] = self.codes[reading.keys[place]][self.kept]
        across = np.zeros((1, 0), np.int32)
        return Region(self.table.place, down, keys, self.table.rows[self.kept], across, (heading,))

    def cells(self, reading: Reading) -> Cells:
        c = reading.component
        assert isinstance(c, InputDef)
        region = self.region(reading, c.column)
        columns = [self.columns.known[c.column]] if c.column in self.columns.known else []
        if across := [key for key in reading.keys if key not in self.codes]:
            by_key = self._headed_columns(across)
            columns = list(by_key.values())
            keys = np.array(list(by_key), np.int32).reshape(len(columns), len(across))
        else:
            keys = region.column_keys
        headings = tuple(self.table.headings[i] for i in columns)
        headings = headings if across else headings or region.headings
        region = Region(region.table, region.down, region.row_keys, region.rows, keys, headings)
        numbers = np.full((len(headings), len(self.kept)), np.nan)
        refused = np.zeros(numbers.shape, bool)
        kept = slice(None) if len(self.kept) == len(self.table.rows) else self.kept
        for i, column in enumerate(columns):
            values, bad = self._values(c, column)
            numbers[i], refused[i] = values[kept], bad[kept]
        return Cells(region, numbers, refused, self.table.overrides)

    def _values(self, c: InputDef, column: int) -> tuple[Numbers, Mask]:
        table, cells = self.table, self.table.columns[column]
        kind = self.coder.layout.model.signatures[c.name].kind
        if isinstance(kind, Dimension):
            codes, wrong = self.coder.encode(table, column, tuple(sorted(kind.sets)))
            return np.where(codes == UNKNOWN, np.nan, codes), wrong
        numbers, bad = values_of(cells, c, table.decimal)
        self.findings.each(
            np.flatnonzero(bad & ~self.keyless),
            lambda row: Fault(
                table.where(row, column),
                *objection(cell_texts(cells[row : row + 1])[0], numbers[row], c, table.decimal),
            ),
        )
        if c.kind != "flag" and bad.any():
            numbers = np.where(bad, stand_in(c), numbers)
        return numbers, bad

    def _headed_columns(self, keys: Sequence[Key]) -> dict[tuple[int, ...], int]:
        """The columns of a wide table, by the codes that head them."""
        found: dict[tuple[int, ...], int] = {}
        strays = []
        self._refuse_shared_headings(keys)
        for column in self.columns.spread:
            heading, where = self.table.headings[column], self.table.where(column=column)
            readings = self.coder.readings_of(heading, keys)
            if len(readings) > 1:
                what = f"{heading!r} can be split into labels in more than one way."
                self.findings.error(where, what, "give this table in long form.")
            elif readings and readings[0] in found:
                what = f"columns {found[readings[0]] + 1} and {column + 1} are both for {heading}."
                self.findings.error(where, what, "remove or rename one of them.")
            elif readings:
                found[readings[0]] = column
            elif _holds_numbers(self.table.columns[column], self.table.decimal):
                strays.append(column)
            else:
                self.columns.unused.append(column)
        self.findings.each(strays, lambda column: self._stray_heading(column, keys, found))
        return found

    def _refuse_shared_headings(self, keys: Sequence[Key]) -> None:
        for reading in self.columns.readings:
            name = getattr(reading.component, "column", "")
            column = self.columns.known.get(name)
            if column is not None and self.coder.readings_of(self.table.headings[column], keys):
                what = f"this heading names both the parameter {name} and a {keys[0].name}."
                self.findings.error(self.table.where(column=column), what, "make the table long.")

    def _stray_heading(
        self, column: int, keys: Sequence[Key], found: dict[tuple[int, ...], int]
    ) -> Fault:
        heading, where = self.table.headings[column], self.table.where(column=column)
        layout = self.coder.layout
        for c in layout.readable.values():
            if isinstance(c, InputDef) and same_name(heading, [c.column]):
                tables = " or ".join(reading.table for reading in layout.usual_readings(c))
                what = f"{c.column} is a parameter, and the model does not read it from this table."
                return Fault(where, what, f"move it to the table {tables}.")
        parts = next(splits(heading, len(keys)), None)
        if parts is None or not heading:
            form = "/".join(key.name for key in keys)
            what = f"the heading {heading!r} of column {column + 1} does not name a {form}."
            return Fault(where, what, f"head it with its {form}, or remove the column.")
        pairs = [(part, key.sets) for part, key in zip(parts, keys, strict=True)]
        guess = tuple(self.coder.guess(*pair) for pair in pairs)
        if UNKNOWN not in guess:
            found.setdefault(guess, column)
        wrong = next(pair for pair in pairs if self.coder.code(*pair, any_case=True) == UNKNOWN)
        return self.coder.unknown(where, *wrong)


def _holds_numbers(column: pl.Series, decimal: Decimal) -> bool:
    numbers, text = numbers_of(column, decimal)
    return bool((~np.isnan(numbers)).sum() > text.sum())
