"""Solvers that are missing, old or not HiGHS. A stand-in speaks for the commercial ones."""

import ctypes
import sys
from types import SimpleNamespace

import pyoptinterface as poi
import pytest
from solvers.programs import INF, assert_optimal, plan_over_time, program

from dieter_dsl.errors import SolverError
from dieter_dsl.solvers import load, magnitudes, prepare
from dieter_dsl.solvers.engines import by_row
from dieter_dsl.solvers.highs import native, options

WHOLE = program([1], [(3, [2], INF)], integer=True)


class StandIn:
    """Takes any call, keeps the options, and ends as the test says."""

    def __init__(self, ending, failure=None, **fields):
        self.ending, self.failure, self.options = ending, failure, {}
        vars(self).update({"last_solve_return_code": 0, **fields})

    def __getattr__(self, name):
        return lambda *arguments, **keywords: 2

    def set_raw_parameter(self, key, value):
        self.options[key] = value

    def optimize(self):
        if self.failure:
            raise RuntimeError(self.failure)

    def get_model_attribute(self, attribute):
        return getattr(poi.TerminationStatusCode, self.ending)


def solved_by(monkeypatch, name, model, options=None):
    interface = SimpleNamespace(is_library_loaded=lambda: True, Model=lambda: model)
    monkeypatch.setattr(by_row, "_interface", lambda solver: interface)
    return load(WHOLE, name, options).solve()


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("gurobi", "MIPGap"),
        ("copt", "RelGap"),
        ("mosek", "MSK_DPAR_MIO_TOL_REL_GAP"),
        ("xpress", "MIPRELSTOP"),
    ],
)
def test_each_solver_gets_the_gap_by_its_own_name_and_the_user_wins(monkeypatch, name, key):
    for given, gap in ({}, 1e-7), ({key: "0.01"}, 0.01):
        solved_by(monkeypatch, name, model := StandIn("OPTIMAL"), given)
        assert model.options == {key: gap}


@pytest.mark.parametrize(("reason", "status"), [(1, "time_limit"), (3, "iteration_limit")])
def test_xpress_is_asked_which_limit_it_met(monkeypatch, reason, status):
    model = StandIn("ITERATION_LIMIT", get_raw_attribute=lambda name: reason)
    assert solved_by(monkeypatch, "xpress", model).status == status


def test_a_solvers_own_error_is_passed_on(monkeypatch):
    model = StandIn("OPTIMIZE_NOT_CALLED", "Model too large for\nthis licence")
    solution = solved_by(monkeypatch, "gurobi", model)
    assert solution.status == "error"
    assert solution.notes == ("gurobi failed: Model too large for this licence",)
    model = StandIn("OTHER_ERROR", last_solve_return_code=1008)
    assert "1008, which is about its licence" in solved_by(monkeypatch, "mosek", model).notes[0]


def test_another_solvers_verdict_gets_a_second_opinion_without_presolve(monkeypatch):
    assert solved_by(monkeypatch, "copt", model := StandIn("INFEASIBLE")).status == "infeasible"
    assert model.options["Presolve"] == 0


@pytest.mark.parametrize(("name", "variable"), [("copt", "COPT_HOME"), ("xpress", "XPRESSDIR")])
def test_the_advice_names_the_variable_that_finds_a_solver(monkeypatch, name, variable):
    monkeypatch.setattr(f"pyoptinterface.{name}.is_library_loaded", lambda: False)
    with pytest.raises(SolverError, match=variable):
        prepare(name)


def test_an_old_highs_is_refused(monkeypatch):
    native.library()
    old = SimpleNamespace(Highs_versionMajor=lambda: 1, Highs_versionMinor=lambda: 10)
    monkeypatch.setattr(ctypes, "CDLL", lambda path: old)
    monkeypatch.setenv("HiGHS_HOME", "elsewhere")
    with pytest.raises(SolverError, match=r"(?s)this is HiGHS 1\.10.*unset HiGHS_HOME"):
        native.library.__wrapped__()


def test_highs_loads_without_its_extras(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy_extras", None)
    assert native.library.__wrapped__().Highs_version().decode() == native.version()


def test_ipx_stands_in_for_a_missing_hipo(monkeypatch):
    for module in native, options:
        monkeypatch.setattr(module, "has_hipo", lambda: False)
    monkeypatch.setattr(magnitudes, "SMALL_NONZEROS", 100)
    solution = load(problem := plan_over_time(0), "highs").solve(30)
    assert_optimal(problem, solution)
    assert solution.algorithm.startswith("ipx") and "highspy-extras" in solution.notes[0]


def test_highs_by_name_runs_alone_unless_an_option_asks_otherwise(monkeypatch):
    monkeypatch.setattr(magnitudes, "SMALL_NONZEROS", 100)
    problem = plan_over_time(0)
    chosen, alone = load(problem).solve(30), load(problem, "highs").solve(30)
    assert (chosen.solver, chosen.algorithm) == ("auto", "dieter-ipm+simplex")
    assert (alone.solver, alone.algorithm, alone.notes) == ("highs", "hipo+crossover", ())
    asked = load(problem, "highs", {"solver": "dieter-ipm"}).solve(30)
    assert asked.algorithm == "dieter-ipm+simplex"
