"""A program as `min c·x` with `Ax = b` and `x ≥ 0`, scaled, and the way back."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.proofs.optimality import matrix_of, typical
from dieter_dsl.solvers.solution import Solution

SCALING_PASSES = 6


@dataclass(frozen=True)
class StandardProgram:
    """Columns come in three runs: free, with a lower bound only, and with both bounds."""

    matrix: sparse.csc_array
    b: Floats
    c: Floats
    free: int
    """The length of the first run."""
    upper: Floats
    """The upper bounds of the last run."""
    offset: float
    row_units: Floats
    """What one unit of each of the original rows has become."""
    objective_unit: float


class StandardForm:
    """The step that gives each row with a range a column, and shifts and scales all columns."""

    def apply(self, program: Program) -> StandardProgram:
        matrix = matrix_of(program)
        self._sign = -1.0 if program.maximize else 1.0
        self._ranged = program.row_lower < program.row_upper
        self._width = program.column_count
        rows, columns = _scales(matrix)
        slacks = -sparse.eye_array(program.row_count, format="csc")[:, self._ranged]
        matrix = sparse.hstack([matrix.tocsc(), slacks], format="csc")
        columns = np.append(columns, 1 / rows[self._ranged])
        lower = np.append(program.column_lower, program.row_lower[self._ranged])
        upper = np.append(program.column_upper, program.row_upper[self._ranged])
        cost = np.append(self._sign * program.cost, np.zeros(slacks.shape[1]))

        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        columns[has_upper & ~has_lower] *= -1
        self._origin = np.where(has_lower, lower, np.where(has_upper, upper, 0))
        self._order = np.argsort(has_lower.astype(np.int8) + has_upper, kind="stable")
        boxed = has_lower & has_upper

        b = rows * (np.where(self._ranged, 0, program.row_lower) - matrix @ self._origin)
        widths = (upper - lower)[boxed] / columns[boxed]
        size, price = typical(b if b.any() else widths), typical(cost * columns)
        matrix.data *= rows[matrix.indices]
        matrix.data *= columns.repeat(np.diff(matrix.indptr))
        self._rows, self._columns, self._size, self._price = rows, columns, size, price
        return StandardProgram(
            matrix=matrix[:, self._order],
            b=b / size,
            c=(cost * columns)[self._order] / price,
            free=int((~has_lower & ~has_upper).sum()),
            upper=widths / size,
            offset=float(cost @ self._origin + self._sign * program.offset) / (size * price),
            row_units=rows / size,
            objective_unit=1 / (size * price),
        )

    def invert(self, solution: Solution) -> Solution:
        if solution.values is None:
            return solution
        x, y, z = solution.point
        values, reduced_costs = np.empty((2, len(x)))
        values[self._order], reduced_costs[self._order] = x, z
        values = self._origin + values * self._columns * self._size
        reduced_costs *= self._sign * self._price / self._columns
        duals = y * self._rows * (self._sign * self._price)
        duals[self._ranged] = reduced_costs[self._width :]  # the same, but never of the wrong sign
        own = slice(self._width)
        return replace(solution, values=values[own], duals=duals, reduced_costs=reduced_costs[own])


def _scales(matrix: sparse.csr_array) -> tuple[Floats, Floats]:
    """Factors that bring each row's and each column's geometric mean near 1."""
    height, width = matrix.shape
    pattern = matrix.indices, matrix.indptr
    marks = sparse.csr_array((np.ones(matrix.nnz), *pattern), matrix.shape)
    logs = sparse.csr_array((np.log(np.abs(matrix.data)), *pattern), matrix.shape)
    row_sums, row_counts = logs @ np.ones(width), np.diff(matrix.indptr).clip(1)
    column_sums, column_counts = np.ones(height) @ logs, (np.ones(height) @ marks).clip(1)
    columns = np.zeros(width)
    for _ in range(SCALING_PASSES):
        rows = -(row_sums + marks @ columns) / row_counts
        columns = -(column_sums + rows @ marks) / column_counts
    return np.exp(rows), np.exp(columns)
