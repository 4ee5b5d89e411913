"""Programs for the solver tests, and a check of optimality that needs no solver."""

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Block, Program
from dieter_dsl.solvers import largest_violation

INF = np.inf


def program(cost, rows=(), lower=0.0, upper=INF, integer=False, **fields):
    """A program from rows given as (lower, dense coefficients, upper)."""
    count = len(cost)
    matrix = np.array([row[1] for row in rows], float).reshape(len(rows), count)
    return Program(
        **{"maximize": False, "offset": 0.0, **fields},
        cost=np.array(cost, float),
        column_lower=np.full(count, lower, float),
        column_upper=np.full(count, upper, float),
        integer=np.full(count, integer, bool),
        row_lower=np.array([row[0] for row in rows], float),
        row_upper=np.array([row[2] for row in rows], float),
        starts=np.append(0, np.count_nonzero(matrix, axis=1).cumsum()).astype(np.int32),
        columns=matrix.nonzero()[1].astype(np.int32),
        coefficients=matrix[matrix != 0],
    )


def random_program(seed, rows=12, columns=16, density=0.3, **fields):
    """A program with every kind of row and bound, built round a point so that it has an optimum."""
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)
    point = rng.integers(-5, 6, columns).astype(float)

    def limits(centre):
        kind = rng.choice(5, len(centre), p=[0.3, 0.2, 0.25, 0.15, 0.1])
        below, above = rng.random((2, len(centre))) * 3 * (kind != 3)
        lower = np.where(np.isin(kind, (1, 4)), -INF, centre - below)
        upper = np.where(np.isin(kind, (0, 4)), INF, centre + above)
        pull = rng.random((2, len(centre)))
        return lower, upper, pull[0] * np.isfinite(lower) - pull[1] * np.isfinite(upper)

    lower, upper, reduced_costs = limits(point)
    row_lower, row_upper, duals = limits(matrix @ point)
    maximize = bool(seed % 2)
    cost = (duals @ matrix + reduced_costs) * (-1 if maximize else 1)
    table = list(zip(row_lower, matrix, row_upper, strict=True))
    return program(cost, table, lower, upper, maximize=maximize, offset=rng.normal(), **fields)


def badly_scaled(seed, integer=False):
    """A bounded program whose numbers span twelve powers of ten, and a point that it allows.

    Most rows and bounds are tight at the point, where rounding can make a solver see none.
    """
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 7), rng.integers(2, 7)

    def numbers(least, most, *shape):
        return rng.integers(1, 10, shape) * 10.0 ** rng.integers(least, most + 1, shape)

    matrix = numbers(-4, 4, rows, columns) * rng.choice([-1, 0, 1], (rows, columns))
    point = numbers(-2, 8, columns) * (rng.random(columns) < 0.85)
    whole = (rng.random(columns) < 0.5) & (point < 1e5) & integer
    point = np.where(whole, point.round(), point)
    upper = point + numbers(0, 6, columns) * (rng.random(columns) < 0.5)
    kind, level = rng.choice(3, rows), matrix @ point
    table = zip(
        np.where(kind == 1, -INF, level), matrix, np.where(kind == 2, INF, level), strict=True
    )
    cost = rng.integers(-9, 10, columns)
    return program(cost, list(table), 0.0, upper, whole, maximize=bool(seed % 2)), point


def hard_knapsack():
    """Good solutions come at once, and the proof takes hours."""
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 1000, (20, 150))
    worth = weights.mean(axis=0).round() + rng.integers(0, 500, 150)
    rows = [(-INF, row, row.sum() // 4) for row in weights]
    return program(worth, rows, upper=1, integer=True, maximize=True)


def plan_over_time(seed, steps=40, makers=4):
    """Capacities that limit every step, a store that links steps, and a budget over them all."""
    rng = np.random.default_rng(seed)
    each, total = (
        sparse.eye_array(steps),
        sparse.kron(np.ones((1, makers)), sparse.eye_array(steps)),
    )
    usable = sparse.block_diag(list(rng.random((makers, steps, 1)).round(1)))
    stored = 0.95 * sparse.eye_array(steps, k=-1) - each
    waste = np.repeat(rng.random(makers) * (np.arange(makers) > 0), steps)[None]
    matrix = sparse.block_array(
        [
            [sparse.eye_array(makers * steps), None, -usable, None],
            [None, each, None, -np.ones((steps, 1))],
            [total, stored, None, None],
            [waste, None, None, None],
        ],
        format="csr",
    )
    matrix.eliminate_zeros()
    matrix.sort_indices()
    demand, limits = rng.random(steps) * 1000 * (np.arange(steps) > 0), (makers + 1) * steps
    running = np.repeat(rng.random(makers + 1) * 50, steps)
    width = matrix.shape[1]
    return Program(
        maximize=False,
        offset=0.0,
        cost=np.append(running, rng.random(makers + 1) * 20 * steps),
        column_lower=np.zeros(width),
        column_upper=np.full(width, INF),
        integer=np.zeros(width, bool),
        row_lower=np.concatenate([np.full(limits, -INF), demand, [-INF]]),
        row_upper=np.concatenate([np.zeros(limits), demand, [0.1 * demand.sum()]]),
        starts=matrix.indptr.astype(np.int32),
        columns=matrix.indices.astype(np.int32),
        coefficients=matrix.data,
        variables={
            "flow": Block("flow", 0, (makers + 1, steps), step=np.arange(steps)[None]),
            "capacity": Block("capacity", limits, (makers + 1, 1)),
        },
    )


def assert_optimal(problem, solution, tolerance=1e-6):
    """The values are feasible, and the duals prove that nothing is better."""
    assert solution.status == "optimal"
    assert largest_violation(problem, solution.values).relative < tolerance
    rows = np.repeat(np.arange(problem.row_count), np.diff(problem.starts))
    priced = np.bincount(
        problem.columns, problem.coefficients * solution.duals[rows], problem.column_count
    )
    size = max(1.0, np.abs(problem.cost).max())
    assert np.abs(problem.cost - priced - solution.reduced_costs).max() < tolerance * size
    bound = problem.offset
    for duals, lower, upper in (
        (solution.duals, problem.row_lower, problem.row_upper),
        (solution.reduced_costs, problem.column_lower, problem.column_upper),
    ):
        side = np.where((duals > 0) != problem.maximize, lower, upper)
        assert np.abs(duals[np.isinf(side)]).max(initial=0) < tolerance * size
        bound += duals @ np.where(np.isinf(side), 0, side)
    assert abs(bound - solution.objective) < tolerance * max(1, abs(solution.objective))
