"""The answers that are plain to see. Solvers disagree about these programs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dieter_dsl.compiler.program import Flags, Floats, Program
from dieter_dsl.solvers.solution import Solution

SLACK = 1e-7


class Inspection:
    def apply(self, program: Program) -> Program | Solution:
        empty = program.starts[1:] == program.starts[:-1]
        if (
            (program.row_lower[empty] > SLACK).any()
            or (program.row_upper[empty] < -SLACK).any()
            or crossed(program.row_lower, program.row_upper).any()
            or crossed(program.column_lower, program.column_upper).any()
        ):
            return Solution("infeasible", algorithm="inspection")
        if program.column_count == 0:
            none, duals = np.zeros(0), np.zeros(program.row_count)
            return Solution("optimal", None, none, duals, none, algorithm="inspection")
        return program

    def invert(self, solution: Solution) -> Solution:
        return solution


def crossed(lower: Floats, upper: Floats) -> Flags:
    """Where a lower limit is above its upper one by more than rounding."""
    crosses = lower > upper + SLACK
    crosses[crosses] = lower[crosses] - upper[crosses] > 1e-14 * abs(upper[crosses])
    return crosses


def with_whole_bounds(program: Program) -> Program:
    """The same program, with the bounds of integer columns rounded inwards."""
    lower, upper, slack = program.column_lower, program.column_upper, 1e-6  # as HiGHS allows
    return replace(
        program,
        column_lower=np.where(program.integer, np.ceil(lower - slack), lower),
        column_upper=np.where(program.integer, np.floor(upper + slack), upper),
    )
