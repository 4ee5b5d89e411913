"""The best solution of a search that a limit stopped is kept, and marked, wherever it goes."""

import json
import pickle
import shutil

import numpy as np
import polars as pl
import pytest
from helpers import dieter

from dieter_dsl import SolverError, compare, export, load_result, solve, sweep, write_report

KNAPSACK = """
from dieter_dsl import *

Items = Set(table="items", key="Item")
Limits = Set(table="weights", key="Limit")
Worth = Parameter(Items, table="items")
Weight = Parameter(Limits, Items, table="weights")
share = Parameter(default=0.25)
Take = Variable(Items, lower=0, upper=1, integer=True)

@constraint(Limits)
def Fits(k):
    return Sum(Weight[k, i] * Take[i] for i in Items) <= share * Sum(Weight[k, i] for i in Items)

@maximize
def Total():
    return Sum(Worth[i] * Take[i] for i in Items)
"""
STOP = {"mip_max_improving_sols": 2}


@pytest.fixture(scope="module")
def knapsack(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("knapsack"), np.random.default_rng(0)
    (folder / "model.py").write_text(KNAPSACK, "utf-8")
    (case := folder / "case").mkdir()
    pl.DataFrame({"Item": range(60), "Worth": rng.integers(500, 1000, 60)}).write_csv(
        case / "items.csv"
    )
    limits, items = np.divmod(range(600), 60)
    weights = pl.DataFrame({"Limit": limits, "Item": items, "Weight": rng.integers(1, 1000, 600)})
    weights.write_csv(case / "weights.csv")
    return case, folder / "model.py"


def test_the_incumbent_has_tables_and_survives_a_folder_and_a_pickle(knapsack, tmp_path):
    result = solve(*knapsack, options=STOP)
    result.save(tmp_path / "whole")
    result.incumbent.save(tmp_path / "alone")
    for copy in result, load_result(tmp_path / "whole"), pickle.loads(pickle.dumps(result)):
        assert (copy.status, copy.objective, copy.objective_parts) == ("iteration_limit", None, {})
        with pytest.raises(SolverError, match=r"in \.incumbent"):
            copy.value("Take")
        best, facts = copy.incumbent, copy.manifest["incumbent"]
        worth = (best.value("Take")["value"] * best.value("Worth")["value"]).sum()
        assert 0 < worth == best.objective == facts["objective"] < facts["bound"]
        assert facts["gap"] == pytest.approx(facts["bound"] / worth - 1)
        assert any("not proven" in warning for warning in best.warnings)
    assert load_result(tmp_path / "alone").scalar("Total") == worth


def test_only_a_solution_that_is_not_proven_is_an_incumbent(knapsack):
    near = solve(*knapsack, options={"mip_rel_gap": 0.3})
    assert near.status == "optimal" and near.incumbent is near
    assert 0 < near.manifest["incumbent"]["gap"] == near.manifest["gap"] <= 0.3
    proven = solve(*knapsack, settings={"share": 1})
    assert (proven.incumbent, proven.manifest["incumbent"], proven.manifest["gap"]) == (
        None,
        None,
        0,
    )
    assert solve(*knapsack, time_limit=0).incumbent is None


def test_the_command_prints_and_saves_it_and_still_fails(knapsack, tmp_path):
    case, model = knapsack
    arguments = "solve", case, "--model", model, "--option", "mip_max_improving_sols=2"
    done = dieter(*arguments, "--out", tmp_path / "out")
    best = load_result(tmp_path / "out").incumbent
    assert done.exit_code == 1
    assert f"not proven: objective {best.objective:,.0f}, bound" in done.stdout
    assert "HiGHS's branch and bound ran" in done.stdout
    told = json.loads(dieter(*arguments, "--json").stdout)
    assert told["objective"] is None and told["incumbent"] == best.manifest["incumbent"]


def test_reports_exports_and_comparisons_use_it_and_say_so(knapsack, tmp_path):
    result = solve(*knapsack, options=STOP)
    page = write_report(result, tmp_path / "report.html").read_text("utf-8")
    assert "not proven to be the best" in page and f"{result.incumbent.objective:,.0f}" in page
    export(result, tmp_path / "tables")
    assert "not proven" in (tmp_path / "tables" / "summary.csv").read_text("utf-8")
    assert pl.read_csv(next((tmp_path / "tables").rglob("Take.csv")))["value"].sum() > 0
    text = compare(result, solve(*knapsack, settings={"share": 1})).document()
    assert "not proven" in text and f"{result.incumbent.objective:,.0f}" in text


@pytest.mark.slow
def test_a_sweep_lists_it_beside_the_missing_objective(knapsack, tmp_path):
    study = sweep(*knapsack, grid={"share": [0.25, 1]}, options=STOP, out=tmp_path / "s", jobs=1)
    stopped, proven = study.summary.rows(named=True)
    assert stopped["objective"] is None and proven["incumbent"] is None
    assert stopped["incumbent"] == study.result(0).incumbent.objective < stopped["bound"]
    with pytest.warns(UserWarning, match="1 of 2 runs give their best solution so far"):
        totals = study.value("Total")["value"].to_list()
    assert totals == [stopped["incumbent"], proven["objective"]]
    assert "0.25 (not proven)" in write_report(study, tmp_path / "r.html").read_text("utf-8")


def test_the_check_of_a_short_run_is_printed_beside_its_incumbent(knapsack, tmp_path):
    model, case = tmp_path / "model.py", shutil.copytree(knapsack[0], tmp_path / "case")
    steps = 'Steps = Set(ordered=True, table="need", key="Step")\n'
    steps += 'Need = Parameter(Steps, table="need")\nBuy = Variable(Steps, lower=Need)\n'
    model.write_text(KNAPSACK.replace("integer=", 'role="capacity", integer=') + steps, "utf-8")
    (case / "need.csv").write_text("Step,Need\n1,1\n2,1\n", "utf-8")
    flags = "--hours", 1, "--verify", "--option", "mip_max_improving_sols=2"
    printed = dieter("solve", case, "--model", model, *flags).stdout
    assert "not proven" in printed and "Every step" in printed and "+0.0 %" in printed
