"""Says how good a short run is: its capacities are operated in every step that it stands for."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import polars as pl

from dieter_dsl.data.steps import refuse_option
from dieter_dsl.language import Model
from dieter_dsl.language import components as parts
from dieter_dsl.results import Result
from dieter_dsl.results.figures import NOISE
from dieter_dsl.results.tables import VALUE
from dieter_dsl.results.times import time_axis
from dieter_dsl.workflow.fixing import with_capacities_held
from dieter_dsl.workflow.options import Progress, RunOptions

Solve = Callable[[RunOptions], Result]
ADDED_IN_A_ROUND = 3
# A period that loses a smaller share of the worst one's load is not worth its steps.
_WORTH_ADDING = 0.01


def check_options(model: Model, options: RunOptions) -> None:
    """Before anything is solved."""
    if (
        isinstance(options.refine, bool)
        or not isinstance(options.refine, int)
        or options.refine < 0
    ):
        refuse_option("refine", f"{options.refine!r} is no number of rounds.", "give 1 or more.")
    if options.refine and not isinstance(options.periods, int):
        refuse_option("refine", "it adds to the periods that are chosen.", "give --periods N.")
    if options.refine and not (model.with_role("shortfall") or model.heading.shortfall):
        fix = 'declare a Variable with role="shortfall", or use --verify.'
        refuse_option("refine", "the model has no way to lose load.", fix)
    if options.verify or options.refine:
        if all(getattr(options, n) is None for n in ("periods", "resolution", "hours", "start")):
            what = "every step is solved already, so there is no short run to check."
            refuse_option("verify", what, "add --periods 24, or leave it out.")
        with_capacities_held(model)


def verified(result: Result, options: RunOptions, solve: Solve, say: Progress) -> Result:
    """The result with its `verification`; or that of the last round, if periods are added."""
    for rounds_left in range(options.refine, -1, -1):
        if not (best := result.incumbent or result).manifest["tables"]:
            break
        say("operating its capacities in every step")
        check = solve(_on_every_step(best, options))
        record = _record(best, check.incumbent or check)
        result.manifest["verification"] = best.manifest["verification"] = record
        known = {period + 1 for period in options.kept_periods}
        worst = [period for period in record["periods_that_lose_load"] if period not in known]
        if not (rounds_left and worst):
            break
        added = worst[:ADDED_IN_A_ROUND]
        say(f"solving again with the periods {', '.join(map(str, added))}, which lose load")
        kept = (*options.kept_periods, *(period - 1 for period in added))
        result = solve(options := replace(options, kept_periods=kept))
    return result


def _on_every_step(result: Result, options: RunOptions) -> RunOptions:
    """Typical periods stand for the window that they were chosen from; a window for all."""
    model, variants = result.model, tuple(options.variants)
    shortfall = model.heading.shortfall
    if shortfall and not model.with_role("shortfall"):
        variants += () if shortfall in result.manifest["variants"] else (shortfall,)
    window: Any = {} if options.periods is not None else {"hours": None, "start": None}
    short: Any = dict.fromkeys(("periods", "period_length", "resolution"))
    return replace(options, variants=variants, fix=result, kept_periods=(), **window, **short)


def _record(short: Result, check: Result) -> dict[str, Any]:
    record: dict[str, Any] = {
        "status": check.status,
        "objective": check.objective,
        "lost_load": None,
        "periods_that_lose_load": [],
        "figures": {},
        "explanation": check.explanation,
        "solve_s": check.manifest["solve_s"],
    }
    if check.objective is None:
        return record
    for report in short.model.as_written.all(parts.ReportDef):
        if not report.indices and report.name in check.model:
            both = {"short": short, "every_step": check}
            totals = {name: _weighted(run, report.name)[VALUE] for name, run in both.items()}
            if not any(total.has_nulls() for total in totals.values()):
                record["figures"][report.name] = {n: float(t.sum()) for n, t in totals.items()}
    if variables := [v.name for v in check.model.with_role("shortfall")]:
        record["lost_load"], record["short_lost_load"] = (
            sum(float(_weighted(run, name)[VALUE].sum()) for name in variables if name in run.model)
            for run in (check, short)
        )
        record["lost_load_unit"] = check.unit(variables[0])
        if periods := short.manifest["periods"]:
            record["periods_that_lose_load"] = _losing_periods(check, variables, periods)
    return record


def _weighted(result: Result, name: str) -> pl.DataFrame:
    """A table, with each value times the weights of its step and of its added indices."""
    table, model = result.value(name), result.model
    added = model.components[name].added
    weights = [i.weight for i in model.added_indices if i.weight and i.over in added]
    weights += [weight.name for weight in model.with_role("weight") if time_axis(model, name)]
    for weight in weights:
        factors = result.value(weight).rename({VALUE: "#weight"})
        table = table.join(factors, factors.columns[:-1], maintain_order="left")
        table = table.with_columns(pl.col(VALUE) * pl.col("#weight")).drop("#weight")
    return table


def _losing_periods(check: Result, variables: list[str], periods: dict[str, Any]) -> list[int]:
    """The worst first, counted from 1."""
    lost: dict[int, float] = {}
    for name in variables:
        if not (axis := time_axis(check.model, name)):
            continue
        key, steps = axis
        assert steps.step is not None
        length = round(periods["hours"] / check.scalar(steps.step.name))
        by_step = _weighted(check, name).group_by(key, maintain_order=True).agg(pl.sum(VALUE))
        for place, amount in enumerate(by_step[VALUE]):
            lost[place // length + 1] = lost.get(place // length + 1, 0) + amount
    least = max(math.sqrt(NOISE), _WORTH_ADDING * max(lost.values(), default=0))
    return sorted((period for period in lost if lost[period] > least), key=lambda p: -lost[p])
