"""A step with the weight 2 is that step twice, wherever nothing links one step to the next."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from worked_system import model_with, tables

from dieter_dsl import DataError, build, solve
from dieter_dsl.language.components import ReportDef

SETTINGS = {"hours_in_year": 100, "interest": 0, "MinimumRenewShare": 30, "CarbonBudget": 200}
VARIANTS = "carbon_budget", "unserved_energy", "h2_balance", "line_losses"
UNEQUAL = {1: 10, 2: 20, 3: 30, 4: 40}


def without_store():
    case = {name: table for name, table in tables().items() if name != "storages"}
    case["load"] = case["load"].with_columns(pl.col("Load") + pl.col("Hour"))
    case["arcs"] = case["arcs"].with_columns(LineLoss=0.1)
    return case


def repeated(case):
    """Step h stands h times in a row."""
    steps = pl.DataFrame({"Hour": [1, 2, 2, 3, 3, 3, 4, 4, 4, 4]}).with_row_index("New", 1)
    return case | {
        name: case[name].join(steps, "Hour").drop("Hour").rename({"New": "Hour"})
        for name in ("load", "availability")
    }


@pytest.mark.slow
def test_every_yearly_figure_is_that_of_repeated_steps():
    model, case = model_with(*VARIANTS), without_store()
    weighted = solve(case, model, tables={"step_weight": UNEQUAL}, settings=SETTINGS)
    plain = solve(repeated(case), model, settings=SETTINGS)
    assert weighted.objective == pytest.approx(plain.objective)
    assert weighted.objective_parts == pytest.approx(plain.objective_parts)
    assert "GenerationCost" in weighted.objective_parts
    free = {"TechCurtailment", "YearlySurplus", "TechGeneration", "YearlyUnusedEnergy"}
    for report in model.all(ReportDef):
        table = weighted.value(report.name)
        if "Hour" not in table.columns and report.name not in free:
            assert_frame_equal(table, plain.value(report.name), abs_tol=1e-6)


@pytest.mark.slow
def test_year_weight_is_refused_under_unequal_weights_only(tmp_path):
    variant = tmp_path / "old.py"
    variant.write_text(
        "from dieter_dsl import *\nfrom dieter_dsl.base import *\n@report\ndef Wind():\n"
        "    return year_weight * Sum(G['A', 'wind', h] for h in Hours)\n",
        "utf-8",
    )
    run = {"variants": [variant], "settings": {"hours_in_year": 100}}
    build(tables(), tables={"step_weight": dict.fromkeys(UNEQUAL, 25)}, **run)
    with pytest.raises(DataError, match=r"(?s)old.py:5.*Wind.*year_weight.*step_weight\[h\]"):
        build(tables(), tables={"step_weight": UNEQUAL}, **run)


def test_weights_that_do_not_fill_the_year_get_a_warning():
    problem = build(tables(), model_with(), tables={"step_weight": UNEQUAL})
    assert any("do not add up to hours_in_year" in str(w) for w in problem.warnings)


def test_the_first_steps_keep_the_sum_of_the_weights():
    run = {"tables": {"step_weight": UNEQUAL}, "settings": {"hours_in_year": 100}}
    weights = solve(tables(), model_with(), hours=2, **run).value("step_weight")
    assert weights["value"].to_list() == pytest.approx([100 / 3, 200 / 3])
