"""Finds the binary variables of piecewise-linear functions that a solver has no need of.

Without them, a function's value may lie anywhere in the convex hull of its points. For a convex
function that is on or above it. If a lower value never costs more and never breaks a row, then any
such point is as good as the one on the curve, so the relaxation is exact. Likewise if concave.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.lookups import locate
from dieter_dsl.compiler.program import Block, Program
from dieter_dsl.compiler.sets import domain_grid
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.language.curves import Joints, joints_in

ROUNDING = 1e-12
"""Slopes that differ by less than this share are equal."""


def needless_binaries(evaluator: Evaluator, program: Program) -> Iterator[Array]:
    """Their columns, for each function in turn."""
    for joints in joints_in(evaluator.model):
        if program.variables[joints.binary.name].size:
            yield _needless(evaluator, program, joints)


def _needless(evaluator: Evaluator, program: Program, joints: Joints) -> Array:
    grid = domain_grid(evaluator, joints.binary)

    def spread(array: Array) -> Array:
        return np.broadcast_to(array, grid.shape).ravel()

    before, after = (spread(evaluator.value(slope, grid)) for slope in joints.slopes)
    noise = ROUNDING * np.maximum(abs(before), abs(after))
    cell = spread(sum(locate(evaluator, joints.value, grid)[0], np.zeros((1, 1), int)))
    values = program.variables[joints.value.name]
    is_convex = np.bincount(cell, after < before - noise, values.size) == 0
    is_concave = np.bincount(cell, after > before + noise, values.size) == 0
    may_fall, may_rise = _harmless_moves(program, values, program.constraints[joints.row])
    is_exact = (is_convex & (may_fall | is_concave)) | (is_concave & may_rise)
    return program.variables[joints.binary.name].start + np.flatnonzero(is_exact[cell])


def _harmless_moves(program: Program, values: Block, own_rows: Block) -> tuple[Array, Array]:
    """For each column, whether lowering it does no harm outside its own row; and raising it."""
    entries = np.flatnonzero(
        (program.columns >= values.start) & (program.columns < values.span.stop)
    )
    rows = np.searchsorted(program.starts, entries, "right") - 1
    is_other = (rows < own_rows.start) | (rows >= own_rows.span.stop)
    entries, rows = entries[is_other], rows[is_other]
    columns, is_positive = (
        program.columns[entries] - values.start,
        program.coefficients[entries] > 0,
    )
    has_lower, has_upper = (
        np.isfinite(program.row_lower[rows]),
        np.isfinite(program.row_upper[rows]),
    )
    stops_fall = np.bincount(columns, np.where(is_positive, has_lower, has_upper), values.size)
    stops_rise = np.bincount(columns, np.where(is_positive, has_upper, has_lower), values.size)
    cost = -program.cost[values.span] if program.maximize else program.cost[values.span]
    return (cost >= 0) & (stops_fall == 0), (cost <= 0) & (stops_rise == 0)
