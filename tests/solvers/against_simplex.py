"""Compares the package's own method with HiGHS's simplex method."""

from dataclasses import replace

import numpy as np
import pytest
from solvers.programs import INF, program

from dieter_dsl.solvers import load
from dieter_dsl.solvers.proofs.optimality import typical

OWN = {"solver": "dieter-ipm", "run_crossover": "off"}


def awkward_program(seed):
    """Whole numbers with many ties, rows that repeat others, a long column, and uneven units."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(25, 80, 2)
    matrix = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < 0.1) * 1.0
    matrix[:, 0] = rng.integers(-1, 2, rows)
    matrix[-3:] = matrix[:3] + matrix[3:6]
    point = rng.integers(0, 3, columns) * 1.0

    def limits(centre):
        below, above = rng.choice([0, 1, INF], (2, len(centre)), p=[0.4, 0.2, 0.4])
        pull = rng.integers(0, 3, (2, len(centre)))
        return centre - below, centre + above, pull[0] * (below < INF) - pull[1] * (above < INF)

    (lower, upper, reduced_costs), (low, high, duals) = limits(point), limits(matrix @ point)
    by_row, by_column = (10 ** rng.uniform(-2, 2, count) for count in matrix.shape)
    table = zip(low * by_row, matrix * by_row[:, None] * by_column, high * by_row, strict=True)
    cost = (duals @ matrix + reduced_costs) * by_column
    return program(cost, list(table), lower / by_column, upper / by_column)


def compare(problem, rows_to_try, until_unique=False):
    """Checks the objective and some duals. Whether HiGHS took over, and how many were unique.

    A dual lies between the simplex method's duals for a slightly lower and a slightly higher
    limit. Where those two agree it is unique, and must be the same.
    """
    ours = load(problem, options=OWN).solve(300)
    simplex = load(problem, options={"solver": "simplex"})
    theirs = simplex.solve(300)
    assert ours.status == theirs.status == "optimal"
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-7, abs=1e-6)

    def dual_after(row, shift):
        lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
        size = max(1, min(abs(lower[row]), abs(upper[row])))
        lower[row], upper[row] = lower[row] + shift * size, upper[row] + shift * size
        assert simplex.update(replace(problem, row_lower=lower, row_upper=upper))
        found = simplex.solve(300)
        if found.status == "optimal":
            return found.duals[row]
        return np.sign(-shift if problem.maximize else shift) * INF

    unique = 0
    for tried, row in enumerate(np.random.default_rng(0).permutation(np.flatnonzero(theirs.duals))):
        if tried >= rows_to_try and (unique or not until_unique):
            break
        low, high = sorted([dual_after(row, -1e-3), dual_after(row, 1e-3)])
        margin = 1e-4 * max(abs(theirs.duals[row]), typical(problem.cost))
        assert low - margin <= ours.duals[row] <= high + margin
        unique += high - low < margin
    return ours.algorithm not in ("dieter-ipm", "presolve"), unique
