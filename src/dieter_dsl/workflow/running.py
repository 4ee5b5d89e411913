"""`build` and `solve`: from what a user gives to a problem, and on to a result."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dieter_dsl import solvers
from dieter_dsl.results import Result
from dieter_dsl.workflow.options import DEFAULT_SOLVER, EXPLAIN_SECONDS, Progress, RunOptions
from dieter_dsl.workflow.preparing import model_for, prepare
from dieter_dsl.workflow.problem import SOLVE_HEADROOM, Problem
from dieter_dsl.workflow.verifying import check_options, verified


def build(
    case: Any = None,
    model: Any = "dieter",
    *,
    variants: Sequence[Any] = (),
    case_variants: bool = True,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    hours: int | None = None,
    resolution: float | str | None = None,
    start: int | str | date | None = None,
    periods: Any = None,
    period_length: float | str | None = None,
    fix: Result | str | os.PathLike[str] | None = None,
    solver: str = DEFAULT_SOLVER,
    options: Mapping[str, object] | None = None,
    allow_large: bool = False,
    progress: Progress | None = None,
) -> Problem:
    """Reads a case, compiles the model for it, and loads the solver.

    `case` is a folder, a workbook or a mapping of tables. `tables` and `settings` override it.
    `model` and `variants` are what `load_model` takes. The variants that the case names apply too,
    unless `case_variants` is false.
    """
    # It may only be written to a file, so it needs no memory to spare.
    return problem_for(RunOptions.among(locals()), progress, headroom=1)


def solve(
    case: Any = None,
    model: Any = "dieter",
    *,
    variants: Sequence[Any] = (),
    case_variants: bool = True,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    hours: int | None = None,
    resolution: float | str | None = None,
    start: int | str | date | None = None,
    periods: Any = None,
    period_length: float | str | None = None,
    fix: Result | str | os.PathLike[str] | None = None,
    verify: bool = False,
    refine: int = 0,
    solver: str = DEFAULT_SOLVER,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    explain_time: float = EXPLAIN_SECONDS,
    allow_large: bool = False,
    progress: Progress | None = None,
) -> Result:
    """`build`, then solve."""
    chosen = RunOptions.among(locals())
    return run(problem_for(chosen, progress), chosen, progress)


def problem_for(
    options: RunOptions, progress: Progress | None = None, headroom: float = SOLVE_HEADROOM
) -> Problem:
    solvers.prepare(options.solver)
    started, model = time.perf_counter(), model_for(options)
    check_options(model, options)
    if progress:
        progress("reading the case")
    loaded = replace(options, model=model, variants=())  # an update runs no model file again
    problem = Problem(*prepare(model, options), loaded, progress, headroom=headroom)
    problem.build_seconds = time.perf_counter() - started
    return problem


def run(problem: Problem, options: RunOptions, progress: Progress | None = None) -> Result:
    """Solves as the options say. Every command and study solves through this."""
    result = problem.solve(
        time_limit=options.time_limit, explain_time=options.explain_time, progress=progress
    )
    if not (options.verify or options.refine):
        return result

    def solve_once(changed: RunOptions) -> Result:
        changed = replace(changed, verify=False, refine=0)
        return run(problem_for(changed, progress), changed, progress)

    return verified(result, options, solve_once, progress or (lambda _: None))
