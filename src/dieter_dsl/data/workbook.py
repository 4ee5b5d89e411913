"""Reads an Excel workbook, with a sheet for each table."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl

from dieter_dsl.data.cells import uncalculated
from dieter_dsl.data.delimited import table_from_grid
from dieter_dsl.data.settings import GivenSetting
from dieter_dsl.data.table import Findings, Table, cell_place, folded, same_name
from dieter_dsl.errors import DataError, Fault

_SETTING_HEADINGS = ("setting", "settings", "key", "name", "parameter")
_CALCULATE_ON_LOAD = rb"""fullCalcOnLoad=["'](1|true)"""


class Workbook:
    """openpyxl is slower than the calamine readers, but those read #DIV/0! as an empty cell."""

    def __init__(self, path: Path, findings: Findings, only: Sequence[str] = ()) -> None:
        self.path, self.findings, self._only = path, findings, only
        self.cells = self._load(formulas=True)
        self.uncalculated: set[str] = set()
        if any(cell.data_type == "f" for rows in self.cells.values() for r in rows for cell in r):
            written, self.cells = self.cells, self._load(formulas=False)
            self._mark_uncalculated(written)
        self.sheets = [
            sheet
            for sheet, rows in self.cells.items()
            if any(cell.value is not None for row in rows for cell in row)
        ]

    def _load(self, *, formulas: bool) -> dict[str, list[list[Any]]]:
        import openpyxl

        with self.path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            try:
                book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas)
                sheets = [
                    sheet
                    for sheet in book.worksheets
                    if not self._only or same_name(sheet.title, self._only)
                ]
                for sheet in sheets:
                    sheet.reset_dimensions()  # some programs record the wrong extent
                return {sheet.title: list(map(list, sheet.rows)) for sheet in sheets}
            except Exception as error:  # a damaged file fails in the zip, XML or cell reader
                what = f"this cannot be read as an Excel workbook ({error})."
                fix = "save it again as .xlsx, without a password."
                raise DataError(Fault(self.path.name, what, fix)) from None

    def _mark_uncalculated(self, written: dict[str, list[list[Any]]]) -> None:
        """A formula that no spreadsheet has worked out would otherwise pass as empty, or as 0."""
        is_pending = self._awaits_calculation()
        for sheet, rows in self.cells.items():
            for row, formulas in zip(rows, written[sheet], strict=True):
                for i, (cell, formula) in enumerate(zip(row, formulas, strict=True)):
                    is_blank = cell.value is None and cell.data_type == "n"
                    if formula.data_type == "f" and (is_blank or (is_pending and not cell.value)):
                        row[i] = formula
                        self.uncalculated.add(_text(formula.value) or "")
        if is_pending and not self.uncalculated:
            what = "its formulas are marked to be worked out again; their saved values are read."
            fix = "if those may be out of date, open the file in a spreadsheet and save it."
            self.findings.warn(self.path.name, what, fix)

    def _awaits_calculation(self) -> bool:
        """Libraries that cannot calculate say so. openpyxl would say it of every workbook."""
        with zipfile.ZipFile(self.path) as archive:
            parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            return any(re.search(_CALCULATE_ON_LOAD, archive.read(name)) for name in parts)

    def place(self, sheet: str) -> str:
        return f"{self.path.name}, sheet {sheet}"

    def _rows(self, sheet: str) -> list[list[str | None]]:
        return [[_text(cell.value) for cell in row] for row in self.cells[sheet]]

    def table(self, sheet: str, expected: list[str]) -> Table:
        rows = self._rows(sheet)
        grid = [
            pl.Series([row[i] if i < len(row) else None for row in rows], dtype=pl.String)
            for i in range(max(map(len, rows)))
        ]
        table = table_from_grid(grid, self.place(sheet), expected, self.findings)
        table.uncalculated = frozenset(self.uncalculated)
        for heading in sorted(table.uncalculated.intersection(table.headings)):
            self.findings.faults.append(uncalculated(table.place, heading))
        return table

    def settings(self, sheet: str) -> list[GivenSetting]:
        """A name and a value in each row. Further cells are notes."""
        given: list[GivenSetting] = []
        for number, row in enumerate(self._rows(sheet), 1):
            start = next((i for i, cell in enumerate(row) if cell), len(row))
            name, value, *_ = [*row[start:], None, None]
            place = cell_place(self.place(sheet), number)
            if name and value and (given or folded(name) not in _SETTING_HEADINGS):
                given.append(GivenSetting(name.strip(), value, place))
            elif name and not value and number > 1:
                fix = "put each setting's value in the cell to the right of its name."
                self.findings.warn(place, f"{name!r} stands alone, and sets nothing.", fix)
        return given


def _text(cell: Any) -> str | None:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if hasattr(cell, "ref"):  # a formula for a range of cells
        return getattr(cell, "text", None) or "=TABLE()"
    return None if cell is None else str(cell)
