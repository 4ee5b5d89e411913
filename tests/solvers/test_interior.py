import subprocess
import sys
import threading
from dataclasses import replace
from textwrap import dedent

import numpy as np
import pytest
from scipy import sparse
from solvers.against_simplex import OWN, awkward_program, compare
from solvers.programs import INF, assert_optimal, plan_over_time, program, random_program

from dieter_dsl.solvers import load
from dieter_dsl.solvers.barrier import cuts, method
from dieter_dsl.solvers.barrier.kernels import Threads
from dieter_dsl.solvers.barrier.newton import Newton
from dieter_dsl.solvers.barrier.ordering import Ordering
from dieter_dsl.solvers.barrier.standard import StandardForm
from dieter_dsl.solvers.proofs.optimality import matrix_of, optimality_error
from dieter_dsl.solvers.watch import Watch


@pytest.mark.parametrize(
    "make", [plan_over_time, awkward_program, lambda seed: random_program(seed, 30, 40)]
)
def test_the_own_method_has_the_objective_and_the_unique_duals_of_simplex(make):
    hand_overs, unique = np.sum([compare(make(seed), 3) for seed in range(20)], axis=0)
    assert hand_overs == 0
    assert unique >= 10


@pytest.mark.parametrize("seed", range(4))
def test_the_own_method_ends_at_a_proven_vertex(seed):
    problem = plan_over_time(seed)
    solution = load(problem, options={"solver": "dieter-ipm"}).solve(30)
    assert solution.algorithm == "dieter-ipm+simplex"
    assert_optimal(problem, solution)


def test_the_result_is_the_same_to_the_last_bit_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr("dieter_dsl.solvers.barrier.kernels.THREADS_FROM", 0)
    monkeypatch.setattr("dieter_dsl.solvers.barrier.kernels.SHORTEST_SPLIT", 500)
    problem, found, workers = plan_over_time(0, 400), [], []
    for count in 1, 3:

        def count_workers(_):
            workers.append(sum(t.name.startswith("barrier") for t in threading.enumerate()))

        found.append(load(problem, options=OWN | {"threads": count}).solve(30, count_workers))
        assert found[-1].algorithm == "dieter-ipm"
        assert (max(workers) == 0) if count == 1 else (1 <= max(workers) <= count)
    assert np.array_equal(found[0].values, found[1].values)
    assert np.array_equal(found[0].duals, found[1].duals)


@pytest.mark.parametrize("has_costs", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_without_a_solution_the_duals_run_away_along_a_certificate(seed, has_costs):
    problem = plan_over_time(seed)
    small = np.where(np.arange(205) < 200, INF, 100)
    problem = replace(problem, column_upper=small, cost=problem.cost * has_costs)
    found = method.solve(problem, Watch(30))
    assert found.status == "infeasible"
    asked = found.duals @ np.where(found.duals > 0, problem.row_lower, problem.row_upper)
    pull = found.duals @ matrix_of(problem)
    assert asked - pull.clip(0) @ small.clip(max=1e6) > 1e-3 * asked > 0


def test_without_a_limit_the_values_run_away():
    problem = plan_over_time(2)
    paying = replace(problem, cost=np.where(np.arange(205) == 201, -1.0, problem.cost))
    found = method.solve(paying, Watch(30))
    assert (found.status, found.values.argmax()) == ("unbounded", 201)


@pytest.mark.parametrize("seed", range(6))
def test_the_own_method_needs_no_presolve_even_for_repeated_rows(seed):
    rows = [(2, [1, 1, 0], 2), (4, [2, 2, 0], 4), (-INF, [1, -1, 1], 1 + seed)]
    repeated = program([1, 2, -1], rows, lower=[0, 0, -INF], upper=[1e9, 3, INF])
    for problem in repeated, random_program(seed, 30, 40), awkward_program(seed):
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


def test_a_long_graph_is_cut_at_its_narrow_places(monkeypatch):
    """Layers of 5 nodes, in which only the middle node is joined to the next layer's."""
    monkeypatch.setattr(cuts, "STRETCH_NODES", 250)
    layers = [range(5 * k, 5 * k + 5) for k in range(200)]
    groups = [*layers, *([5 * k + 2, 5 * k + 7] for k in range(199))]
    starts = np.cumsum([0, *map(len, groups)])
    cliques = sparse.csc_array((np.ones(starts[-1]), np.concatenate(groups), starts))
    found = np.sort(cuts.narrow_cuts(cliques, cliques.tocsr(), 1000, Watch(30)))
    assert (found % 5).tolist() == [2, 2, 2]
    assert found == pytest.approx([250, 500, 750], abs=15)


@pytest.mark.parametrize("make", [lambda seed: plan_over_time(seed, 200), awkward_program])
def test_cuts_do_not_change_the_optimum(make, monkeypatch):
    monkeypatch.setattr(cuts, "STRETCH_NODES", 4)
    monkeypatch.setattr(cuts, "STRETCH_LEVELS", 1)
    assert [compare(make(seed), 1)[0] for seed in range(6)] == [0] * 6


@pytest.mark.slow
def test_code_that_an_earlier_version_compiled_does_no_harm(tmp_path):
    source = """
        from typing import NamedTuple
        from dieter_dsl.solvers.barrier.kernels import kernel
        class {name}(NamedTuple):
            x: int
        @kernel
        def double(pair):
            return 2 * pair.x
        print(double({name}(2)))
    """
    for name in "Old", "Newer":
        (tmp_path / "loops.py").write_text(dedent(source).format(name=name), "utf-8")
        command = [sys.executable, "-c", "import loops"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == "4"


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
