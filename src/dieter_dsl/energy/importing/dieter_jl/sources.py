"""Reads Dieter.jl's tables from its CSV folder, or from its SQLite database and queries."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from urllib.parse import quote

import numpy as np
import polars as pl

from dieter_dsl.data.cells import cell_texts, labels_of, numbers_of
from dieter_dsl.data.delimited import decode
from dieter_dsl.data.files import read_table
from dieter_dsl.data.objects import column_of, make_table
from dieter_dsl.data.table import Findings, Table, listed, same_name
from dieter_dsl.errors import DataError, Fault

REQUIRED = ("technologies", "load")
_FOLDER_OF = {
    **dict.fromkeys([*REQUIRED, "storages", "availability", "nodes", "arcs"], "base"),
    **dict.fromkeys(["map_node_tech", "map_node_storages", "map_node_demand"], "base"),
    "h2_technologies": "h2",
}
# These are read only if the folder is whole.
_DEMAND_FOLDERS = {
    "ev": ("ev", "ev_power", "ev_demand"),
    "heat": ("heat", "buildings", "heat_technologies", "heat_demand", "dhw_demand", "temperature"),
}
_HEADINGS = ("Technologies", "Storages", "H2Technologies", "Load", "Nodes", "TimeIndex")
_DATABASE_SUFFIXES = (".db", ".sqlite", ".sqlite3")
_PLANTS = """
    SELECT *, RegionID AS Region, coalesce(InvestRecovery, InvestLifetime) AS Lifetime
    FROM Technologies LEFT JOIN Technology_Types USING (TechTypeID)
"""
# What stands in for each query that the source does not bring.
_QUERIES = {
    "technologies": f"{_PLANTS} WHERE NOT coalesce(IsStorage, 0)",
    "storages": f"{_PLANTS} WHERE IsStorage",
    "load": "SELECT * FROM Demand_Series",
    "availability": "SELECT * FROM Availability_Traces",
    "nodes": "SELECT * FROM Regions WHERE RegionType NOT IN ('RootNode', 'DemandRegion')",
    "arcs": "SELECT * FROM Arcs_Def",
    "plant_flags": "SELECT RegionID, TechTypeID, IncludeFlag FROM Map_Region_Tech",
    "carbon_prices": "SELECT * FROM Region_Scalars",
    "scalars": "SELECT * FROM System_Scalars",
}
_READING = (
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
)

Headings = Mapping[str, Sequence[str]]
"""Each column of a case, with the other headings that Dieter.jl has used for it."""


@dataclass
class Source:
    """Dieter.jl's tables by their file names, and an account of what became of them."""

    tables: dict[str, Table] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    taken: dict[str, set[str]] = field(default_factory=dict)
    queried: set[str] = field(default_factory=set)
    """The tables that come from the source's own queries."""

    def take(
        self, name: str, labels: Headings, numbers: Headings, needed: Sequence[str] = ()
    ) -> pl.DataFrame:
        """The columns under their new names. One that is absent is empty."""
        table = self.tables.get(name) or make_table(name, [], [])
        columns = {}
        for new, others in {**labels, **numbers}.items():
            found = [h for old in (new, *others) if (h := same_name(old, table.headings))]
            if not found and new in needed and table.headings:
                what = f"there is no column {' or '.join(others or [new])}."
                raise DataError(Fault(table.place, what, "add it, under that name."))
            cells = pl.Series([None] * len(table.rows), dtype=pl.String)
            if found:
                cells = table.columns[table.headings.index(found[0])]
                self.taken.setdefault(name, set()).update(found[:1])
            columns[new] = labels_of(cells) if new in labels else _numbers(cells, table, found)
            if new in needed and new in labels and columns[new].has_nulls():
                row = int(columns[new].is_null().arg_true()[0])
                where = table.where(row, table.headings.index(found[0]))
                raise DataError(Fault(where, "the cell is empty.", "fill it in."))
        return pl.DataFrame(columns)

    def note_unused_columns(self) -> None:
        for name, table in self.tables.items():
            unused = [
                heading
                for heading, cells in zip(table.headings, table.columns, strict=True)
                if heading not in self.taken.get(name, ()) and cell_texts(cells).is_not_null().any()
            ]
            if unused:
                self.left_out.append(f"{table.place}: the column(s) {listed(unused, 30)}.")


def _numbers(cells: pl.Series, table: Table, headings: Sequence[str]) -> pl.Series:
    truths = {"true": "1", "TRUE": "1", "false": "0", "FALSE": "0"}
    numbers, bad = numbers_of(cell_texts(cells).replace(truths), table.decimal)
    if bad.any():
        row = int(np.argmax(bad))
        where = table.where(row, table.headings.index(headings[0]))
        raise DataError(Fault(where, f"{cells[row]!r} is not a number.", "write a plain number."))
    return pl.Series(numbers, nan_to_null=True)


def read_source(path: Path) -> Source:
    folder = path if path.is_dir() else path.parent
    files = {
        file.relative_to(folder).as_posix(): file
        for file in sorted(folder.glob("*/*"))
        if file.suffix in (".csv", ".sql") and file.parent.name in ("base", "h2", "ev", "heat")
    }
    database = _database(path, files)
    source = Source()
    if database:
        _read_database(database, files, source)
    folder_of = dict(_FOLDER_OF)
    for part, names in _DEMAND_FOLDERS.items():
        lacking = [f"{name}.csv" for name in names if f"{part}/{name}.csv" not in files]
        if not lacking:
            folder_of |= dict.fromkeys(names, part)
        elif len(lacking) < len(names):
            source.left_out.append(f"The folder {part}: it lacks {listed(lacking)}.")
    for name, part in folder_of.items():
        if name not in source.tables and (file := files.pop(f"{part}/{name}.csv", None)):
            findings = Findings()
            source.tables[name] = read_table(file, findings, list(_HEADINGS))
            source.tables[name].place = f"{part}/{name}.csv"
            source.assumed += [f"{w.where}: {w.what}" for w in findings.warnings]
            if findings.faults:
                findings.stop()
    if missing := [name for name in REQUIRED if name not in source.tables]:
        what = f"this is not Dieter.jl's data: it has no {' and no '.join(missing)}."
        fix = (
            "give the folder that holds base/technologies.csv, or the SQLite database; "
            "or PyPSA's .nc file, or its folder with buses.csv."
        )
        raise DataError(Fault(str(path), what, fix))
    if files:
        source.left_out.append(f"The file(s) {listed(files, 30)}.")
    return source


def _database(path: Path, files: Mapping[str, Path]) -> Path | None:
    if path.is_file():
        return path
    queries = [name for name in files if name.endswith(".sql")]
    if "base/technologies.csv" in files and not queries:
        return None
    found = [file for file in sorted(path.iterdir()) if file.suffix.lower() in _DATABASE_SUFFIXES]
    if len(found) > 1:
        what = f"there are several databases: {listed(file.name for file in found)}."
        raise DataError(Fault(str(path), what, "give the one to import as SOURCE."))
    if queries and not found:
        what = f"{queries[0]} is a query, but there is no database to run it on."
        raise DataError(Fault(str(path), what, "put the .db file beside the folder base."))
    return found[0] if found else None


def read_only_uri(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so the server of a Windows share goes in the path."""
    return f"file:///{quote(os.fsencode(path.as_posix().removeprefix('/')), safe='/:')}?mode=ro"


def _read_database(database: Path, files: dict[str, Path], source: Source) -> None:
    """Queries can only read: not even ATTACH or VACUUM INTO, which write other files."""
    try:
        with closing(sqlite3.connect(read_only_uri(database.resolve()), uri=True)) as db:
            db.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY
            )
            db.execute("SELECT count(*) FROM sqlite_master")
            _run_queries(db, database.name, files, source)
    except sqlite3.Error as error:
        what = f"this cannot be read as Dieter.jl's SQLite database: {error}."
        raise DataError(
            Fault(str(database), what, "give the database, or the CSV folder.")
        ) from None


def _run_queries(db: sqlite3.Connection, name: str, files: dict[str, Path], source: Source) -> None:
    for table, part in _FOLDER_OF.items():
        if file := files.pop(place := f"{part}/{table}.sql", None):
            try:
                source.tables[table] = _result(db, decode(file.read_bytes(), place), place)
            except sqlite3.Error as error:
                what = f"the query fails on {name}: {error}."
                raise DataError(Fault(place, what, "make it one SELECT that runs.")) from None
    source.queried = queried = set(source.tables)
    # A query decides itself which plants there are, and what carbon costs them.
    skipped = queried | ({"carbon_prices"} if "technologies" in queried else set())
    skipped |= {"plant_flags"} if {"technologies", "storages"} <= queried else set()
    for table, query in _QUERIES.items():
        if table not in skipped:
            try:
                source.tables[table] = _result(db, query, f"{name} ({table})")
            except sqlite3.OperationalError as error:
                if "no such table" not in str(error):
                    raise
                source.left_out.append(f"{name} gives no {table} ({error}).")
    own = [table for table in source.tables if table in _FOLDER_OF and table not in queried]
    if queried and own:
        source.assumed.append(f"There is no query for {listed(own)}: {name}'s own tables are read.")
    for table in {"technologies", "storages"}.intersection(own):
        source.taken[table] = {"RegionID", "IsStorage", "InvestRecovery"}
    if "technologies" in own or "storages" in own:
        source.assumed.append("Lifetime is InvestRecovery, or InvestLifetime where that is empty.")


def _result(db: sqlite3.Connection, query: str, place: str) -> Table:
    cursor = db.execute(query)
    if cursor.description is None:
        raise sqlite3.OperationalError("it selects nothing")
    headings = [column[0] for column in cursor.description]
    columns = list(zip(*cursor.fetchall(), strict=True)) or [()] * len(headings)
    return make_table(place, headings, list(map(column_of, columns)))
