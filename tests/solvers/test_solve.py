from dataclasses import replace

import numpy as np
import pytest
from solvers.programs import INF, assert_optimal, program, random_program

from dieter_dsl.errors import SolverError
from dieter_dsl.solvers import load, prepare


@pytest.fixture(params=["highs", "highs-rows"])
def solver(request):
    return request.param


def knapsack(**fields):
    return program([5, 4, 3], [(-INF, [2, 3, 1], 4.5)], upper=1, maximize=True, **fields)


@pytest.mark.parametrize("seed", range(12))
def test_the_duals_of_a_random_program_prove_its_optimum(solver, seed):
    problem = random_program(seed)
    assert_optimal(problem, load(problem, solver).solve(10))


@pytest.mark.parametrize("seed", [0, 1])
def test_duals_and_reduced_costs_are_the_slopes_of_the_objective(solver, seed):
    problem, step = random_program(seed, rows=6, columns=8, density=0.7), 1e-4
    solution = load(problem, solver).solve(10)
    for kind, slopes in ("row", solution.duals), ("column", solution.reduced_costs):
        assert np.abs(slopes).max() > 0.01
        for shift, slope in zip(np.eye(len(slopes)) * step, slopes, strict=True):
            sides = f"{kind}_lower", f"{kind}_upper"
            moved = replace(problem, **{side: getattr(problem, side) + shift for side in sides})
            change = load(moved).solve(10).objective - solution.objective
            assert change / step == pytest.approx(slope, abs=1e-3)


@pytest.mark.parametrize(
    ("problem", "status", "objective"),
    [
        (program([], offset=3.0), "optimal", 3),
        (program([], [(0, [], INF)]), "optimal", 0),
        (program([], [(5, [], INF)]), "infeasible", None),
        (program([1], [(5, [0], INF)]), "infeasible", None),
        (program([2, -1], lower=1, upper=4), "optimal", -2),
        (program([-1]), "unbounded", None),
        (program([1], lower=2, upper=1), "infeasible", None),
        (program([1, 1], [(3, [1, 1], INF), (-INF, [1, 1], 2)]), "infeasible", None),
        (program([-1, 0], [(0, [1, -1], 0)]), "unbounded", None),
        (program([-1, 0], [(0, [1, -1], 0)], integer=True), "unbounded", None),
        (program([-1, 0, 0], [(3, [0, 1, 1], INF), (-INF, [0, 1, 2], 2)]), "infeasible", None),
        (program([-1, 0, 0], [(1, [0, 3, 5], 2)], integer=True), "infeasible", None),
    ],
)
def test_odd_programs_get_the_right_status(solver, problem, status, objective):
    solution = load(problem, solver).solve(10)
    assert solution.status == status
    assert solution.objective == pytest.approx(objective)
    assert (solution.values is None) == (solution.duals is None) == (objective is None)


def test_an_integer_program_has_whole_values_and_no_duals(solver):
    solution = load(knapsack(integer=True, offset=1.0), solver).solve(10)
    assert (solution.objective, solution.values.tolist()) == (9, [1, 0, 1])
    assert solution.duals is None and solution.reduced_costs is None


def test_an_integer_optimum_is_closer_than_the_usual_gap(solver):
    rng = np.random.default_rng(3)
    weights = rng.integers(10_000, 20_000, 14)
    worth, room = weights + rng.integers(0, 3, 14), weights.sum() // 2
    choices = (np.arange(2**14)[:, None] >> np.arange(14)) & 1
    best = (choices @ worth)[choices @ weights <= room].max()
    problem = program(worth, [(-INF, weights, room)], upper=1, integer=True, maximize=True)
    assert load(replace(problem, offset=1e6), solver).solve(20).objective == best + 1e6


@pytest.mark.parametrize("seed", range(4))
def test_an_updated_program_solves_like_a_fresh_one(solver, seed):
    first = random_program(seed)
    second = replace(
        first,
        offset=7.0,
        cost=first.cost * 3,
        coefficients=first.coefficients * 2,
        row_lower=first.row_lower * 2 - 0.5,
        row_upper=first.row_upper * 2,
    )
    loaded = load(first, solver)
    loaded.solve(10)
    assert loaded.update(second)
    assert not loaded.update(random_program(seed + 10))
    assert_optimal(second, loaded.solve(10))


def test_an_update_keeps_the_basis():
    problem = random_program(0, 40, 60)
    loaded = load(problem)
    loaded.solve(10)
    loaded.options = {"simplex_iteration_limit": 1}
    assert load(problem, options=loaded.options).solve(10).status == "iteration_limit"
    loaded.update(replace(problem, cost=problem.cost * 2))
    assert loaded.solve(10).status == "optimal"


@pytest.mark.parametrize(
    ("options", "algorithm"),
    [
        ({}, "simplex"),
        ({"solver": "hipo", "run_crossover": "off"}, "hipo"),
        ({"solver": "hipo"}, "hipo+crossover"),
        ({"solver": "ipx", "run_crossover": False}, "ipx"),
        ({"solver": "pdlp"}, "pdlp"),
    ],
)
def test_the_algorithm_is_the_one_that_ran_and_its_log_avoids_stdout(options, algorithm, capfd):
    problem = random_program(2, 40, 60)
    solution = load(problem, options={**options, "output_flag": "true"}).solve(10)
    assert (solution.status, solution.algorithm) == ("optimal", algorithm)
    printed = capfd.readouterr()
    assert not printed.out and "Optimal" in printed.err


def test_a_solve_prints_nothing(solver, capfd):
    load(random_program(0), solver).solve(10)
    assert capfd.readouterr() == ("", "")


def test_no_time_gives_no_numbers_and_a_later_solve_works(solver):
    loaded = load(random_program(0), solver)
    stopped = loaded.solve(0)
    assert (stopped.status, stopped.objective, stopped.values) == ("time_limit", None, None)
    assert loaded.solve(10).status == "optimal"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"presolv": "off"}, "did you mean 'presolve'"),
        ({"solver": "simplx"}, "did you mean 'simplex'"),
        ({"threads": "1.5"}, "a whole number"),
        ({"threads": "1e12"}, "does not accept"),
        ({"mip_rel_gap": "nan"}, "a number"),
        ({"mip_rel_gap": "-1"}, "at least 0"),
        ({"output_flag": "loud"}, "true or false"),
    ],
)
def test_a_bad_option_is_refused_with_a_remedy(solver, options, message, capfd):
    with pytest.raises(SolverError, match=message):
        load(knapsack(), solver, options)
    assert not capfd.readouterr().out


def test_an_unknown_solver_gets_the_nearest_name():
    with pytest.raises(SolverError, match="did you mean 'highs'"):
        prepare("higs")


@pytest.mark.parametrize("name", ["gurobi", "copt", "mosek", "xpress"])
def test_a_missing_solver_gets_one_line(name, monkeypatch):
    monkeypatch.setattr(f"pyoptinterface.{name}.is_library_loaded", lambda: False)
    with pytest.raises(SolverError, match=rf"^The solver {name} is not installed.*$"):
        prepare(name)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (program([1, 1e20]), "column 1: the cost"),
        (program([1], [(0, [1], 1), (0, [-1e16], 1)]), "row 1: the coefficient"),
        (program([1], [(1e25, [1], INF)]), "row 0: the lower bound"),
    ],
)
def test_a_number_beyond_the_solvers_range_is_refused(solver, problem, message):
    with pytest.raises(SolverError, match=message):
        load(problem, solver)


def test_a_coefficient_that_an_option_makes_zero_is_reported():
    problem = program([1, 1], [(1, [1, 1e-7], 2)])
    assert not load(problem, "highs").solve(10).notes
    (note,) = load(problem, "highs", {"small_matrix_value": 1e-6}).solve(10).notes
    assert "row 0 has the coefficient 1e-07" in note


def test_a_limit_read_as_infinite_is_reported(solver):
    (note,) = load(program([1, 1], [(1, [1, 1], 1e30)]), solver).solve(10).notes
    assert "reads as no bound" in note
