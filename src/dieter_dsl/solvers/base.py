"""What all solvers share: the clock, and the steps before and after a run."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.errors import SolverError
from dieter_dsl.solvers.magnitudes import magnitude_notes, wide_row_notes
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.steps.chain import chained
from dieter_dsl.solvers.steps.inspection import Inspection, with_whole_bounds
from dieter_dsl.solvers.steps.verdict import Verdict
from dieter_dsl.solvers.watch import OutOfTime, Watch


class Solver(ABC):
    """A solver that holds a program, ready to run. An engine is a subclass."""

    version: str

    def __init__(self, program: Program, solver: str, options: Mapping[str, object]) -> None:
        self.program = _as_solved(program)
        self._integer = program.integer
        self.name = solver
        self.options = options

    @classmethod
    @abstractmethod
    def prepare(cls, solver: str) -> None:
        """Load the libraries, or raise SolverError."""

    @abstractmethod
    def _run(self, watch: Watch) -> Solution:
        """The status and, at an optimum, the values and duals."""

    @abstractmethod
    def _take(self, program: Program) -> None:
        """Load a program with the same pattern as `self.program`."""

    @abstractmethod
    def _another(self, program: Program, presolve: bool) -> Solver:
        """A like solver, for a second opinion."""

    def _answered_by(self, algorithm: str) -> str:
        """The solver's name for the record."""
        return self.name

    def update(self, program: Program) -> bool:
        """Take the numbers of `program`. False, with nothing changed, if its pattern differs."""
        solved = _as_solved(program)
        same = all(
            np.array_equal(getattr(solved, part), getattr(self.program, part))
            for part in ("integer", "starts", "columns")
        )
        if same:
            self._take(solved)
            self.program, self._integer = solved, program.integer
        return same

    def solve(
        self, time_limit: float | None = None, progress: Callable[[str], None] | None = None
    ) -> Solution:
        """Run for at most `time_limit` seconds, telling `progress` what is going on."""
        if time_limit is not None and not is_duration(time_limit):
            raise SolverError(f"The time limit must be 0 or more seconds, not {time_limit!r}.")
        started = time.perf_counter()
        watch = Watch(math.inf if time_limit is None else time_limit, progress)
        found = self._attempt(watch)
        algorithm = watch.algorithm or found.algorithm
        notes = [*found.notes, *magnitude_notes(self.program, self.options)]
        if found.ray is None:
            notes += wide_row_notes(self.program)
        record = {
            "solver": self._answered_by(algorithm),
            "version": self.version,
            "algorithm": algorithm,
            "seconds": time.perf_counter() - started,
            "notes": tuple(notes),
        }
        if found.values is not None:
            found = self._finish(found, found.values)
        found = replace(found, **record)  # type: ignore[arg-type]
        if found.status == "optimal" or found.values is None:
            return found
        return replace(found, objective=None, values=None, incumbent=found)

    def _attempt(self, watch: Watch) -> Solution:
        def run_another(program: Program, presolve: bool, watch: Watch) -> Solution:
            return self._another(program, presolve)._run(watch)

        verdict = Verdict(run_another, watch)
        try:
            return chained(Inspection(), verdict, method=lambda _: self._run(watch))(self.program)
        except OutOfTime:
            return Solution("time_limit")
        except MemoryError:
            return Solution("error", notes=("The solver ran out of memory.",))
        except ChildProcessError as error:
            note = f"The solver's process died with {error}; it may have run out of memory."
            return Solution("error", notes=(note,))

    def _finish(self, found: Solution, values: Floats) -> Solution:
        program = self.program
        values = np.where(self._integer, np.round(values), values)
        if program.integer.any():
            found = replace(found, duals=None, reduced_costs=None)
        # Adding zero turns -0.0 into 0.0.
        return replace(
            found,
            objective=float(program.cost @ values + program.offset),
            values=values + 0.0,
            duals=None if found.duals is None else found.duals + 0.0,
            reduced_costs=None if found.reduced_costs is None else found.reduced_costs + 0.0,
        )


def is_duration(seconds: float) -> bool:
    try:
        return seconds >= 0
    except TypeError:  # text, or None
        return False


def has_duals(program: Program) -> bool:
    return not _as_solved(program).integer.any()


def _as_solved(program: Program) -> Program:
    """An integer column that is fixed, or in no row, needs only whole bounds to end up whole."""
    if not program.integer.any():
        return program
    program = with_whole_bounds(program)
    in_a_row = np.bincount(program.columns, minlength=program.column_count) > 0
    fixed = program.column_lower == program.column_upper
    return replace(program, integer=program.integer & in_a_row & ~fixed)
