"""Says why the years of a pathway have no optimum when they are solved together."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dieter_dsl.compiler.program import Floats, Program, block_at
from dieter_dsl.compiler.rows import row_text
from dieter_dsl.data import Case
from dieter_dsl.errors import SolverError
from dieter_dsl.language import Model
from dieter_dsl.solvers import Solution
from dieter_dsl.solvers.conflicts.runaway import find_ray
from dieter_dsl.solvers.conflicts.search import Conflict, find_conflict
from dieter_dsl.solvers.watch import OutOfTime, Watch
from dieter_dsl.studies.stacking import Stack
from dieter_dsl.workflow.explanation import explain
from dieter_dsl.workflow.options import Progress

MOST_ROWS = 12


def explain_jointly(
    stack: Stack,
    years: Mapping[int, tuple[Model, Case]],
    solution: Solution,
    seconds: float,
    progress: Progress,
) -> dict[str, Any] | None:
    """As for a single solve if one year is at fault; else the rows that conflict across years."""
    program, ray, watch = stack.program, solution.ray, Watch(seconds, progress)
    conflict = None
    with suppress(OutOfTime, SolverError):
        if solution.status == "unbounded":
            return _runaway(program, find_ray(program, watch) if ray is None else ray)
        if solution.status == "infeasible":
            conflict = find_conflict(program, watch, ray)
    if conflict is None:
        return None
    rows = conflict.part.rows
    owners = [
        y for y, span in stack.rows.items() if ((span.start <= rows) & (rows < span.stop)).any()
    ]
    if len(owners) == 1:
        (year,) = owners
        alone = explain(*years[year], stack.programs[year], solution.status, seconds, progress)
        if alone["constraints"]:
            return alone | {"text": f"{year} fails whatever is built before.\n{alone['text']}"}
    return _across_years(program, conflict)


def _runaway(program: Program, ray: Floats | None) -> dict[str, Any] | None:
    if ray is None:
        return None
    columns = abs(ray).argsort()[::-1][:MOST_ROWS]
    names = ", ".join(program.name_at(program.variables, j) for j in columns if ray[j])
    return {
        "text": f"These can move without end, as can the objective: {names}.",
        "constraints": [],
    }


def _across_years(program: Program, conflict: Conflict) -> dict[str, Any]:
    if not (rows := conflict.part.rows.tolist()):
        name = program.name_at(program.variables, conflict.part.lower[0])
        return {"text": f"No value of {name} lies within its bounds.", "constraints": []}
    lines = ["With the variables' bounds, these cannot hold together:"]
    lines += [f"  {row_text(program, row)}" for row in rows[:MOST_ROWS]]
    if len(rows) > MOST_ROWS:
        lines.append(f"  and {len(rows) - MOST_ROWS:,} more")
    names = dict.fromkeys(block_at(program.constraints, row).name for row in rows)
    return {"text": "\n".join(lines), "constraints": [{"name": name} for name in names]}
