"""What a search for whole numbers leaves when it stops early, and when there need be none."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from solvers.programs import INF, hard_knapsack, program

from dieter_dsl.solvers import largest_violation, load, watch
from dieter_dsl.solvers.highs import native


def assert_is_incumbent(problem, solution):
    best = solution.incumbent
    assert solution.objective is None and solution.values is None
    assert largest_violation(problem, best.values).absolute == 0
    assert best.objective == problem.cost @ best.values + problem.offset
    assert (best.bound > best.objective) == problem.maximize
    assert 0 < best.gap == pytest.approx(abs(best.bound / best.objective - 1))
    relaxed = load(replace(problem, integer=problem.integer & False)).solve(10).objective
    assert best.bound == pytest.approx(relaxed, rel=0.01)


@pytest.mark.parametrize("solver", ["auto", "highs-rows"])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_limit_leaves_the_best_solution_with_its_bound(solver, maximize):
    problem = hard_knapsack()
    problem = replace(problem, maximize=maximize, cost=-problem.cost * (-1) ** maximize, offset=500)
    solution = load(problem, solver, {"mip_max_improving_sols": 3}).solve(60)
    assert solution.status == "iteration_limit"
    assert_is_incumbent(problem, solution)


@pytest.mark.parametrize("left_behind", [False, True])
def test_the_gap_is_shown_and_the_time_limit_loses_nothing(monkeypatch, left_behind):
    def run_out(clock, text):
        if "gap" in text:
            said.append(text)
            clock.limit(0)

    def run_and_hang(instance, run=native.Instance.run):
        run(instance)
        release.wait(60)

    said, release, problem = [], threading.Event(), hard_knapsack()
    monkeypatch.setattr(watch.Watch, "say", run_out)
    if left_behind:
        monkeypatch.setattr(native.Instance, "run", run_and_hang)
        monkeypatch.setattr(watch, "GRACE_SECONDS", 0.1)
    solution = load(problem).solve(60)
    release.set()
    assert solution.status == "time_limit"
    assert said[0].startswith("branch and bound: best ") and said[0].endswith(" %")
    assert largest_violation(problem, solution.incumbent.values).absolute == 0
    assert 0 < solution.incumbent.objective < solution.incumbent.bound


@pytest.mark.parametrize("solver", ["auto", "highs-rows"])
def test_a_solve_that_ends_on_its_gap_records_it(solver):
    solution = load(hard_knapsack(), solver, {"mip_rel_gap": 0.1}).solve(60)
    assert solution.status == "optimal" and 0 < solution.gap <= 0.1


@pytest.mark.parametrize("solver", ["auto", "highs-rows"])
def test_integers_that_are_fixed_or_in_no_row_leave_the_duals(solver):
    bounds = {"lower": [0, 0.5, 0, 1.5], "upper": [INF, 4, 3.7, 2.5]}
    problem = program([2, 1, -1, 5], [(4.5, [1, 0, 0, 1], INF)], integer=[0, 1, 1, 1], **bounds)
    solution = load(problem, solver).solve(10)
    assert (solution.values.tolist(), solution.duals.tolist()) == ([2.5, 1, 3, 2], [2])
    none_whole = replace(problem, column_upper=np.array([INF, 0.9, 3, 2]))
    assert load(none_whole, solver).solve(10).status == "infeasible"
