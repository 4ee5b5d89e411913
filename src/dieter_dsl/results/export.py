"""Tables as CSV files, Parquet files, one workbook or one netCDF file."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import polars as pl

from dieter_dsl.errors import DataError, Fault, suggest
from dieter_dsl.files import is_device_name, replacing
from dieter_dsl.results import figures
from dieter_dsl.results.arrays import write_netcdf
from dieter_dsl.results.provenance import distance_to_optimum
from dieter_dsl.results.result import Name, Result
from dieter_dsl.results.steps import run_note
from dieter_dsl.results.tables import DUAL, REDUCED_COST, VALUE

if TYPE_CHECKING:
    from xarray import Dataset

FOLDER_FORMATS = "csv", "parquet"
FILE_FORMATS = {"xlsx": ".xlsx", "netcdf": ".nc"}
# A workbook takes about a second for each 100,000 cells, and soon gets too slow to open.
MOST_CELLS_UNASKED = 250_000
SHEET_ROWS, SHEET_COLUMNS, SHEET_NAME_LENGTH = 1_048_576, 16_384, 31
_KINDS = "report", "variable", "expression", "constraint", "parameter"
_OVERVIEW = "summary", "objective_parts", "contents"
_SUMMARY_KEYS = "model", "variants", "case", "status", "objective", "hours", "resolution", "solver"
_CONTENTS = dict.fromkeys(["name", "kind", "unit", "description", "place", "note"], pl.String)
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Exportable(Protocol):
    """A result, or all the results of a study."""

    entries: dict[str, dict[str, Any]]
    """As in a manifest: each table's kind, file, unit and doc."""

    def check(self, asked: Sequence[str]) -> None:
        """Raises if there are no values, or no table of one of these names."""

    def table(self, name: str) -> pl.DataFrame: ...
    def time_key(self, name: str) -> str | None: ...
    def note(self, name: str) -> str: ...
    def summary(self) -> pl.DataFrame: ...
    def objective_parts(self) -> pl.DataFrame: ...
    def dataset(self, names: Sequence[str]) -> Dataset: ...


class ResultTables:
    def __init__(self, result: Result) -> None:
        self._result = result.incumbent or result
        self.entries: dict[str, dict[str, Any]] = result.manifest["tables"]

    def check(self, asked: Sequence[str]) -> None:
        if self._result.objective is None:
            status = self._result.status
            raise DataError(f"The status is {status}, so there are no values to export.")
        for name in asked:
            self._result.unit(name)

    def table(self, name: str) -> pl.DataFrame:
        return self._result.table(name)

    def time_key(self, name: str) -> str | None:
        return figures.time_key(self._result.model, name)

    def note(self, name: str) -> str:
        result = self._result
        is_empty = not figures.has_duals(result) and figures.needs_duals(result.model, name)
        return f"It has no values. {figures.why_no_duals(result.model)}" if is_empty else ""

    def summary(self) -> pl.DataFrame:
        result = self._result
        manifest = result.manifest | {"variants": ", ".join(result.manifest["variants"])}
        facts = [(key, manifest[key]) for key in _SUMMARY_KEYS]
        if best := result.manifest.get("incumbent"):
            facts.append(("not proven", distance_to_optimum(best)))
        facts += [*figures.settings_of(result).items(), ("steps", run_note(result))]
        facts += [("warning", warning) for warning in result.warnings]
        rows = [
            (key, None, value) if isinstance(value, str) else (key, value, None)
            for key, value in facts
            if value not in (None, "")
        ]
        schema = {"key": pl.String, "number": pl.Float64, "text": pl.String}
        return pl.DataFrame(rows, schema, orient="row")

    def objective_parts(self) -> pl.DataFrame:
        model, parts = self._result.model, self._result.objective_parts
        rows = [(name, figures.title_of(model, name), value) for name, value in parts.items()]
        return pl.DataFrame(rows, ["part", "description", VALUE], orient="row")

    def dataset(self, names: Sequence[str]) -> Dataset:
        return self._result.to_xarray(list(names))


def write_tables(
    source: Exportable, path: str | os.PathLike[str], format: str | None, only: Sequence[str]
) -> list[str]:
    """Returns a note on each table that is missing or empty."""
    path = Path(path).expanduser()
    format = _format_of(path, format)
    if format in FOLDER_FORMATS:
        _check_folder(path)
    asked = list(dict.fromkeys(map(str, [only] if isinstance(only, Name) else only)))
    source.check(asked)
    kinds = _KINDS if format in FOLDER_FORMATS else _KINDS[:2]
    entries = source.entries
    names = asked or [name for kind in kinds for name in entries if entries[name]["kind"] == kind]
    with replacing(path, if_full=lambda old, new: _check_folder(path)) as new:
        if format == "netcdf":
            write_netcdf(source.dataset(names), new)
            contents = [_listing(source, name, None) for name in asked]
        elif format == "xlsx":
            contents = _write_workbook(source, names, new, bool(asked))
        else:
            contents = _write_folder(source, names, new, format)
    return [f"{name}: {note}" for name, *_, note in contents if note]


def _format_of(path: Path, format: str | None) -> str:
    suffix = path.suffix.lower()
    implied = next((name for name, own in FILE_FORMATS.items() if own == suffix), None)
    known = [*FOLDER_FORMATS, *FILE_FORMATS]
    if format is not None and format not in known:
        raise DataError(Fault("", f"there is no format {format!r}.", suggest(format, known)))
    if format in FILE_FORMATS and format != implied:
        what = f"this is no name for a file in the format {format}."
        raise DataError(Fault(str(path), what, f"end it in {FILE_FORMATS[format]}."))
    if suffix[1:] in FOLDER_FORMATS or (implied and format in FOLDER_FORMATS):
        what = f"a {format or suffix[1:]} export is a folder, with a file for each table."
        raise DataError(Fault(str(path), what, "leave out the suffix."))
    # `price=0.5` and `v1.2` are names of folders, whereas `x.h5` is meant as a file's.
    if not (format or implied or path.is_dir()) and re.fullmatch(r"\.\d?[a-z][a-z\d]*", suffix):
        fix = "end it in .xlsx or .nc; for a folder, leave the suffix out or give the format csv."
        raise DataError(Fault(str(path), f"the suffix {suffix} names no format of export.", fix))
    return format or implied or "csv"


def _check_folder(path: Path) -> None:
    """An earlier export may go, if it has only the files that it lists and none was edited."""
    if not path.exists():
        return
    written, ours = 0, set()
    for format in FOLDER_FORMATS:
        with suppress(OSError, pl.exceptions.PolarsError):
            contents = path / f"contents.{format}"  # the last to be written
            places = getattr(pl, f"read_{format}")(contents, glob=False).select(*_CONTENTS)["place"]
            ours = {path / str(place) for place in (*places, *(f"{n}.{format}" for n in _OVERVIEW))}
            written = contents.stat().st_mtime_ns
    files = (file for file in path.rglob("*") if file.is_symlink() or not file.is_dir())
    own = next((f for f in files if f not in ours or f.lstat().st_mtime_ns > written), None)
    if own or not path.is_dir() or Path.cwd().is_relative_to(path.resolve()):
        cause = f"holds your own or edited {own.relative_to(path)}" if own else "is in use"
        what = f"this {cause}, and will not be replaced."
        raise DataError(Fault(str(path), what, "give a new folder."))


def _listing(source: Exportable, name: str, place: str | None, note: str = "") -> tuple[Any, ...]:
    entry, note = source.entries[name], source.note(name) or note
    description = " ".join(entry["doc"].split())
    return name, entry["kind"], entry["unit"], description or None, place, note or None


def _overview(source: Exportable, contents: Sequence[tuple[Any, ...]]) -> list[pl.DataFrame]:
    listed = pl.DataFrame(contents, _CONTENTS, orient="row")
    return [source.summary(), source.objective_parts(), listed]


def _write_folder(
    source: Exportable, names: Sequence[str], folder: Path, format: str
) -> list[tuple[Any, ...]]:
    def write(table: pl.DataFrame, place: str) -> None:
        if not (file := (folder / place).resolve()).is_relative_to(folder):
            raise DataError(f"The manifest puts {place} outside the result folder.")
        file.parent.mkdir(parents=True, exist_ok=True)
        getattr(table, f"write_{format}")(file)

    contents, taken = [], set()
    for name in names:
        stem = Path(source.entries[name]["file"]).with_suffix("")
        place = f"{stem.as_posix()}.{format}"
        # Another run's `x` and `X`, or an older result's `aux`, are no file names on Windows.
        while is_device_name(Path(place).name) or place.casefold() in taken:
            place = place.replace(f".{format}", f"_.{format}")
        taken.add(place.casefold())
        write(source.table(name), place)
        contents.append(_listing(source, name, place))
    for name, table in zip(_OVERVIEW, _overview(source, contents), strict=True):
        write(table, f"{name}.{format}")
    return contents


def _write_workbook(
    source: Exportable, names: Sequence[str], path: Path, is_asked: bool
) -> list[tuple[Any, ...]]:
    from openpyxl import Workbook

    sheets: dict[str, pl.DataFrame] = {}
    contents = []
    for name in names:
        table = _sheet_table(source, name)
        if table.is_empty() and not is_asked:
            continue
        place, note = None, "It is left out, as it does not fit a sheet; export it as csv."
        if table.height < SHEET_ROWS and table.width <= SHEET_COLUMNS:
            note = f"It is left out for its size; name it with --only {name}, or export as csv."
            if is_asked or table.height * table.width <= MOST_CELLS_UNASKED:
                place, note = _sheet_name(name, [*_OVERVIEW, *sheets]), ""
                sheets[place] = table
        contents.append(_listing(source, name, place, note))
    book = Workbook(write_only=True)
    overview = dict(zip(_OVERVIEW, _overview(source, contents), strict=True))
    for title, table in (overview | sheets).items():
        _fill(book.create_sheet(title), table)
    book.save(path)
    return contents


def _sheet_table(source: Exportable, name: str) -> pl.DataFrame:
    """A time series gets a row for each step, and a column for each member."""
    table, step = source.table(name), source.time_key(name)
    count = sum(column not in (VALUE, DUAL, REDUCED_COST) for column in table.columns)
    members = [key for key in table.columns[:count] if key != step]
    if step is None or not members or table.is_empty():
        return table
    groups = table.partition_by(members, as_dict=True, maintain_order=True)
    steps = next(iter(groups.values()))[step]
    columns = {"/".join(map(str, key)): group[:, count] for key, group in groups.items()}
    if len({step, *columns}) <= len(groups) or any(
        not g[step].equals(steps) for g in groups.values()
    ):
        return table
    return pl.DataFrame({step: steps, **columns})


def _sheet_name(name: str, taken: Iterable[str]) -> str:
    used = {"history", *(title.casefold() for title in taken)}  # Excel keeps "History" for itself
    title, number = name[:SHEET_NAME_LENGTH], 1
    while title.casefold() in used:
        number += 1
        title = f"{name[: SHEET_NAME_LENGTH - len(str(number)) - 1]}~{number}"
    return title


def _fill(sheet: Any, table: pl.DataFrame) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cells(row: Iterable[Any], font: Font | None = None) -> Iterator[Any]:
        for value in row:
            if not isinstance(value, str) and (value is None or math.isfinite(value)):
                yield value
                continue
            cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", str(value)))
            cell.data_type = "s"  # else "=A1" is a formula, and "#N/A" an error
            cell.quotePrefix = str(value).startswith(("=", "+", "-", "@"))  # also once edited
            if font:
                cell.font = font
            yield cell

    for number, column in enumerate(table, 1):
        texts = [column.name, *(column.drop_nulls()[:200] if column.dtype == pl.String else ())]
        width = min(max(14, *(len(text) + 2 for text in texts)), 70)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "A2"
    sheet.append(list(cells(table.columns, Font(bold=True))))
    for row in table.iter_rows():
        sheet.append(list(cells(row)))
