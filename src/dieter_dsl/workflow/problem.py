"""A model with its data, compiled and loaded into a solver."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl import solvers
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.rows import find_row, row_text
from dieter_dsl.data import Case
from dieter_dsl.errors import DieterError, Fault, indexed_name
from dieter_dsl.forking import refuse_if_forked
from dieter_dsl.language import Model
from dieter_dsl.results import Result
from dieter_dsl.results.manifest import result_of
from dieter_dsl.results.result import Name
from dieter_dsl.solvers.base import is_duration
from dieter_dsl.workflow.fixing import NOISE, with_margin_for_noise
from dieter_dsl.workflow.options import EXPLAIN_SECONDS, Progress, RunOptions
from dieter_dsl.workflow.preparing import prepare

SOLVE_HEADROOM = 3
"""The least that a solve takes, as a multiple of the build's memory."""
USUAL_HEADROOM = 8
"""What the interior-point method takes on a large model, likewise."""


class Problem:
    """A model with its case, compiled and loaded into a solver. Get one from `build`.

    It can be inspected, written to a file, solved, and given other data and solved again.

    >>> from dieter_dsl import build
    >>> problem = build("transport", "transport")
    >>> problem.size
    {'rows': 5, 'columns': 6, 'nonzeros': 12}
    >>> problem.update(settings={"Freight": 1}).solve().objective
    1707.5
    """

    model: Model
    warnings: Sequence[Fault]
    """What is suspect in the data."""
    build_seconds: float
    reused: bool
    """Whether the last `update` kept the loaded solver and its basis."""

    def __init__(
        self,
        model: Model,
        case: Case,
        options: RunOptions,
        progress: Progress | None = None,
        *,
        headroom: float = SOLVE_HEADROOM,
        takes_over: Problem | None = None,
    ) -> None:
        """It `takes_over` the solver of a problem that is done with, to start from its basis."""
        solvers.prepare(options.solver)
        self._options, self._headroom = options, headroom
        self._solver: solvers.Solver | None = takes_over._solver if takes_over else None
        self._compile(model, case, progress)

    def _compile(self, model: Model, case: Case, progress: Progress | None = None) -> None:
        """If this fails, nothing has changed."""
        started, say = time.perf_counter(), progress or (lambda _: None)
        say("checking the data")
        lowering = Lowering(model, case, allow_large=self._options.allow_large)
        lowering.refuse_if_too_large(self._headroom)
        program = lowering.program(lambda name: say(f"building {name}"))
        say("loading the solver")
        self._load(program)
        self.model, self._case, self.warnings = lowering.model, case, lowering.warnings
        if self._headroom > 1 and not lowering.fits(USUAL_HEADROOM):
            self.warnings += (_short_of_memory(lowering),)
        self.build_seconds = time.perf_counter() - started

    def _load(self, program: Program) -> None:
        """The solver stays loaded, with its basis, for as long as the matrix keeps its pattern."""
        reused = self._solver is not None and self._solver.update(program)
        if not reused:
            self._solver = solvers.load(program, self._options.solver, self._options.options)
        self._program, self.reused = program, reused

    def update(
        self,
        *,
        settings: Mapping[str, Any] | None = None,
        tables: Mapping[str, Any] | None = None,
    ) -> Problem:
        """Changes the data, as if `build` had been given these too, and returns this problem.

        Where the matrix keeps its pattern, the next solve starts from the last one's basis.
        """
        started = time.perf_counter()
        model = self._options.model
        options = self._options.with_data(model, settings or {}, tables or {})
        self._compile(*prepare(model, options))
        self._options, self.build_seconds = options, time.perf_counter() - started
        return self

    @property
    def size(self) -> dict[str, int]:
        """The numbers of rows, columns and nonzeros."""
        p = self._program
        return {"rows": p.row_count, "columns": p.column_count, "nonzeros": p.nonzero_count}

    def constraints(self) -> pl.DataFrame:
        """Each constraint's rows, nonzeros, and ranges of coefficients and right-hand sides."""
        program, records = self._program, []
        for name, block in program.constraints.items():
            first, last = program.starts[[block.start, block.span.stop]]
            sides = np.concatenate([program.row_lower[block.span], program.row_upper[block.span]])
            ranges = *_magnitudes(program.coefficients[first:last]), *_magnitudes(sides)
            records.append((name, block.size, int(last - first), *ranges))
        ends = ("smallest_coefficient", "largest_coefficient", "smallest_rhs", "largest_rhs")
        counts = {"constraint": pl.String, "rows": pl.Int64, "nonzeros": pl.Int64}
        return pl.DataFrame(records, counts | dict.fromkeys(ends, pl.Float64), orient="row")

    def row(self, constraint: Name, *labels: object) -> str:
        """One row as the solver has it, with labels and numbers."""
        row = find_row(self._program, str(constraint), labels)
        if row is None:
            name = indexed_name(str(constraint), labels)
            return f"{name}: left out, as it has no finite limit or no variable, and always holds"
        return row_text(self._program, row)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes an LP or MPS file, by the suffix."""
        solvers.write(self._program, path)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        explain_time: float = EXPLAIN_SECONDS,
        progress: Progress | None = None,
    ) -> Result:
        """Runs the solver. The arguments are those of the function `solve`."""
        refuse_if_forked()
        assert self._solver is not None
        if not is_duration(explain_time):
            raise DieterError(f"explain_time must be 0 or more seconds, not {explain_time!r}.")
        compiled = self.model, self._case, self._program
        solution, explanation = self._solver.solve(time_limit, progress), None
        if "fix" in self._case.shaping and solution.status in ("infeasible", "error"):
            solution = self._solve_with_margin(time_limit, progress) or solution
        if explain_time and solution.status in ("infeasible", "unbounded"):
            from dieter_dsl.workflow.explanation import explain

            explanation = explain(*compiled, solution.status, explain_time, progress, solution.ray)
        options, seconds = self._options.options, self.build_seconds
        return result_of(*compiled, solution, options, seconds, self.warnings, explanation)

    def _solve_with_margin(
        self, limit: float | None, say: Progress | None
    ) -> solvers.Solution | None:
        """Held capacities come from a solver, and so may be too small by its noise."""
        eased = with_margin_for_noise(self._program, self.model)
        found = solvers.load(eased, self._options.solver, self._options.options).solve(limit, say)
        note = f"The held capacities serve only if they may move by {NOISE:g} of their size."
        return replace(found, notes=(*found.notes, note)) if found.status == "optimal" else None

    def __reduce__(self) -> tuple[Any, ...]:
        """A solver cannot be pickled, so the copy compiles and loads its own."""
        return partial(Problem, headroom=self._headroom), (self.model, self._case, self._options)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{count:,} {noun}" for noun, count in self.size.items())
        return f"<Problem of {self.model.name}: {sizes}>"


def _magnitudes(numbers: Any) -> tuple[float | None, float | None]:
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return (float(sizes.min()), float(sizes.max())) if len(sizes) else (None, None)


def _short_of_memory(lowering: Lowering) -> Fault:
    usual, limit = USUAL_HEADROOM * lowering.build_bytes, lowering.evaluator.memory_limit
    what = f"solving may take about {usual / 1e9:,.1f} GB, and there is {limit / 1e9:,.1f} GB."
    return Fault("", what, "if it runs out, use fewer steps (--hours, --resolution).")
