"""Compiles cases for one solver, and solves them. `Problem` and the studies are built on it."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping

from dieter_dsl import solvers
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.compiler.program import Program
from dieter_dsl.data import Case
from dieter_dsl.errors import DieterError, Fault
from dieter_dsl.language import Model
from dieter_dsl.results import Result
from dieter_dsl.results.manifest import result_of
from dieter_dsl.solvers.base import is_duration

Progress = Callable[[str], None]
SOLVE_HEADROOM = 3
"""The least that a solve takes, as a multiple of the build's memory."""
USUAL_HEADROOM = 8
"""What the interior-point method takes on a large model, likewise."""
EXPLAIN_SECONDS = 30


class Engine:
    """The solver stays loaded, with its basis, for as long as the matrix keeps its pattern."""

    def __init__(
        self,
        solver: str,
        options: Mapping[str, object] | None,
        allow_large: bool,
        headroom: float = SOLVE_HEADROOM,
    ) -> None:
        solvers.prepare(solver)
        self.solver, self.options = solver, dict(options or {})
        self.allow_large, self._headroom = allow_large, headroom
        self._loaded: solvers.Loaded | None = None

    def bind(
        self,
        model: Model,
        case: Case,
        progress: Progress | None = None,
        started: float | None = None,
    ) -> None:
        """Compiles and loads a case. If that fails, nothing has changed."""
        started = started or time.perf_counter()
        say = progress or (lambda _: None)
        say("checking the data")
        lowering = Lowering(model, case, allow_large=self.allow_large)
        lowering.refuse_if_too_large(self._headroom)
        program = lowering.program(lambda name: say(f"building {name}"))
        say("loading the solver")
        self.load(program)
        self.model, self.case, self.warnings = model, case, lowering.warnings
        if self._headroom > 1 and not lowering.fits(USUAL_HEADROOM):
            self.warnings += (_short_of_memory(lowering),)
        self.build_seconds = time.perf_counter() - started

    def load(self, program: Program) -> None:
        """Loads a program that has the rows and columns of the bound case."""
        reused = self._loaded is not None and self._loaded.update(program)
        if not reused:
            self._loaded = solvers.load(program, self.solver, self.options)
        self.program, self.reused = program, reused

    def solve(
        self,
        time_limit: float | None,
        progress: Progress | None = None,
        explain_time: float = EXPLAIN_SECONDS,
    ) -> Result:
        assert self._loaded is not None
        if not is_duration(explain_time):
            raise DieterError(f"explain_time must be 0 or more seconds, not {explain_time!r}.")
        bound = self.model, self.case, self.program
        solution, explanation = self._loaded.solve(time_limit, progress), None
        if explain_time and solution.status in ("infeasible", "unbounded"):
            from dieter_dsl.workflow.explanation import explain

            explanation = explain(*bound, solution.status, explain_time, progress)
        return result_of(
            *bound, solution, self.options, self.build_seconds, self.warnings, explanation
        )


def _short_of_memory(lowering: Lowering) -> Fault:
    usual, limit = USUAL_HEADROOM * lowering.build_bytes, lowering.evaluator.memory_limit
    what = f"solving may take about {usual / 1e9:,.1f} GB, and there is {limit / 1e9:,.1f} GB."
    return Fault("", what, "if it runs out, use fewer steps (--hours, --resolution).")
