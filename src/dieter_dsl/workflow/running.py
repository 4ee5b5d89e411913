"""`build` and `solve`: from what a user gives to a problem, and on to a result."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dieter_dsl import solvers
from dieter_dsl.data.loading import CaseSource
from dieter_dsl.results import Result
from dieter_dsl.workflow.options import (
    DEFAULT_SOLVER,
    EXPLAIN_SECONDS,
    ModelSource,
    Progress,
    RunOptions,
    VariantSource,
)
from dieter_dsl.workflow.preparing import model_for, prepare
from dieter_dsl.workflow.problem import SOLVE_HEADROOM, Problem
from dieter_dsl.workflow.verifying import check_options, verified


def build(
    case: CaseSource = None,
    model: ModelSource = "dieter",
    *,
    variants: Sequence[VariantSource] = (),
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

    The arguments are those of `solve`, less the four that concern solving: `Problem.solve` takes
    `time_limit` and `explain_time`, and only `solve` takes `verify` and `refine`.

    >>> from dieter_dsl import build
    >>> problem = build("transport", "transport")
    >>> problem.write("shipping.lp")
    >>> problem.solve().status
    'optimal'
    """
    # It may only be written to a file, so it needs no memory to spare.
    return problem_for(RunOptions.among(locals()), progress, headroom=1)


def solve(
    case: CaseSource = None,
    model: ModelSource = "dieter",
    *,
    variants: Sequence[VariantSource] = (),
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
    """Solves a model for a case. Bad input raises a `DieterError`; no optimum is only a status.

    What is solved:

    - `case`: a folder, a workbook, a mapping of tables by name, or a shipped case's name.
    - `model`, `variants`: what `load_model` takes. The variants that the case names apply too,
      unless `case_variants` is false.
    - `tables`, `settings`: override the case's, by name.
    - `fix`: a result or its folder, whose capacities are held.

    On which steps:

    - `hours`: keeps that many, from the first or from `start`, which is a step or a date.
    - `resolution`: merges them into blocks, such as "6h".
    - `periods`: a number of typical days, or a table of your own; `period_length` gives them
      another length. `verify` checks their plan on every step, and `refine` adds the periods in
      which that check loses load, for up to so many rounds.

    How:

    - `solver`, `options`: its name, and its own options.
    - `time_limit`: in seconds. `explain_time` more may go to saying why there is no optimum.
    - `allow_large`: goes on even if the model seems too large for the memory.
    - `progress`: a function that is given a line of text at each stage, such as `print`.

    >>> from dieter_dsl import solve
    >>> result = solve("example", hours=4, settings={"co2_price": 100})
    >>> result.status, result.value("TechCapacity").columns
    ('optimal', ['Tech', 'value'])
    """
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
