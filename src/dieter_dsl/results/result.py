"""The outcome of a solve, whether fresh or read from a folder."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import polars as pl

from dieter_dsl.errors import DataError, Fault, SolverError, suggest
from dieter_dsl.forking import refuse_if_forked
from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import Quantity
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.storing import from_plain, to_plain
from dieter_dsl.results import arrays, calendar, members, plots
from dieter_dsl.results import folder as disk
from dieter_dsl.results.tables import DUAL, REDUCED_COST, VALUE
from dieter_dsl.results.times import time_axis, times_from

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure
    from xarray import DataArray, Dataset

Name = str | Declared
"""A component's name. Its declaration stands for that."""


class Result:
    """A status and, at an optimum, labelled tables. Get one from `solve` or `load_result`.

    >>> from dieter_dsl import solve
    >>> result = solve("transport", "transport")
    >>> result.status, round(result.objective, 3)
    ('optimal', 153.675)
    """

    def __init__(
        self,
        manifest: dict[str, Any],
        model: Callable[[], Model],
        table: Callable[[str], pl.DataFrame] | None,
    ) -> None:
        self.manifest = manifest
        self._model, self._table = model, table and cache(table)

    @property
    def status(self) -> str:
        """One of optimal, infeasible, unbounded, time_limit, iteration_limit and error."""
        return str(self.manifest["status"])

    @property
    def objective(self) -> float | None:
        """None unless the status is optimal, or this is an `incumbent`."""
        objective: float | None = self.manifest["objective"]
        return objective

    @cached_property
    def incumbent(self) -> Result | None:
        """With integer variables, the best solution so far, if it is not proven to be the best.

        It has an objective and tables, and keeps the status of the solve. The manifest's
        `incumbent` gives its `objective`, the `bound` that no solution can beat, and their `gap`.

        >>> from dieter_dsl import solve
        >>> result = solve("transport", "transport", time_limit=60)
        >>> best = result.incumbent or result
        >>> round(best.objective, 3)
        153.675
        """
        if not (best := self.manifest.get("incumbent")):
            return None
        if self.objective is not None:
            return self
        assert self._table is not None
        own = {"objective": best["objective"], "objective_parts": self.manifest["incumbent_parts"]}
        return Result(self.manifest | own, self._model, self._table.__wrapped__)

    @property
    def objective_parts(self) -> dict[str, float]:
        """The named expressions that add up to the objective, each with its weight applied."""
        return dict(self.manifest["objective_parts"])

    @property
    def warnings(self) -> list[str]:
        """What is suspect in the model, the data or the solution."""
        return list(self.manifest["warnings"])

    @property
    def conflict(self) -> list[str]:
        """The names of the constraints that cannot hold together, if that has been found."""
        return list(self.manifest["conflict"])

    @property
    def explanation(self) -> str:
        """Why the model is infeasible or unbounded; else empty. The manifest has it as data."""
        found = self.manifest["explanation"]
        return str(found["text"]) if found else ""

    @cached_property
    def model(self) -> Model:
        """The formulation that was solved."""
        return self._model()

    @overload
    def value(self, name: Name, *, pandas: Literal[False] = False) -> pl.DataFrame: ...
    @overload
    def value(self, name: Name, *, pandas: Literal[True]) -> pd.Series[Any]: ...
    def value(self, name: Name, *, pandas: bool = False) -> pl.DataFrame | pd.Series[Any]:
        """A variable, expression, report or parameter: a column for each index, and `value`.

        With `pandas=True` it is a pandas Series, indexed by the labels.

        >>> from dieter_dsl import solve
        >>> solve("transport", "transport").value("Ship").columns
        ['Plant', 'Market', 'value']
        """
        return self._column(name, VALUE, pandas)

    @overload
    def dual(self, name: Name, *, pandas: Literal[False] = False) -> pl.DataFrame: ...
    @overload
    def dual(self, name: Name, *, pandas: Literal[True]) -> pd.Series[Any]: ...
    def dual(self, name: Name, *, pandas: bool = False) -> pl.DataFrame | pd.Series[Any]:
        """The change in the objective per unit added to the right-hand side of each row."""
        return self._column(name, DUAL, pandas)

    @overload
    def reduced_cost(self, name: Name, *, pandas: Literal[False] = False) -> pl.DataFrame: ...
    @overload
    def reduced_cost(self, name: Name, *, pandas: Literal[True]) -> pd.Series[Any]: ...
    def reduced_cost(self, name: Name, *, pandas: bool = False) -> pl.DataFrame | pd.Series[Any]:
        """The change in the objective per unit added to the bound that each value sits on."""
        return self._column(name, REDUCED_COST, pandas)

    def scalar(self, name: Name, *labels: object) -> float:
        """One value, or one row's dual, as a number: NaN if it cannot be worked out.

        Give a label for each index.

        >>> from dieter_dsl import solve
        >>> solve("transport", "transport").scalar("Ship", "seattle", "chicago")
        300.0
        """
        table = self._main_column(name)
        *keys, column = table.columns
        if len(labels) != len(keys):
            what = f"{name} takes {len(keys)} label(s), not {len(labels)}."
            fix = f"give one for each of ({', '.join(keys)}), or take the table with .value()."
            raise DataError(Fault("", what, fix))
        cells = plots.selected(table, dict(zip(keys, labels, strict=True)))[column]
        if not cells.dtype.is_numeric():
            raise DataError(Fault("", f"{name} holds labels, not numbers.", "use .value()."))
        return float(cells.to_numpy().item())

    @overload
    def to_xarray(self, name: Name, *, start: str | datetime | None = None) -> DataArray: ...
    @overload
    def to_xarray(
        self, name: list[Name] | list[str] | None = None, *, start: str | datetime | None = None
    ) -> Dataset: ...
    def to_xarray(
        self, name: Name | Sequence[Name] | None = None, *, start: str | datetime | None = None
    ) -> DataArray | Dataset:
        """One component as a DataArray; a list of them, or all variables and reports, as a Dataset.

        A constraint gives its duals. Tuples that do not exist are NaN. The case's timestamps
        become times, in UTC if they have a zone; numbered steps do too, if `start` gives the time
        of the first. Typical periods are mapped back to the calendar.

        >>> from dieter_dsl import solve
        >>> price = solve("example", hours=4).to_xarray("Price", start="2030-01-01")
        >>> price.dims, price.Hour.dt.hour.values.tolist()
        (('DemandZone', 'Hour'), [0, 1, 2, 3])
        """
        if isinstance(name, Name):
            return next(iter(self.to_xarray([name], start=start).data_vars.values()))
        self._entry(self.model.objective.name)  # raises without a solution
        if (whole := self.on_calendar()) is not self:
            return whole.to_xarray(None if name is None else [*map(str, name)], start=start)
        entries = self.manifest["tables"]
        usual = [n for n, entry in entries.items() if entry["kind"] in ("variable", "report")]
        tables = {str(n): self._main_column(n) for n in (usual if name is None else name)}
        if start is not None:
            tables = {n: self._with_times(n, table, start) for n, table in tables.items()}
        attributes = {
            n: {"units": entries[n]["unit"], "long_name": entries[n]["doc"]} for n in tables
        }
        facts = {key: self.manifest[key] for key in ("model", "case", "status", "objective")}
        facts["variants"] = ", ".join(self.manifest["variants"])
        dataset = arrays.dataset_of(tables, attributes)
        return dataset.assign_attrs({key: fact for key, fact in facts.items() if fact is not None})

    def _with_times(self, name: str, table: pl.DataFrame, start: str | datetime) -> pl.DataFrame:
        if not (axis := time_axis(self.model, name)):
            return table
        key, steps = axis
        assert steps.step is not None
        # This table may lack steps, so they are counted in one that runs over the whole set.
        whole = (c.name for c in self.model.all(Quantity) if tree.Named(steps.name) in c.domain)
        columns = (self.table(other).get_column(key, default=None) for other in whole)
        labels = next((c for c in columns if c is not None and len(c)), table[key])
        labels = labels.unique(maintain_order=True)
        times = times_from(start, self.scalar(steps.step.name), len(labels))
        return table.with_columns(
            table[key].replace_strict(labels, times, return_dtype=times.dtype)
        )

    def plot(self, name: Name, **labels: object) -> Figure:
        """A plotly figure of a component, or of a constraint's duals: lines over time, else bars.

        A keyword keeps one label of that index, or a list of them.

        >>> from dieter_dsl import solve
        >>> figure = solve("transport", "transport").plot("Ship", Market=["chicago", "topeka"])
        >>> [bar.name for bar in figure.data]
        ['chicago', 'topeka']
        """
        name, table = str(name), self.on_calendar()._main_column(name)
        if not table[:, -1].dtype.is_numeric():
            raise DataError(Fault("", f"{name} holds labels, not numbers.", "use .value()."))
        key, _ = time_axis(self.model, name) or (None, None)
        chart = plots.chart_of(plots.selected(table, labels), key, self.unit(name))
        title = self.model.components[name].doc.partition("\n")[0].rstrip(".")
        return chart.figure(f"{name}: {title}" if title else name)

    def member(self, *labels: object) -> Result:
        """The result as one member of an added index sees it, such as one weather year.

        Its tables lack that index, and its objective and duals are not weighted. Give a label for
        each added index.

        >>> from dieter_dsl import solve
        >>> years = {"weather": [2011, 2012]}
        >>> result = solve("example", variants=["weather_years"], tables=years, hours=2)
        >>> result.member(2011).value("TechGeneration").columns
        ['Tech', 'value']
        """
        member = members.find_member(self.manifest.get("members", ()), labels)
        own = {key: member[key] for key in ("objective", "objective_parts")}
        manifest: dict[str, Any] = self.manifest | own | {"members": [], "member": member["labels"]}
        return Result(
            manifest,
            lambda: self.model.as_written,
            lambda name: members.table_of(self.model, member, name, self.table(name)),
        )

    def on_calendar(self) -> Result:
        """A result on typical periods, with a row for each step of the calendar in its tables.

        A step has the values of the typical step that stands for it, but a store has its own level.
        Any other result is given as it is.

        >>> from dieter_dsl import solve
        >>> result = solve("example", hours=12, periods=2, period_length="2h")
        >>> [r.value("Price")["Hour"].n_unique() for r in (result, result.on_calendar())]
        [4, 12]
        """
        if not self.manifest.get("periods") or self.manifest.get("on_calendar"):
            return self
        return Result(
            self.manifest | {"on_calendar": True},
            lambda: self.model,
            lambda name: calendar.on_calendar(self.model, self.table, name),
        )

    def _main_column(self, name: Name) -> pl.DataFrame:
        is_row = self._entry(name)["kind"] == "constraint"
        return self.dual(name) if is_row else self.value(name)

    def unit(self, name: Name) -> str | None:
        """The unit of a component's values; for a constraint, that of its duals."""
        unit: str | None = self._entry(name)["unit"]
        return unit

    def table(self, name: Name) -> pl.DataFrame:
        """All that is stored for a component."""
        self._entry(name)
        refuse_if_forked()
        assert self._table is not None
        return self._table(str(name))

    def _entry(self, name: Name) -> dict[str, Any]:
        name = str(name)  # a declaration stands for its name
        if self.objective is None:
            what = f"The status is {self.status}, so there are no values or duals."
            if self.incumbent:
                what += " The best solution so far is in .incumbent."
            raise SolverError(f"{what}\n{self.explanation}".strip())
        tables: dict[str, dict[str, Any]] = self.manifest["tables"]
        if name in tables:
            return tables[name]
        if name not in self.model:
            raise DataError(Fault("", f"the result has no {name!r}.", suggest(name, tables)))
        if (noun := self.model.components[name].noun) == "constraint":
            raise self._no_duals()
        raise DataError(f"{name} is a {noun}, which has no values.")

    def _no_duals(self) -> SolverError:
        if "near_optimal" in self.manifest:
            return SolverError("A near-optimal plan's duals are no prices: take the optimum's.")
        return SolverError("A model with integer variables has no duals or reduced costs.")

    def _column(self, name: Name, column: str, pandas: bool) -> pl.DataFrame | pd.Series[Any]:
        name, table, kind = str(name), self.table(name), self._entry(name)["kind"]
        if column not in table.columns:
            if column == REDUCED_COST and kind == "variable":
                raise self._no_duals()
            fix = f"use .{DUAL if kind == 'constraint' else VALUE}({name!r})."
            raise DataError(Fault("", f"{name} is a {kind}, which has no {column}.", fix))
        keys = [key for key in table.columns if key not in (VALUE, DUAL, REDUCED_COST)]
        if not pandas:
            return table.select(*keys, column)
        import pandas as pd

        frame = pd.DataFrame({key: table[key].to_numpy() for key in (*keys, column)})
        return (frame.set_index(keys) if keys else frame)[column].rename(name)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes a result folder. It replaces an earlier result, and nothing else."""
        refuse_if_forked()
        with disk.writing(folder) as new:
            for name, entry in self.manifest["tables"].items():
                if not (path := (new / entry["file"]).resolve()).is_relative_to(new):
                    raise DataError(f"The manifest puts {name} outside the result folder.")
                path.parent.mkdir(exist_ok=True)
                assert self._table is not None
                self._table.__wrapped__(name).write_parquet(path)  # uncached, to spare memory
            (new / disk.MODEL).write_text(json.dumps(to_plain(self.model)), "utf-8")
            manifest = json.dumps(self.manifest, indent=2, ensure_ascii=False, allow_nan=False)
            (new / disk.MANIFEST).write_text(manifest + "\n", "utf-8")

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds every table, so it needs neither the solver nor the folder."""
        tables = {}
        for name in self.manifest["tables"]:
            assert self._table is not None
            tables[name] = _as_bytes(self._table.__wrapped__(name))
        return _unpickled, (self.manifest, self.model, tables)

    def __repr__(self) -> str:
        name = " + ".join([self.manifest["model"], *self.manifest["variants"]])
        objective = "" if self.objective is None else f", objective {self.objective:,.10g}"
        return f"<Result of {name}: {self.status}{objective}>"


def _as_bytes(table: pl.DataFrame) -> bytes:
    refuse_if_forked()
    table.write_parquet(buffer := io.BytesIO(), compression="lz4", statistics=False)
    return buffer.getvalue()


def _unpickled(manifest: dict[str, Any], model: Model, tables: dict[str, bytes]) -> Result:
    return Result(manifest, lambda: model, lambda name: pl.read_parquet(tables[name]))


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Opens a result folder. Nothing is solved, and no code in it is run.

    >>> from dieter_dsl import load_result, solve
    >>> solve("transport", "transport").save("shipping")
    >>> load_result("shipping").status
    'optimal'
    """
    manifest = disk.read_manifest(given := Path(folder).expanduser())
    root = given.absolute()

    def unchanged(name: str) -> Path:
        if disk.read_manifest(root) != manifest:
            what = "this folder has been replaced by another result since it was opened."
            raise DataError(Fault(str(root), what, "load it again."))
        return root / name

    def model() -> Model:
        with disk.reading(unchanged(disk.MODEL)) as path:
            return from_plain(json.loads(path.read_text("utf-8")))

    def table(name: str) -> pl.DataFrame:
        with disk.reading(unchanged(manifest["tables"][name]["file"])) as path:
            return pl.read_parquet(path, glob=False)

    return Result(json.loads(json.dumps(manifest)), model, table)
