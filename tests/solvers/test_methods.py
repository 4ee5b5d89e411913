from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from solvers.programs import INF, assert_optimal, plan_over_time, program, random_program

from dieter_dsl.errors import SolverError
from dieter_dsl.solvers import load, magnitudes
from dieter_dsl.solvers.barrier import method
from dieter_dsl.solvers.engines import piqp as with_piqp
from dieter_dsl.solvers.proofs.optimality import optimality_error
from dieter_dsl.solvers.watch import Watch

OWN = {"solver": "dieter-ipm"}
SIMPLEX = {"solver": "simplex"}


def test_a_vertex_has_exact_zeros_and_can_be_declined():
    problem = plan_over_time(1)
    vertex = load(problem, options=OWN).solve(30)
    interior = load(problem, options=OWN | {"run_crossover": "off"}).solve(30)
    assert interior.algorithm == "dieter-ipm"
    assert_optimal(problem, interior)
    assert (vertex.values == 0).sum() > (interior.values == 0).sum()
    assert not (vertex.reduced_costs[vertex.values > 1e-3]).any()


def test_highs_gives_the_verdict_where_there_is_no_optimum():
    problem = plan_over_time(2)
    short = replace(problem, column_upper=np.where(np.arange(205) < 200, INF, 330))
    paying = replace(problem, cost=np.where(np.arange(205) == 201, -1.0, problem.cost))
    for changed, status in (short, "infeasible"), (paying, "unbounded"):
        assert load(changed, options=OWN).solve(30).status == status
        assert method.solve(changed, Watch(30)).status != "optimal"


def test_a_wrong_point_is_never_passed_on(monkeypatch):
    def slightly_off(reduced, watch, solve=method.solve):
        found = solve(reduced, watch)
        return replace(found, values=found.values * 1.001)

    monkeypatch.setattr(method, "solve", slightly_off)
    problem = plan_over_time(3)
    assert_optimal(problem, load(problem, options=OWN).solve(30))


def test_each_kind_of_error_in_a_point_is_seen():
    problem = program([1, 2], [(1, [1, 1], INF), (-INF, [1, 0], 5)])
    good = [1.0, 0], [1.0, 0], [0, 1.0]
    assert optimality_error(problem, tuple(map(np.array, good))) == 0
    for bad in (
        ([2, -0.5], *good[1:]),
        ([0, 1], *good[1:]),
        (*good[:2], [0, 0.5]),
        (good[0], [0.5, 0.5], [0, 1.5]),
        (good[0], [np.nan, 0], good[2]),
    ):
        assert optimality_error(problem, tuple(np.array(part, float) for part in bad)) > 0.1


def test_the_method_follows_size_and_shape_and_the_users_options_win(monkeypatch):
    problem = plan_over_time(4)
    assert load(problem).solve(30).algorithm == "simplex"
    monkeypatch.setattr(magnitudes, "SMALL_NONZEROS", 100)
    assert load(problem, options={"threads": 1}).solve(30).algorithm == "dieter-ipm+simplex"
    assert load(replace(problem, variables={})).solve(30).algorithm.startswith("hipo")
    assert load(random_program(0, 5, 100)).solve(30).algorithm == "simplex"
    steered = load(problem, options={"presolve": "off"}).solve(30)
    assert steered.algorithm.startswith("hipo")
    assert "Without the option presolve" in steered.notes[0]


def test_an_update_after_the_own_method_solves_like_a_fresh_program():
    loaded = load(plan_over_time(5), options=OWN)
    loaded.solve(30)
    dearer = replace(loaded.program, cost=loaded.program.cost[::-1].copy())
    assert loaded.update(dearer)
    assert_optimal(dearer, loaded.solve(30))


@pytest.mark.slow
@pytest.mark.parametrize("problem", [plan_over_time(0), random_program(1, 30, 40)])
def test_piqp_proves_its_optimum_and_prints_nothing_on_stdout(problem, capfd):
    pytest.importorskip("piqp")
    solution = load(problem, "piqp", {"verbose": "true"}).solve(60)
    assert (solution.solver, solution.algorithm) == ("piqp", "piqp+simplex")
    assert_optimal(problem, solution)
    assert not capfd.readouterr().out


def test_padding_for_piqp_lengthens_a_nearly_dense_column_and_changes_no_number():
    matrix = sparse.hstack(
        [sparse.eye_array(1000), np.arange(1000)[:, None] % 4 == 0], "csr", float
    )
    padded = with_piqp._padded(matrix)
    assert np.bincount(padded.indices)[-1] > 10 * np.sqrt(2001)
    assert (padded != matrix).nnz == 0


def test_highs_takes_over_where_piqp_stops_short():
    pytest.importorskip("piqp")
    solution = load(plan_over_time(0), "piqp", {"max_iter": "2"}).solve(60)
    assert solution.status == "optimal" and "HiGHS took over" in solution.notes[0]


def test_piqp_refuses_what_it_cannot_take(monkeypatch):
    pytest.importorskip("piqp")
    with pytest.raises(SolverError, match="did you mean 'max_iter'"):
        load(program([1]), "piqp", {"maxiter": 3})
    with pytest.raises(SolverError, match="no integer variables"):
        load(program([1], [(1, [2], 5)], integer=True), "piqp")
    monkeypatch.setattr("dieter_dsl.solvers.engines.piqp.find_spec", lambda name: None)
    with pytest.raises(SolverError, match="pip install piqp"):
        load(program([1]), "piqp")
