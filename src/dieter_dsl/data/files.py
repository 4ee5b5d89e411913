"""Reads the tables and settings of a case folder or workbook."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.data.delimited import decode, read_delimited
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.settings import GivenSetting
from dieter_dsl.data.table import Findings, Table, listed, near_name, same_name
from dieter_dsl.data.workbook import Workbook
from dieter_dsl.errors import DataError, Fault, nearest

SETTINGS_FILE = "case.toml"
SETTINGS_SHEETS = ("settings", "case", SETTINGS_FILE)
_TABLE_SUFFIXES = (".csv", ".tsv", ".parquet", ".xlsx")
_UNREAD_SUFFIXES = (
    "",
    ".txt",
    ".xls",
    ".xlsm",
    ".xlsb",
    ".ods",
    ".numbers",
    ".json",
    ".gz",
    ".zip",
)

Reader = Callable[[list[str]], Table]
"""Reads one table, given the headings to expect."""


def read_source(
    path: Path, layout: Layout, replaced: set[str], findings: Findings
) -> tuple[dict[str, Table], list[GivenSetting]]:
    """The tables, by the names that `Layout.resolve` gives, and the settings."""
    try:
        if path.is_dir():
            readers, settings = _folder(path, layout, findings)
        elif path.is_file() and path.suffix.lower() in (".xlsx", ".xlsm"):
            readers, settings = _workbook(path, findings)
        else:
            raise DataError(_no_case(path))
        return _read_known(readers, layout, replaced, findings), settings
    except OSError as error:
        where = str(error.filename or path)
        fix = "check that it exists and that you may read it."
        findings.stop(Fault(where, f"it cannot be read: {error.strerror}.", fix))


def read_settings(path: Path) -> list[GivenSetting]:
    """A case's settings alone. What is wrong with them is said when the whole case is read."""
    unheard = Findings()
    try:
        if path.is_dir():
            files = [file for file in path.iterdir() if file.name.lower() == SETTINGS_FILE]
            settings = [given for file in files for given in _read_toml(file, unheard)]
        elif path.suffix.lower() in (".xlsx", ".xlsm"):
            book = Workbook(path, unheard, only=SETTINGS_SHEETS)
            settings = [given for sheet in book.sheets for given in book.settings(sheet)]
        else:
            return []
    except (OSError, DataError):
        return []
    return settings


def read_table(path: Path, findings: Findings, expected: list[str]) -> Table:
    """One table, from a file outside the case."""
    try:
        return _read_file(path, findings, expected)
    except OSError as error:
        findings.stop(Fault(str(path), f"it cannot be read: {error.strerror}.", "check the path."))


def _no_case(path: Path) -> Fault:
    if path.exists():
        what = "a case is a folder or an .xlsx workbook, and this is neither."
        return Fault(str(path), what, "give the folder that holds the tables.")
    beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
    close = nearest(path.name, beside)
    fix = f"did you mean {path.with_name(close)}?" if close else "check the path."
    return Fault(str(path), "there is no such folder or workbook.", fix)


def _folder(
    folder: Path, layout: Layout, findings: Findings
) -> tuple[list[tuple[str, str, Reader]], list[GivenSetting]]:
    readers: list[tuple[str, str, Reader]] = []
    settings = []
    # Editors and spreadsheets leave hidden lock files beside an open one.
    paths = [p for p in sorted(folder.iterdir()) if not p.name.startswith((".", "~"))]
    stems = {layout.resolve(p.stem) for p in paths if p.suffix.lower() in _TABLE_SUFFIXES}
    has_settings = any(path.name.lower() == SETTINGS_FILE for path in paths)
    for path in paths:
        suffix = path.suffix.lower()
        meant = near_name(path.name.split(".")[0], layout.tables)
        if path.name.lower() == SETTINGS_FILE:
            settings += _read_toml(path, findings)
        elif suffix in _TABLE_SUFFIXES or (suffix == ".txt" and layout.resolve(path.stem)):
            readers.append((path.stem, path.name, partial(_read_file, path, findings)))
        elif suffix in _UNREAD_SUFFIXES and meant and meant not in stems:
            what = f"this looks like the table {meant}, but is in a form that is not read."
            findings.error(path.name, what, f"save it as {meant}.csv, or move it out of the case.")
        elif not has_settings and (".toml" in path.name or near_name(path.name, [SETTINGS_FILE])):
            slip = near_name(path.name, [SETTINGS_FILE]) or path.stem in ("settings", "config")
            (findings.error if slip else findings.warn)(
                path.name,
                f"settings are read from {SETTINGS_FILE} only.",
                f"rename it to {SETTINGS_FILE}, or move it out of the case.",
            )
    return readers, settings


def _workbook(
    path: Path, findings: Findings
) -> tuple[list[tuple[str, str, Reader]], list[GivenSetting]]:
    book = Workbook(path, findings)
    readers: list[tuple[str, str, Reader]] = []
    settings = []
    for sheet in book.sheets:
        if same_name(sheet, SETTINGS_SHEETS):
            settings += book.settings(sheet)
        elif near_name(sheet, SETTINGS_SHEETS[:1]):
            findings.error(book.place(sheet), "no table has this name.", "call it settings.")
        else:
            readers.append(
                (sheet.removesuffix(".csv"), book.place(sheet), partial(book.table, sheet))
            )
    return readers, settings


def _read_known(
    readers: list[tuple[str, str, Reader]], layout: Layout, replaced: set[str], findings: Findings
) -> dict[str, Table]:
    present = {layout.resolve(name) for name, _, _ in readers} | replaced
    absent = [table for table in layout.tables if table not in present]
    tables: dict[str, Table] = {}
    unused: list[str] = []
    unreadable: list[Fault] = []
    for name, place, read in readers:
        known = layout.resolve(name)
        if known is None and (known := near_name(name, absent)):
            fix = f"rename it to {known}; if it is something else, give it a name less alike."
            findings.error(place, f"the model has no table {name}, but it has {known}.", fix)
            absent.remove(known)
        if known is None:
            unused.append(place)
        elif known in tables:
            what = f"the table {known} is given twice, here and in {tables[known].place}."
            findings.error(place, what, "remove one of them.")
        elif known not in replaced:
            try:
                tables[known] = read(layout.headings(known))
            except DataError as error:
                unreadable += error.faults
    if unreadable:
        findings.stop(*unreadable)
    if unused:
        fix = f"nothing, if that is meant. Its tables are {listed(layout.tables, 20)}."
        findings.warn(listed(unused), "not read, as the model has no such table.", fix)
    return tables


def _read_file(path: Path, findings: Findings, expected: list[str]) -> Table:
    if path.suffix.lower() == ".xlsx":
        book = Workbook(path, findings)
        sheet = same_name(path.stem, book.sheets)
        if sheet is None and len(book.sheets) != 1:
            what = f"it is not clear which of the sheets {listed(book.sheets)} is the table."
            raise DataError(Fault(path.name, what, f"call that sheet {path.stem}."))
        return book.table(sheet or book.sheets[0], expected)
    if path.suffix.lower() != ".parquet":
        return read_delimited(path.read_bytes(), path.name, expected, findings)
    try:
        frame = pl.read_parquet(path.read_bytes())
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        what = f"this is not a whole Parquet file ({str(error).splitlines()[0]})."
        raise DataError(Fault(path.name, what, "write it again.")) from None
    # pandas stores an index without a name as the last columns.
    index = [name for name in frame.columns if name.startswith("__index_level_")]
    named = [name for name in frame.columns if name not in index]
    return Table(
        path.name,
        [""] * len(index) + [name.strip() for name in named],
        [frame[name] for name in index + named],
        np.arange(1, frame.height + 1, dtype=np.int32),
        unlabelled=len(index),
    )


def _read_toml(path: Path, findings: Findings) -> list[GivenSetting]:
    try:
        entries: dict[str, Any] = tomllib.loads(decode(path.read_bytes(), path.name))
    except tomllib.TOMLDecodeError as error:
        fix = 'write one `key = value` a line, with a decimal point, and words in "quotes".'
        findings.error(path.name, f"this is not valid TOML: {error}.", fix)
        return []
    return [
        GivenSetting(key, value, f"{path.name}, setting {key}") for key, value in entries.items()
    ]
