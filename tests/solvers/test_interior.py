import sys

import numpy as np
import pytest
from solvers.programs import INF, assert_optimal, plan_over_time, program, random_program

from dieter_dsl.solvers import load
from dieter_dsl.solvers.barrier import method
from dieter_dsl.solvers.barrier.kernels import Threads
from dieter_dsl.solvers.barrier.newton import Newton
from dieter_dsl.solvers.barrier.ordering import Ordering
from dieter_dsl.solvers.barrier.standard import StandardForm
from dieter_dsl.solvers.proofs.optimality import optimality_error
from dieter_dsl.solvers.watch import Watch

OWN = {"solver": "dieter-ipm"}
SIMPLEX = {"solver": "simplex"}


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("make", [plan_over_time, lambda seed: random_program(seed, 30, 40)])
def test_the_own_method_agrees_with_simplex_and_proves_its_optimum(make, seed):
    problem = make(seed)
    solution = load(problem, options=OWN).solve(30)
    assert solution.algorithm == "dieter-ipm+simplex"
    assert_optimal(problem, solution)
    expected = load(problem, options=SIMPLEX).solve(30).objective
    assert solution.objective == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_own_method_needs_no_presolve_even_for_repeated_rows(seed):
    rows = [(2, [1, 1, 0], 2), (4, [2, 2, 0], 4), (-INF, [1, -1, 1], 1 + seed)]
    repeated = program([1, 2, -1], rows, lower=[0, 0, -INF], upper=[1e9, 3, INF])
    for problem in repeated, random_program(seed, 30, 40):
        assert optimality_error(problem, method.solve(problem, Watch(30)).point) < 1e-7


@pytest.mark.parametrize("steps", [5, 300])
def test_a_newton_system_is_solved_to_rounding_error(steps):
    rng, watch = np.random.default_rng(0), Watch(60)
    ordering = Ordering(watch)
    matrix = ordering.apply(StandardForm().apply(plan_over_time(0, steps, makers=12))).matrix
    weights, f = 10 ** rng.uniform(-1, 1, (2, matrix.shape[1]))
    g = matrix @ rng.normal(size=matrix.shape[1])
    system = Newton(matrix, ordering, Threads(None, watch))
    system.factor(weights)
    x, y = np.empty_like(f), np.empty_like(g)
    system.solve(f, g, x, y)
    assert np.abs(matrix @ x - g).max() < 1e-6
    assert np.abs(y @ matrix - x / weights - f).max() < 1e-6


def test_a_factor_that_would_be_dense_is_left_to_highs(monkeypatch):
    monkeypatch.setattr("dieter_dsl.solvers.barrier.ordering.MOST_FILL", 1)
    problem = plan_over_time(3)
    assert method.solve(problem, Watch(30)).status == "error"
    assert_optimal(problem, load(problem, options=OWN).solve(30))


@pytest.mark.parametrize("fault", [None, "raise OSError('cannot load llvmlite.dll')"])
def test_a_missing_or_broken_compiler_does_not_stop_a_solve(fault, monkeypatch, tmp_path):
    for name in list(sys.modules):
        if name == "numba" or (".barrier." in name and name != method.__name__):
            monkeypatch.delitem(sys.modules, name)
    if fault:
        (tmp_path / "numba.py").write_text(fault, encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)
    else:
        monkeypatch.setitem(sys.modules, "numba", None)
    problem = plan_over_time(3)
    assert "It needs numba" in method.solve(problem, Watch(30)).notes[0]
    assert_optimal(problem, load(problem, options=OWN).solve(30))
