"""A program as `min c·x` with `Ax = b` and `x ≥ 0`, scaled, and the way back."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.proofs.optimality import matrix_of, typical

SCALING_PASSES = 6


class StandardForm:
    """Columns come in three runs: with both bounds, with a lower bound only, and free."""

    def __init__(self, program: Program) -> None:
        matrix = matrix_of(program)
        self._sign = -1.0 if program.maximize else 1.0
        self._ranged = program.row_lower < program.row_upper
        self._width = program.column_count
        rows, columns = _scales(matrix)
        # A row with a range gets a column for its activity.
        slacks = -sparse.eye_array(program.row_count, format="csc")[:, self._ranged]
        matrix = sparse.hstack([matrix, slacks], format="csc")
        columns = np.append(columns, 1 / rows[self._ranged])
        lower = np.append(program.column_lower, program.row_lower[self._ranged])
        upper = np.append(program.column_upper, program.row_upper[self._ranged])
        cost = np.append(self._sign * program.cost, np.zeros(slacks.shape[1]))

        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        columns[has_upper & ~has_lower] *= -1
        self._origin = np.where(has_lower, lower, np.where(has_upper, upper, 0))
        self._order = np.argsort(2 - has_lower - has_upper, kind="stable")
        self.bounded = int((has_lower | has_upper).sum())
        """The number of columns that are not free."""
        boxed = self._order[: (has_lower & has_upper).sum()]

        b = rows * (np.where(self._ranged, 0, program.row_lower) - matrix @ self._origin)
        widths = (upper - lower)[boxed] / columns[boxed]
        size, price = typical(b if b.any() else widths), typical(cost * columns)
        self.matrix = sparse.csr_array(
            (sparse.diags_array(rows) @ matrix @ sparse.diags_array(columns))[:, self._order]
        )
        self.b: Floats = b / size
        self.c: Floats = (cost * columns)[self._order] / price
        self.upper: Floats = widths / size
        self.offset = float(cost @ self._origin + self._sign * program.offset) / (size * price)
        self.row_units: Floats = rows / size
        """What one unit of each of the program's rows has become."""
        self.objective_unit = 1 / (size * price)
        self._columns, self._size, self._price = columns, size, price

    def restore(self, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The program's values, duals and reduced costs."""
        values, reduced_costs = np.empty((2, len(x)))
        values[self._order], reduced_costs[self._order] = x, z
        values = self._origin + values * self._columns * self._size
        reduced_costs *= self._sign * self._price / self._columns
        duals = y * self.row_units * (self._sign * self._size * self._price)
        duals[self._ranged] = reduced_costs[self._width :]  # the same, but never of the wrong sign
        return values[: self._width], duals, reduced_costs[: self._width]


def _scales(matrix: sparse.csr_array) -> tuple[Floats, Floats]:
    """Factors that bring each row's and each column's geometric mean near 1."""
    marks, logs = matrix.copy(), matrix.copy()
    marks.data[:], logs.data = 1.0, np.log(np.abs(matrix.data))
    row_sums, row_counts = logs.sum(axis=1), marks.sum(axis=1).clip(1)
    column_sums, column_counts = logs.sum(axis=0), marks.sum(axis=0).clip(1)
    columns = np.zeros(matrix.shape[1])
    for _ in range(SCALING_PASSES):
        rows = -(row_sums + marks @ columns) / row_counts
        columns = -(column_sums + rows @ marks) / column_counts
    return np.exp(rows), np.exp(columns)
