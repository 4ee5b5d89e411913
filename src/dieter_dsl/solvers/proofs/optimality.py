"""Checks that values and duals prove an optimum of the whole program."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.proofs.violation import largest_violation
from dieter_dsl.solvers.solution import Solution

Point = tuple[Floats, Floats, Floats]
"""Values, duals and reduced costs."""

TOLERANCE = 1e-6


def matrix_of(program: Program) -> sparse.csr_array:
    shape = program.row_count, program.column_count
    return sparse.csr_array((program.coefficients, program.columns, program.starts), shape=shape)


def typical(numbers: Floats) -> float:
    """The geometric mean of the sizes that are not zero, or 1 if all are."""
    sizes = np.abs(numbers[numbers != 0])
    return float(np.exp(np.log(sizes).mean())) if len(sizes) else 1.0


def is_feasible(program: Program, values: Floats) -> bool:
    """With integer variables a narrow miss has no certificate, so it must not pass as rounding."""
    if not largest_violation(program, values).relative <= TOLERANCE:
        return False
    if not program.integer.any():
        return True
    matrix = matrix_of(program)
    activity, leeway = matrix @ values, TOLERANCE + 1e-10 * (abs(matrix) @ abs(values))
    misses = np.maximum(program.row_lower - activity, activity - program.row_upper)
    return bool((misses <= leeway).all())


def is_optimal(program: Program, solution: Solution) -> bool:
    return optimality_error(program, solution.point) <= TOLERANCE


def optimality_error(program: Program, point: Point) -> float:
    """The largest relative error in feasibility, in the duals, and in the bound that they prove."""
    values, duals, reduced_costs = point
    matrix = matrix_of(program)
    # Duals are measured against the costs around them, or failing that against a typical cost.
    floor = typical(program.cost)
    sizes = np.maximum(floor, np.abs(program.cost) + np.abs(duals) @ abs(matrix))
    errors = [
        largest_violation(program, values).relative,
        np.abs((program.cost - duals @ matrix - reduced_costs) / sizes).max(initial=0),
    ]
    objective, bound = float(program.cost @ values), 0.0
    for slopes, levels, lower, upper, scale in (
        (duals, matrix @ values, program.row_lower, program.row_upper, floor),
        (reduced_costs, values, program.column_lower, program.column_upper, sizes),
    ):
        side = np.where((slopes > 0) != program.maximize, lower, upper)
        absent = np.isinf(side)
        errors.append(np.abs(slopes / scale)[absent].max(initial=0))
        bound += float(slopes @ np.where(absent, levels, side))
    errors.append(abs(objective - bound) / max(1.0, abs(objective + program.offset)))
    return float(np.nan_to_num(errors, nan=np.inf).max())
