"""Conflicts and rays on bare arrays, judged by SciPy's own copy of a solver."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from dieter_dsl.solvers.conflicts import subsystems
from dieter_dsl.solvers.conflicts.runaway import find_ray
from dieter_dsl.solvers.conflicts.search import find_conflict
from dieter_dsl.solvers.conflicts.subsystems import program_of
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.watch import OutOfTime, Watch

KINDS = ("rows", "lower", "upper", "integer")


def is_feasible(program, part):
    def only(places, values, absent):
        return np.where(np.isin(np.arange(len(values)), places), values, absent)

    rows = LinearConstraint(
        matrix_of(program),
        only(part.rows, program.row_lower, -np.inf),
        only(part.rows, program.row_upper, np.inf),
    )
    bounds = Bounds(
        only(part.lower, program.column_lower, -np.inf),
        only(part.upper, program.column_upper, np.inf),
    )
    integer = only(part.integer, program.integer, False)
    options = {"time_limit": 10}
    found = milp(
        program.cost * 0, constraints=rows, bounds=bounds, integrality=integer, options=options
    )
    assert found.status in (0, 2), found.message
    return found.status == 0


def assert_irreducible(program, part):
    assert not is_feasible(program, part)
    for kind in KINDS:
        for member in (members := getattr(part, kind)):
            if kind in ("rows", "integer") or member not in part.integer:
                assert is_feasible(program, replace(part, **{kind: members[members != member]}))


def random_program(seed, rows, columns, kinds):
    """`kinds` are the shares of limits that are lower, upper, two-sided, fixed and absent."""
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < 0.3)
    matrix *= 10.0 ** rng.integers(-2, 3, (rows, 1))

    def limits(count):
        kind, centre = rng.choice(5, count, p=kinds), rng.normal(size=count)
        centre *= rng.random(count) < 0.6
        lower = np.where(np.isin(kind, (1, 4)), -np.inf, centre)
        return lower, np.where(np.isin(kind, (0, 4)), np.inf, centre + (kind == 2))

    return program_of(matrix, limits(rows), limits(columns), rng.normal(size=columns))


@pytest.mark.parametrize("seed", range(25))
def test_a_conflict_is_infeasible_and_needs_each_of_its_members(seed):
    program = random_program(seed, 24, 12, [0.35, 0.25, 0.2, 0.1, 0.1])
    conflict = find_conflict(program, Watch(20))
    assert conflict.irreducible
    assert_irreducible(program, conflict.part)


@pytest.mark.parametrize("seed", range(10))
def test_a_ray_improves_the_objective_and_meets_no_limit(seed):
    program = replace(random_program(seed, 6, 20, [0.4, 0.2, 0.1, 0.1, 0.2]), maximize=seed % 2)
    ray = find_ray(program, Watch(20))
    assert (program.cost @ ray > 0) == program.maximize
    for change, lower, upper in (
        (ray, program.column_lower, program.column_upper),
        (matrix_of(program) @ ray, program.row_lower, program.row_upper),
    ):
        assert (change[np.isfinite(lower)] > -1e-7).all()
        assert (change[np.isfinite(upper)] < 1e-7).all()


def small(matrix, lower, upper, integer=False):
    count = len(matrix[0])
    sides = np.array(lower, float), np.array(upper, float)
    bounds = np.zeros(count), np.ones(count)
    return program_of(
        np.array(matrix, float), sides, bounds, np.ones(count), np.full(count, integer)
    )


def odd_cycle():
    """Three pairs that each add up to one, among rows that do no harm."""
    matrix = [[1, 1, 0, 0], [1, 1, 1, 1], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 1, 0]]
    return small(matrix, [1, 0, 1, 0, 1], [1, 4, 1, 2, 1], integer=True)


def test_a_program_with_an_optimum_has_no_conflict_and_no_ray():
    program = small([[1, 1]], [1], [math.inf])
    assert find_conflict(program, Watch(20)) is None
    assert find_ray(replace(program, maximize=True), Watch(20)) is None


@pytest.mark.parametrize("scale", [1, 1e6])
def test_a_near_miss_is_found(scale):
    program = small([[scale, scale], [1, 0]], [2 * scale + 1e-5 * scale, 0.5], [math.inf] * 2)
    assert_irreducible(program, find_conflict(program, Watch(20)).part)


def test_a_conflict_of_whole_numbers_is_irreducible_too():
    conflict = find_conflict(program := odd_cycle(), Watch(20))
    assert conflict.irreducible
    assert conflict.part.rows.tolist() == [0, 2, 4]
    assert len(conflict.part.integer) == 1
    assert_irreducible(program, conflict.part)


def test_integrality_is_not_blamed_where_fractions_do_not_help():
    program = small([[1, 1]], [3], [math.inf], integer=True)
    assert not len(find_conflict(program, Watch(20)).part.integer)


def test_when_time_runs_out_what_is_left_is_still_infeasible(monkeypatch):
    watch, status_of, calls = Watch(20), subsystems.status_of, []

    def ever_later(*arguments):
        calls.append(arguments)
        if len(calls) == 6:
            watch.limit(0)
        return status_of(*arguments)

    monkeypatch.setattr(subsystems, "status_of", ever_later)
    conflict = find_conflict(program := odd_cycle(), watch)
    assert not conflict.irreducible
    assert not is_feasible(program, conflict.part)
    with pytest.raises(OutOfTime):
        find_conflict(program, watch)
