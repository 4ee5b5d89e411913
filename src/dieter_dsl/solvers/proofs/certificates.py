"""Checks the evidence that a program is infeasible, or that its objective has no end."""

from __future__ import annotations

import numpy as np

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.magnitudes import INFINITE, is_small
from dieter_dsl.solvers.proofs.optimality import matrix_of, typical

ROUNDING = 1e-12
"""The share of a sum's terms that may be left over where they should cancel."""
REACH = 1e6
"""How many times its typical limit the values of a large program are taken to stay below."""


def proves_infeasible(program: Program, weights: Floats | None) -> bool:
    """Farkas's lemma: the rows, so weighted, ask for more than the bounds of the columns allow."""
    if weights is None or not np.isfinite(weights).all():
        return False
    matrix, weights = matrix_of(program), usable(program, weights)
    sides = np.where(weights > 0, program.row_lower, program.row_upper)
    asked = weights[weights != 0] * sides[weights != 0]
    pull = weights @ matrix
    pulled = abs(pull) > ROUNDING * (abs(weights) @ abs(matrix))
    bounds = np.where(pull > 0, program.column_upper, program.column_lower)[pulled]
    bounds = np.where(abs(bounds) < INFINITE, bounds, np.sign(bounds) * _reach(program))
    allowed = pull[pulled] * bounds
    size = abs(asked).sum() + abs(allowed).sum()
    return bool(asked.sum() - allowed.sum() > 10 * ROUNDING * size)


def usable(program: Program, weights: Floats) -> Floats:
    """`weights` without those on a side where the row has no limit."""
    sides = np.where(weights > 0, program.row_lower, program.row_upper)
    return np.where(abs(sides) < INFINITE, weights, 0)


def _reach(program: Program) -> float:
    """What stands in for an absent bound. The ray of an interior-point method is never exact."""
    if is_small(program):
        return INFINITE
    sides = program.row_lower, program.row_upper, program.column_lower, program.column_upper
    limits = np.concatenate([side[abs(side) < INFINITE] for side in sides])
    return REACH * max(1.0, typical(limits))


def proves_endless(program: Program, direction: Floats | None) -> bool:
    """Whether the objective improves along `direction`, and no row or bound ever stops it."""
    if direction is None:
        return False
    matrix = matrix_of(program)
    change, noise = matrix @ direction, ROUNDING * (abs(matrix) @ abs(direction))
    gains = program.cost * (direction if program.maximize else -direction)
    return bool(
        gains.sum() > ROUNDING * abs(gains).sum()
        and (program.row_upper[change > noise] >= INFINITE).all()
        and (program.row_lower[change < -noise] <= -INFINITE).all()
        and (program.column_upper[direction > 0] >= INFINITE).all()
        and (program.column_lower[direction < 0] <= -INFINITE).all()
    )
