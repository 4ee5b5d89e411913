"""Held capacities, and the check of a short run against every step."""

import numpy as np
import polars as pl
import pytest
from helpers import dieter, model_of, run_in_this_process
from seasonal_shop import SHOP, seasons, values
from worked_system import model_with, solved, tables, with_column

from dieter_dsl import DataError, solve, sweep

SETTINGS = {"hours_in_year": 100, "interest": 0}


def test_a_result_s_own_capacities_give_its_cost_and_stay_under_other_prices(shop):
    first = solve(seasons(), shop)
    assert solve(seasons(), shop, fix=first).objective == pytest.approx(first.objective)
    dearer = solve(seasons(seed=1), shop, fix=first, settings={"fuel": 80})
    assert dearer.scalar("Panels") == first.scalar("Panels")
    assert dearer.objective > solve(seasons(seed=1), shop, settings={"fuel": 80}).objective


def with_capacity_times(folder, factor):
    table = folder / "variables" / "N_TECH.parquet"
    pl.read_parquet(table).with_columns(pl.col("value") * factor).write_parquet(table)


@pytest.mark.slow
def test_noise_is_no_infeasibility_but_a_real_lack_is_lost_load(tmp_path):
    (first := solved()).save(tmp_path)
    with_capacity_times(tmp_path, 1 - 2e-6)
    held = solve(tables(), model_with(), settings=SETTINGS, fix=tmp_path)
    assert held.objective == pytest.approx(first.objective, rel=1e-5)
    with_capacity_times(tmp_path, 11 / 12)
    run = {"settings": SETTINGS, "fix": tmp_path, "explain_time": 0}
    assert solve(tables(), model_with(), **run).status == "infeasible"
    short = solve(tables(), model_with("unserved_energy"), **run)
    assert values(short, "UnservedEnergy").sum() == pytest.approx(50, rel=1e-3)


def test_earlier_builds_are_held_too_and_a_broken_limit_is_told():
    case = with_column(tables(), "technologies", CapAdd_N_TECH=[0, 0], MaxCapacity=[20, 5])
    held = solve(case, model_with(), settings=SETTINGS, fix=solved())
    assert held.scalar("TechCapacity", "wind") == pytest.approx(20)
    warnings = "\n".join(held.warnings)
    assert "its CapAdd_N_TECH differs" in warnings
    assert "break the limit of MaxCapacityBound[B, gas]" in warnings


def test_the_result_must_have_the_same_plant():
    with pytest.raises(DataError, match=r"no value for N_TECH\[B, oil\]"):
        solve(tables(gas="oil"), model_with(), fix=solved())
    without_store = {name: table for name, table in tables().items() if name != "storages"}
    with pytest.raises(DataError, match=r"N_STO_E\[A, battery\], for which this case has no"):
        solve(without_store, model_with(), fix=solved())


def test_a_model_without_capacities_says_so(tmp_path, shop):
    model = model_of(tmp_path, SHOP.replace(', role="capacity"', ""))
    with pytest.raises(DataError, match='role="capacity"'):
        solve(seasons(), model, fix=solve(seasons(), shop))


def test_a_sweep_holds_them_in_every_run(tmp_path, shop, monkeypatch):
    monkeypatch.setattr("dieter_dsl.studies.sweeps.run_locally", run_in_this_process)
    first = solve(seasons(), shop, periods=6)
    run = {"grid": {"fuel": [8, 80]}, "periods": 6, "fix": first, "out": tmp_path}
    costs = sweep(seasons(), shop, **run).summary["objective"]
    fixed = 60 * first.scalar("Panels") + first.scalar("Size") / 2
    assert costs.to_list() == pytest.approx([first.objective, 10 * first.objective - 9 * fixed])


LOSING = (
    SHOP.replace("made = ", 'lost = Variable(Steps, lower=0, role="shortfall")\nmade = ')
    .replace("- Need[t]", "+ lost[t] - Need[t]")
    .replace("fuel * bought[t]", "1000 * lost[t]")
)


def test_verify_gives_the_figures_of_every_step_and_refine_adds_the_days_that_lose_load(tmp_path):
    model, case = model_of(tmp_path, LOSING), seasons()
    case["Need"][[10, 50, 90]] = 90, 80, 70
    run = {"model": model, "settings": {"most": 0, "keep": 0.5}, "periods": 2}
    short = solve(case, verify=True, **run)
    record = short.manifest["verification"]
    hourly = solve(case, model, settings=run["settings"], fix=short)
    assert record["objective"] == pytest.approx(hourly.objective)
    assert record["lost_load"] == pytest.approx(values(hourly, "lost").sum())
    by_day = values(hourly, "lost").reshape(-1, 4).sum(axis=1)
    worst = record["periods_that_lose_load"]
    assert worst[0] == np.argmax(by_day) + 1
    refined = solve(case, refine=1, **run)
    assert set(worst[:3]) <= set(refined.manifest["periods"]["typical"])


@pytest.mark.slow
def test_the_command_prints_the_check_beside_the_short_run():
    run = "solve", "example", "--hours", 24, "--periods", 2, "--period-length", "4h"
    printed = dieter(*run, "--verify").stdout
    for text in "2 typical periods of 4 h", "Every step", "Lost load (MWh)", "Emissions in a year":
        assert text in printed
    assert "price" not in printed.partition("Every step")[2]


def test_there_must_be_a_short_run_to_verify(shop):
    with pytest.raises(DataError, match="no short run"):
        solve(seasons(), shop, verify=True)
