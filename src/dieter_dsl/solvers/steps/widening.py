"""Gives each row the leeway that rounding takes from it.

A solver's tolerance is absolute. In a row whose terms are 1e12, one rounding is a thousand times
that tolerance, and can shut out every solution.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.magnitudes import INFINITE
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.solution import Solution

UNNOTICED = 1e-9


class Widening:
    def __init__(self, share: float) -> None:
        """`share` is of the size that the numbers in a row can have."""
        self._share = share

    def apply(self, program: Program) -> Program | Solution:
        rows = _sizes(program.row_lower, program.row_upper)
        columns = _sizes(program.column_lower, program.column_upper)
        leeway = self._share * (rows + abs(matrix_of(program)) @ columns)
        if leeway.max(initial=0) < UNNOTICED:
            return Solution("error")
        return replace(
            program, row_lower=program.row_lower - leeway, row_upper=program.row_upper + leeway
        )

    def invert(self, solution: Solution) -> Solution:
        return solution


def _sizes(lower: Floats, upper: Floats) -> Floats:
    limits = abs(np.array([lower, upper]))
    sizes: Floats = np.where(limits < INFINITE, limits, 0).max(axis=0)
    return sizes
