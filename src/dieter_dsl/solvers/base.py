"""What all solvers share: what comes before and after a run."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.errors import SolverError
from dieter_dsl.solvers.magnitudes import magnitude_notes
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import OutOfTime, Watch

UNDECIDED = "infeasible_or_unbounded"
"""A status that a run may give, and that `Solver.solve` never does."""

MIP_GAP = 1e-7
"""Solvers stop at 1e-4 by default, which is too coarse to call optimal."""


class Solver(ABC):
    """A program in a solver, ready to run."""

    version: str

    def __init__(self, program: Program, solver: str, options: Mapping[str, object]) -> None:
        self.program = program
        self.name = solver
        self.options = options

    @classmethod
    @abstractmethod
    def prepare(cls, solver: str) -> None:
        """Load the libraries, or raise SolverError."""

    @abstractmethod
    def _run(self, watch: Watch) -> Solution:
        """The status, the algorithm and, at an optimum, the values and duals."""

    @abstractmethod
    def _take(self, program: Program) -> None:
        """Load a program with the same pattern as `self.program`."""

    def update(self, program: Program) -> bool:
        """Take the numbers of `program`. False, with nothing changed, if its pattern differs."""
        same = all(
            np.array_equal(getattr(program, part), getattr(self.program, part))
            for part in ("integer", "starts", "columns")
        )
        if same:
            self._take(program)
            self.program = program
        return same

    def solve(
        self, time_limit: float | None = None, progress: Callable[[str], None] | None = None
    ) -> Solution:
        """Run for at most `time_limit` seconds, telling `progress` what is going on."""
        if time_limit is not None and not is_duration(time_limit):
            raise SolverError(f"The time limit must be 0 or more seconds, not {time_limit!r}.")
        started = time.perf_counter()
        watch = Watch(math.inf if time_limit is None else time_limit, progress)
        try:
            found = _without_solver(self.program) or self._decide(self._run(watch), watch)
        except OutOfTime:
            found = Solution("time_limit", algorithm=watch.algorithm)
        except MemoryError:
            note = "The solver ran out of memory."
            found = Solution("error", algorithm=watch.algorithm, notes=(note,))
        except ChildProcessError as error:
            note = f"The solver's process died with {error}; it may have run out of memory."
            found = Solution("error", algorithm=watch.algorithm, notes=(note,))
        if found.values is not None:
            found = self._finish(found, found.values)
        return replace(
            found,
            solver=self.name,
            version=self.version,
            seconds=time.perf_counter() - started,
            notes=(*found.notes, *magnitude_notes(self.program, self.options)),
        )

    def _decide(self, found: Solution, watch: Watch) -> Solution:
        """Tell infeasible from unbounded: without an objective, only the first is possible."""
        if found.status != UNDECIDED:
            return found
        watch.say("telling infeasible from unbounded")
        without_objective = replace(self.program, cost=np.zeros_like(self.program.cost))
        status = type(self)(without_objective, self.name, self.options)._run(watch).status
        status = {"optimal": "unbounded", UNDECIDED: "infeasible"}.get(status, status)
        return replace(found, status=status)

    def _finish(self, found: Solution, values: Floats) -> Solution:
        program = self.program
        if program.integer.any():
            values = np.where(program.integer, np.round(values), values)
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


def _without_solver(program: Program) -> Solution | None:
    """The answer where it is plain to see. Solvers disagree about these programs."""
    slack = 1e-7
    empty = program.starts[1:] == program.starts[:-1]
    if (
        (program.row_lower[empty] > slack).any()
        or (program.row_upper[empty] < -slack).any()
        or (program.row_lower > program.row_upper + slack).any()
        or (program.column_lower > program.column_upper + slack).any()
    ):
        return Solution("infeasible", algorithm="inspection")
    if program.column_count == 0:
        duals = np.zeros(program.row_count)
        return Solution("optimal", None, np.zeros(0), duals, np.zeros(0), algorithm="inspection")
    return None
