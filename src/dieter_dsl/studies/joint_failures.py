"""Says why the years of a pathway have no optimum when they are solved together."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dieter_dsl.compiler.program import block_at
from dieter_dsl.compiler.rows import row_text
from dieter_dsl.data import Case
from dieter_dsl.errors import SolverError
from dieter_dsl.language import Model
from dieter_dsl.solvers import Solution
from dieter_dsl.studies.stacking import Stack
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
    from dieter_dsl.solvers.conflicts.runaway import find_ray
    from dieter_dsl.solvers.conflicts.search import find_conflict
    from dieter_dsl.solvers.watch import OutOfTime, Watch
    from dieter_dsl.workflow.explanation import explain

    program, status, ray = stack.program, solution.status, solution.ray
    watch = Watch(seconds, progress)
    with suppress(OutOfTime, SolverError):
        if status == "unbounded" and ray is None:
            ray = find_ray(program, watch)
        if status == "unbounded" and ray is not None:
            columns = abs(ray).argsort()[::-1][:MOST_ROWS]
            names = [program.name_at(program.variables, j) for j in columns if ray[j]]
            text = f"These can move without end, and so can the objective: {', '.join(names)}."
            return {"text": text, "constraints": []}
        if status == "infeasible" and (conflict := find_conflict(program, watch, ray)):
            rows = conflict.part.rows.tolist()
            owners = [
                y
                for y, span in stack.rows.items()
                if any(span.start <= r < span.stop for r in rows)
            ]
            if len(owners) == 1:
                (year,) = owners
                alone = explain(*years[year], stack.programs[year], status, seconds, progress)
                if alone["constraints"]:
                    return alone | {
                        "text": f"{year} fails whatever is built before.\n{alone['text']}"
                    }
            lines = [row_text(program, row) for row in rows[:MOST_ROWS]]
            lines += [f"and {len(rows) - MOST_ROWS:,} more"] if len(rows) > MOST_ROWS else []
            bounded = [*conflict.part.lower, *conflict.part.upper] if not rows else []
            lines += [f"the bounds of {program.name_at(program.variables, j)}" for j in bounded[:1]]
            names = list(dict.fromkeys(block_at(program.constraints, row).name for row in rows))
            text = "\n  ".join(["With the variables' bounds, these cannot hold together:", *lines])
            return {"text": text, "constraints": [{"name": name} for name in names]}
    return None
