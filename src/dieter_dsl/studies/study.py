"""The runs of a sweep, a pathway or a search for near-optimal plans, fresh or from a folder."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import polars as pl

from dieter_dsl.errors import DataError, Fault, suggest
from dieter_dsl.forking import refuse_if_forked
from dieter_dsl.results import Result, figures, is_result, load_result
from dieter_dsl.results.result import Name
from dieter_dsl.results.tables import DUAL, REDUCED_COST, VALUE
from dieter_dsl.solvers.solution import LIMITS
from dieter_dsl.studies.scenarios import NAME

if TYPE_CHECKING:
    import pandas as pd

FORMAT, FORMAT_VERSION = "dieter-dsl study", 1
STUDY, SUMMARY = "study.json", "summary.csv"
OWN_COLUMNS = ("status", "objective", "folder", "message")
NEAR_OPTIMAL, LEAST, OPTIMUM, MOST = "near-optimal", "least", "optimum", "most"
_ALWAYS_TEXT = (NAME, "status", "folder", "message")


@dataclass(frozen=True, repr=False)
class Study:
    """What `sweep`, `pathway`, `near_optimal` and `load_study` return.

    `summary` has a row for each run: what tells it from the others, then `status`, `objective`,
    any further figures, the `folder` of its result, and a `message` if it failed.

    >>> from dieter_dsl import sweep
    >>> study = sweep("transport", "transport", grid={"Freight": [0.09, 0.18]}, out="rates", jobs=1)
    >>> study.summary.select("Freight", "status").rows()
    [(0.09, 'optimal'), (0.18, 'optimal')]
    """

    folder: Path
    summary: pl.DataFrame
    solved: int
    """The runs that this call solved; the others failed early, or were there already."""
    warnings: tuple[str, ...]
    kind: str = "sweep"
    """One of sweep, pathway and near-optimal."""
    keys: tuple[str, ...] = ()
    """The columns of the summary that tell the runs apart."""

    def result(self, row: int) -> Result:
        """The result behind a row of the summary, counted from 0."""
        if not -len(self.summary) <= row < len(self.summary):
            what = f"there is no run {row}: the study has {len(self.summary)}."
            raise _NoSuchRun(Fault("", what, "count from 0."))
        run = self.summary.row(row, named=True)
        if run["folder"] is None:
            raise DataError(f"Run {row} has no result; its status is {run['status']}.")
        folder = self.folder / run["folder"]
        result = load_result(folder) if is_result(folder) else None
        is_listed = run["status"] == "optimal"
        if not result or (is_listed and figures.differ(result.objective, run["objective"])):
            what = f"this result is gone, or is not the one that {SUMMARY} lists."
            raise DataError(Fault(str(folder), what, "run the study again."))
        return result

    @overload
    def value(self, name: Name, *, pandas: Literal[False] = False) -> pl.DataFrame: ...
    @overload
    def value(self, name: Name, *, pandas: Literal[True]) -> pd.Series[Any]: ...
    def value(self, name: Name, *, pandas: bool = False) -> pl.DataFrame | pd.Series[Any]:
        """`Result.value` of every run as one frame, with the summary's keys in front.

        Runs whose model has no `name` are left out; so are those without a solution, with a
        warning. A run that a limit stopped gives its `incumbent`, also with a warning.
        With `pandas=True` it is a pandas Series, indexed by the keys and the labels.

        >>> from dieter_dsl import sweep
        >>> study = sweep("transport", "transport", grid={"Freight": [1, 2]}, out="rates", jobs=1)
        >>> study.value("Cost").rows()
        [(1, 1707.5), (2, 3415.0)]
        >>> study.value("Ship").columns
        ['Freight', 'Plant', 'Market', 'value']
        """
        return self._gathered(str(name), Result.value, pandas)

    @overload
    def dual(self, name: Name, *, pandas: Literal[False] = False) -> pl.DataFrame: ...
    @overload
    def dual(self, name: Name, *, pandas: Literal[True]) -> pd.Series[Any]: ...
    def dual(self, name: Name, *, pandas: bool = False) -> pl.DataFrame | pd.Series[Any]:
        """`Result.dual` of every run, likewise. Runs that have no duals are left out."""
        return self._gathered(str(name), Result.dual, pandas)

    @property
    def ranges(self) -> pl.DataFrame:
        """From `near_optimal`: `quantity`, `unit`, `within`, `least`, `optimum` and `most`.

        An end is null if it has no bound, or was not found; the summary says which.
        """
        if self.kind != NEAR_OPTIMAL:
            raise DataError(
                Fault(str(self.folder), f"a {self.kind} has no ranges.", "use .value().")
            )
        units = read_heading(self.folder).get("units", {})
        ends = {
            end: pl.col("objective").filter(pl.col("end") == end).max() for end in (LEAST, MOST)
        }
        runs = self.summary.drop_nulls("quantity").group_by(
            "quantity", "within", maintain_order=True
        )
        found = runs.agg(**ends, optimum=pl.max("at_optimum"))
        unit = pl.Series("unit", [units.get(title) for title in found["quantity"]], pl.String)
        return found.select("quantity", unit, "within", LEAST, OPTIMUM, MOST)

    def _gathered(
        self, name: str, read: Callable[[Result, str], pl.DataFrame], pandas: bool
    ) -> pl.DataFrame | pd.Series[Any]:
        frame = stacked(self, name, read)
        others = (self.summary["status"] != "optimal").arg_true()
        unproven = sum(solution_of(self, row) is not None for row in others)
        for count, what in (
            (len(others) - unproven, "have no optimum, and are left out"),
            (unproven, "give their best solution so far, which is not proven"),
        ):
            if count:
                warnings.warn(f"{count} of {len(self.summary)} runs {what}.", stacklevel=3)
        if not pandas:
            return frame
        import pandas as pd

        *keys, column = frame.columns
        copy = pd.DataFrame({key: frame[key].to_numpy() for key in frame.columns})
        return copy.set_index(keys)[column].rename(name)

    def __repr__(self) -> str:
        return f"Study in {self.folder}\n{self.summary}"


class _NoSuchRun(DataError, IndexError):
    pass


def solution_of(study: Study, row: int) -> Result | None:
    """A run's optimum, or else its best solution so far."""
    run = study.summary.row(row, named=True)
    if run["status"] == "optimal":
        return study.result(row)
    return study.result(row).incumbent if run["status"] in LIMITS and run["folder"] else None


def solved_runs(study: Study) -> Iterator[tuple[pl.DataFrame, Result]]:
    """Each one's result, with its keys and settings as a frame of one row."""
    labels = study.summary[:, : study.summary.columns.index("status")]
    for row in range(len(labels)):
        if result := solution_of(study, row):
            yield labels[row], result


def stacked(study: Study, name: str, read: Callable[[Result, str], pl.DataFrame]) -> pl.DataFrame:
    """What `read` gives for each solved run that has a table `name`."""
    runs = list(solved_runs(study))
    if not runs:
        what = "no run has an optimum, so there are no values."
        raise DataError(Fault(str(study.folder), what, "see the summary's column `message`."))
    holders = [(keys, result) for keys, result in runs if name in result.manifest["tables"]]
    if not holders:
        for _, result in runs:
            if name in result.model:
                read(result, name)  # which says why it has no table
        known = {known: None for _, result in runs for known in result.manifest["tables"]}
        raise DataError(Fault("", f"no run has {name!r}.", suggest(name, known)))
    if len(units := {str(result.unit(name)) for _, result in holders}) > 1:
        what = f"the runs give {name} in different units: {', '.join(sorted(units))}."
        raise DataError(Fault("", what, "take it from each run, with study.result(row)."))
    return with_keys([(keys, read(result, name)) for keys, result in holders])


def with_keys(tables: list[tuple[pl.DataFrame, pl.DataFrame]]) -> pl.DataFrame:
    """Runs' tables as one. An index that only some of them have is null in the others."""
    own = list(dict.fromkeys(column for _, table in tables for column in table.columns))
    own.sort(key=lambda column: column in (VALUE, DUAL, REDUCED_COST))
    free = {key: f"{key}_" if key in own else key for key in tables[0][0].columns}
    frames = [
        keys.rename(free).join(table, how="cross", maintain_order="right") for keys, table in tables
    ]
    return pl.concat(frames, how="diagonal_relaxed").select(*free.values(), *own)


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Opens the folder of a study, even one that is still running. Nothing is solved.

    >>> from dieter_dsl import load_study, sweep
    >>> _ = sweep("transport", "transport", grid={"Freight": [1, 2]}, out="rates", jobs=1)
    >>> load_study("rates").summary["objective"].to_list()
    [1707.5, 3415.0]
    """
    refuse_if_forked()
    given = Path(folder).expanduser()
    heading = read_heading(given)
    path = newest(given / SUMMARY)
    try:
        summary = typed(pl.read_csv(path.read_bytes(), infer_schema=False))
        keys = tuple(summary.select(heading["keys"]).columns)
        if summary.select(OWN_COLUMNS)["status"].has_nulls():
            raise ValueError("a row is cut short")
    except (OSError, ValueError, pl.exceptions.PolarsError) as error:
        raise _damaged(path, error) from error
    said = dict.fromkeys(heading.get("warnings", ()))
    for name in summary.filter(status="optimal")["folder"].drop_nulls():
        if is_result(given / name):
            said |= dict.fromkeys(load_result(given / name).warnings)
    return Study(given.resolve(), summary, 0, tuple(said), heading["kind"], keys)


def is_study(folder: Path) -> bool:
    return (folder / STUDY).is_file()


def read_heading(folder: Path) -> dict[str, Any]:
    if not is_study(folder):
        what = f"this is not a study: it has no {STUDY}."
        fix = "give the --out of `dieter sweep`, `pathway` or `near-optimal`."
        if is_result(folder):
            what, fix = "this is a single result.", "open it with load_result."
        raise DataError(Fault(str(folder), what if folder.exists() else "it does not exist.", fix))
    try:
        heading: dict[str, Any] = json.loads((folder / STUDY).read_text("utf-8"))
        heading |= {"kind": str(heading["kind"]), "keys": [str(key) for key in heading["keys"]]}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise _damaged(folder / STUDY, error) from error
    if heading.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        what = "a newer dieter-dsl wrote this study."
        raise DataError(Fault(str(folder), what, "upgrade dieter-dsl."))
    return heading


def _damaged(path: Path, error: Exception) -> DataError:
    reason = str(error).partition("\n")[0]
    what = f"this part of the study is missing or damaged ({reason})."
    return DataError(Fault(str(path), what, "run the study again."))


def stand_in(path: Path) -> Path:
    """Where a study writes a table while another program has it open."""
    return path.with_suffix(f".new{path.suffix}")


def newest(path: Path) -> Path:
    return stand_in(path) if stand_in(path).is_file() else path


def typed(summary: pl.DataFrame) -> pl.DataFrame:
    """Figures are numbers, and so are keys where all of their values are."""
    place = summary.get_column_index("status")
    keys, numbers = (
        [name for name in names if name not in _ALWAYS_TEXT]
        for names in (summary.columns[:place], summary.columns[place:])
    )
    summary = summary.with_columns(_as_numbers(summary[key]) for key in keys)
    return summary.cast(dict.fromkeys(numbers, pl.Float64))


def _as_numbers(texts: pl.Series) -> pl.Series:
    """Unchanged, unless all are finite numbers. A label such as 007 is none."""
    if texts.dtype != pl.String or texts.str.contains(r"^0\d").any():
        return texts
    for kind in pl.Int64, pl.Float64:
        numbers = texts.cast(kind, strict=False)
        if numbers.null_count() == texts.null_count() and numbers.is_finite().all():
            return numbers
    return texts
