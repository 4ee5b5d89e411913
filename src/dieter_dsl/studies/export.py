"""`export`, which takes a result or a whole study."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from dieter_dsl.errors import DataError, Fault
from dieter_dsl.results import Result, arrays, load_result
from dieter_dsl.results.export import ResultTables, write_tables
from dieter_dsl.studies.study import Study, is_study, load_study, solved_runs, stacked, with_keys

if TYPE_CHECKING:
    from xarray import Dataset


def export(
    result: Result | Study | str | os.PathLike[str],
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    only: Sequence[str] = (),
) -> list[str]:
    """Writes the tables of a result or a study, or of the folder of either; or `only` some.

    "csv" and "parquet" fill a new folder, or replace an earlier export. "xlsx" writes one workbook,
    and "netcdf" one file of what `Result.to_xarray` gives; the suffixes .xlsx and .nc imply those.
    A study's tables hold all of its optimal runs, with their keys in front.

    It returns a note on each table or run that is missing or empty.

    >>> from dieter_dsl import export, solve
    >>> export(solve("transport", "transport"), "shipping.xlsx")
    []
    """
    if not isinstance(result, Result | Study):
        result = load_study(result) if is_study(Path(result).expanduser()) else load_result(result)
    if isinstance(result, Result):
        return write_tables(ResultTables(result), path, format, only)
    tables = StudyTables(result)
    return write_tables(tables, path, format, only) + tables.left_out


class StudyTables:
    """What `write_tables` asks of a result, for all the runs of a study."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._runs = [(keys, ResultTables(result)) for keys, result in solved_runs(study)]
        self.entries: dict[str, dict[str, Any]] = {}
        self.left_out: list[str] = []
        if not self._runs:
            what = "no run has an optimum, so there are no values to export."
            raise DataError(Fault(str(study.folder), what, "see the summary's column `message`."))
        if failed := len(study.summary) - len(self._runs):
            self.left_out.append(f"{failed} run(s) without an optimum are in the summary alone.")
        every = [item for _, run in self._runs for item in run.entries.items()]
        for name, entry in every:
            self.entries.setdefault(name, entry)
        for name in dict.fromkeys(n for n, e in every if e["unit"] != self.entries[n]["unit"]):
            if self.entries.pop(name)["kind"] != "objective":
                self.left_out.append(f"{name}: It is left out, as its unit differs between runs.")

    def _holders(self, name: str) -> list[ResultTables]:
        return [run for _, run in self._runs if name in run.entries]

    def check(self, asked: Sequence[str]) -> None:
        for name in (name for name in asked if name not in self.entries):
            self.table(name)  # which says why it has none

    def table(self, name: str) -> pl.DataFrame:
        return stacked(self._study, name, Result.table)

    def time_key(self, name: str) -> str | None:
        return self._holders(name)[0].time_key(name)

    def note(self, name: str) -> str:
        notes = [run.note(name) for run in self._holders(name)]
        return notes[0] if all(notes) else ""

    def summary(self) -> pl.DataFrame:
        return self._study.summary

    def objective_parts(self) -> pl.DataFrame:
        return with_keys([(keys, run.objective_parts()) for keys, run in self._runs])

    def dataset(self, names: Sequence[str]) -> Dataset:
        """Each key of the study is a dimension."""
        summary = self._study.summary
        settings = summary.columns[: summary.columns.index("status")]
        others = [name for name in settings if name not in self._study.keys]
        study = replace(self._study, summary=summary.drop(others))
        tables, attributes = {}, {}
        for name in names:
            entry = self.entries[name]
            read = Result.dual if entry["kind"] == "constraint" else Result.value
            table = stacked(study, name, read)
            gaps = [key for key in table.columns[:-1] if table[key].has_nulls()]
            tables[name] = table.with_columns(pl.col(gaps).cast(pl.String).fill_null(""))
            attributes[name] = {"units": entry["unit"], "long_name": entry["doc"]}
        return arrays.dataset_of(tables, attributes)
