"""A model is called infeasible or unbounded only if it is."""

from dataclasses import replace

import numpy as np
import pytest
from solvers.programs import INF, badly_scaled, plan_over_time, program, random_program

from dieter_dsl.solvers import Solution, largest_violation, load, magnitudes
from dieter_dsl.solvers.highs.solver import Highs
from dieter_dsl.solvers.proofs.certificates import proves_endless, proves_infeasible
from dieter_dsl.solvers.steps import verdict

ENGINES = [("auto", {}), ("highs", {"solver": "dieter-ipm"}), ("highs-rows", {})]


@pytest.mark.parametrize(("solver", "options"), [*ENGINES, ("highs", {"solver": "ipx"})])
def test_a_model_that_presolve_calls_infeasible_is_solved(solver, options):
    rows = [(-INF, [5, -0.001], 99_999_999.99)]
    problem = program([9, 3], rows, upper=[2e7, 10], maximize=True)
    assert load(problem, solver, options).solve(10).objective == pytest.approx(180_000_030, 1e-10)


@pytest.mark.parametrize("solver", ["auto", "highs-rows"])
@pytest.mark.parametrize("integer", [False, True])
def test_a_badly_scaled_program_built_round_a_point_has_an_optimum(solver, integer):
    for seed in range(400):
        problem, point = badly_scaled(seed, integer)
        solution = load(problem, solver).solve(20)
        assert solution.status == "optimal", seed
        assert largest_violation(problem, solution.values).relative <= 1e-5, seed
        if not any("miss the optimum" in note for note in solution.notes):
            gain = problem.cost @ (solution.values - point) * (1 if problem.maximize else -1)
            assert gain >= -1e-5 * max(1, abs(problem.cost) @ point), seed


@pytest.mark.parametrize(
    ("big", "integer", "count"), [(1e8, True, 1), (1e6, True, 0), (1e8, False, 0)]
)
def test_a_wide_row_is_warned_of_only_with_integer_variables(big, integer, count):
    problem = program([1, -2], [(-INF, [1, -big], 0)], upper=[5, 1], integer=integer, maximize=True)
    notes = load(problem, "auto").solve(10).notes
    assert sum(f"coefficients from 1 to {big:g}" in note for note in notes) == count


@pytest.mark.parametrize(("solver", "options"), ENGINES)
@pytest.mark.parametrize("seed", range(4))
def test_a_verdict_comes_with_a_certificate(solver, options, seed):
    problem = random_program(seed)
    best = load(problem).solve(10).objective - problem.offset
    better = (best + 1, problem.cost, INF) if problem.maximize else (-INF, problem.cost, best - 1)
    dense = np.zeros((problem.row_count, problem.column_count))
    dense[np.repeat(range(12), np.diff(problem.starts)), problem.columns] = problem.coefficients
    rows = [*zip(problem.row_lower, dense, problem.row_upper, strict=True), better]
    bounds = problem.column_lower, problem.column_upper
    short = program(problem.cost, rows, *bounds, maximize=problem.maximize)
    solution = load(short, solver, options).solve(10)
    assert solution.status == "infeasible" and proves_infeasible(short, solution.ray)
    endless = program(problem.cost, rows[:3], -INF, maximize=problem.maximize)
    solution = load(endless, solver, options).solve(10)
    assert solution.status == "unbounded" and proves_endless(endless, solution.ray)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("size", [1, 1e7, 1e9])
def test_a_near_miss_stays_infeasible(size, integer):
    rows = [(size + 1, [1, 1, 0], INF), (-INF, [1, 1, 1e3], size)]
    assert (
        load(program([1, 2, 0], rows, upper=1e10, integer=integer)).solve(10).status == "infeasible"
    )


def test_false_evidence_is_not_believed():
    problem = program([-1, 0], [(3, [1, 1], INF), (-INF, [1, 1], 2)])
    assert proves_infeasible(problem, np.array([1.0, -1]))
    for weights in [1, 0], [-1, 1], [1, -0.999999], [1, -1.5], [0, 0], [np.nan, -1]:
        assert not proves_infeasible(problem, np.array(weights, float))
    problem = program([-1, 0], [(-INF, [1, -1], 2)])
    assert proves_endless(problem, np.array([1.0, 1]))
    for direction in [1, 0.999999], [0, 1], [-1, -1]:
        assert not proves_endless(problem, np.array(direction, float))
    assert not proves_endless(replace(problem, column_upper=np.array([INF, 9])), np.ones(2))


def lying(monkeypatch, status, second=None):
    """HiGHS says `status` whenever it presolves a program with the objective's constant 7."""
    honest = Highs._run

    def run(self, watch):
        if self.program.offset == 7 and self.options.get("presolve") != "off":
            return Solution(status) if self.program.cost.any() else honest(self, watch)
        return Solution(second) if second else honest(self, watch)

    monkeypatch.setattr(Highs, "_run", run)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("status", ["infeasible", "unbounded", "infeasible_or_unbounded", "error"])
def test_a_wrong_verdict_is_overruled(monkeypatch, status, integer):
    lying(monkeypatch, status)
    problem = program([1, 2], [(3, [1, 1], INF)], integer=integer, offset=7)
    assert load(problem).solve(10).objective == 10


def test_a_verdict_that_a_limit_left_unproven_says_so(monkeypatch):
    lying(monkeypatch, "infeasible", second="iteration_limit")
    solution = load(program([1], [(3, [1], INF)], offset=7)).solve(10)
    assert solution.status == "iteration_limit"
    assert "called the model infeasible, but a limit came" in solution.notes[0]


def test_a_second_search_for_whole_numbers_does_not_go_on_for_ever(monkeypatch):
    monkeypatch.setattr(verdict, "PATIENCE_SECONDS", 0)
    lying(monkeypatch, "infeasible", second="time_limit")
    solution = load(program([1], [(3, [2], 3)], integer=True, offset=7)).solve()
    assert solution.status == "infeasible" and "not proven" in solution.notes[0]


@pytest.mark.parametrize("method", ["hipo", "ipx"])
def test_an_interior_optimum_that_postsolve_spoils_is_found_another_way(method):
    rows = [(-INF, [1, 1, 1], 8), (-INF, [1, -1, 2], 6), (-INF, [0, 0, 1], 2)]
    problem = program([1, 1, 3], rows, upper=[6, 20, 9], maximize=True)
    solution = load(problem, "highs", {"solver": method, "run_crossover": "off"}).solve(10)
    assert solution.objective == pytest.approx(12)
    assert solution.duals == pytest.approx([1, 0, 2], abs=1e-6)


@pytest.mark.parametrize("maximize", [False, True])
def test_the_own_method_proves_a_large_program_infeasible_by_itself(monkeypatch, maximize):
    monkeypatch.setattr(magnitudes, "SMALL_NONZEROS", 100)
    problem = plan_over_time(2)
    upper, cost = np.where(np.arange(205) < 200, INF, 330), problem.cost * (-1) ** maximize
    short = replace(problem, column_upper=upper, cost=cost, maximize=maximize)
    solution = load(short).solve(30)
    assert (solution.status, solution.algorithm) == ("infeasible", "dieter-ipm")
    assert proves_infeasible(short, solution.ray)
