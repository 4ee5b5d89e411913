"""The duals of rows in which nothing is going on, for a change in one direction.

If all the variables of a binding row rest on a bound, its dual is not unique: with no load, one
more MWh has a cost and one less saves nothing, and a solver may give anything in between. A small
program finds the cheapest way to move from the optimum, so that the row's right-hand side can move.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from dieter_dsl.compiler.program import Flags, Floats, Program

AT_BOUND = 1e-6
# Nonzeros times the number of programs that are solved. Beyond it, rows that compete move together.
MOST_WORK = 4_000_000
LEAST_SIZE = 5_000


def one_sided_duals(
    program: Program, values: Floats, duals: Floats, rows: slice, direction: int
) -> Floats:
    """`duals`, with those of `rows` for a right-hand side that rises (1) or falls (-1).

    It is NaN where the right-hand side cannot move that way.
    """
    at_lower, at_upper = (_near(values, b) for b in (program.column_lower, program.column_upper))
    resting = at_lower | at_upper | (np.abs(values) <= AT_BOUND)
    starts = program.starts[rows.start : rows.stop + 1]
    moving = np.cumsum(np.append(0, ~resting[program.columns[starts[0] : starts[-1]]]))
    idle = rows.start + np.flatnonzero(np.diff(moving[starts - starts[0]]) == 0)
    if not len(idle):
        return duals
    moves = _Moves(program, values, duals, at_lower, at_upper)
    asked = idle[moves.binding[idle]]
    if not len(asked):
        return duals
    # In a large program, only the duals of other idle rows are taken to be in doubt.
    is_small = len(asked) * max(program.nonzero_count, LEAST_SIZE) <= MOST_WORK
    in_doubt = moves.binding & (is_small | (abs(moves.matrix) @ (~resting).astype(float) == 0))
    found = duals.copy()
    found[asked] += moves.sense * direction * moves.extra_costs(asked, in_doubt, direction)
    return found


def _near(numbers: Floats, bounds: Floats) -> Flags:
    return np.asarray(np.isclose(numbers, bounds, rtol=1e-9, atol=AT_BOUND))


class _Moves:
    """The ways in which an optimum can move, and what each costs beyond what its duals say."""

    def __init__(
        self, program: Program, values: Floats, duals: Floats, at_lower: Flags, at_upper: Flags
    ) -> None:
        from scipy import sparse

        shape = program.row_count, program.column_count
        self.matrix = sparse.csr_array(
            (program.coefficients, program.columns, program.starts), shape
        )
        self.sense = -1 if program.maximize else 1
        activity = self.matrix @ values
        on_lower, on_upper = _near(activity, program.row_lower), _near(activity, program.row_upper)
        is_equation = program.row_lower == program.row_upper
        self.binding: Flags = on_lower | on_upper | is_equation
        # Each row's activity counts as one more column, after the variables.
        self.can_fall = ~np.concatenate([at_lower, on_lower | is_equation])
        self.can_rise = ~np.concatenate([at_upper, on_upper | is_equation])
        costs = self.sense * np.concatenate([program.cost - self.matrix.T @ duals, duals])
        # The solver's noise must not let a move pay.
        self.costs = np.clip(
            costs, np.where(self.can_rise, 0, -np.inf), np.where(self.can_fall, 0, np.inf)
        )

    def extra_costs(self, asked: Any, in_doubt: Flags, direction: int) -> Floats:
        from scipy import optimize, sparse
        from scipy.sparse.csgraph import connected_components

        slack = sparse.eye_array(len(in_doubt), format="csr")
        rows = np.flatnonzero(in_doubt)
        matrix = sparse.hstack([self.matrix[rows], -slack[rows]], format="csr")
        matrix = matrix @ sparse.diags_array((self.can_fall | self.can_rise).astype(float))
        links = sparse.block_array([[None, matrix], [matrix.T, None]])
        groups = connected_components(links, directed=False)[1][: len(rows)]
        needed = np.isin(groups, groups[np.searchsorted(rows, asked)])
        matrix, rows, groups = matrix[needed], rows[needed], groups[needed]
        columns, places = np.unique(matrix.indices), np.searchsorted(rows, asked)

        # A move that is impossible is made up for at a price far above all others.
        penalty = 1e6 * max(1.0, float(np.abs(self.costs[columns]).max(initial=0)))
        failure = sparse.eye_array(len(rows), format="csc")[:, places] * direction
        lower = np.append(np.where(self.can_fall[columns], -np.inf, 0), np.zeros(len(asked)))
        upper = np.append(np.where(self.can_rise[columns], np.inf, 0), np.full(len(asked), np.inf))
        costs = np.append(self.costs[columns], np.full(len(asked), penalty))
        matrix = sparse.hstack([matrix[:, columns], failure], format="csc")

        order = np.argsort(groups[places], kind="stable")
        ranked = groups[places][order]
        turns = np.empty(len(asked), int)
        turns[order] = np.arange(len(asked)) - np.searchsorted(ranked, ranked)
        turns %= max(1, MOST_WORK // max(matrix.nnz, LEAST_SIZE))
        extra = np.full(len(asked), math.nan)
        for turn in range(turns.max() + 1):
            moved, sides = turns == turn, np.zeros(len(rows))
            sides[places[moved]] = direction
            best = optimize.linprog(costs, A_eq=matrix, b_eq=sides, bounds=np.c_[lower, upper])
            if best.success:
                extra[moved] = direction * best.eqlin.marginals[places[moved]]
        return np.where(extra < penalty / 2, extra, math.nan)
