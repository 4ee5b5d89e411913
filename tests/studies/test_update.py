import pytest

import dieter_dsl as dd


@pytest.mark.slow
def test_an_update_keeps_the_solver_and_equals_a_fresh_solve():
    problem = dd.build("example", hours=12)
    first = problem.solve(time_limit=30)
    changes = {"settings": {"co2_price": 10}, "tables": {"FuelCost": {("centre", "coal"): 3}}}
    again = problem.update(**changes).solve(time_limit=30)
    fresh = dd.solve("example", hours=12, time_limit=30, **changes)
    assert problem.reused
    assert again.objective == pytest.approx(fresh.objective, rel=1e-9)
    assert again.objective != pytest.approx(first.objective, rel=1e-3)
    assert again.manifest["input_hash"] == fresh.manifest["input_hash"]


def test_a_new_pattern_is_loaded_afresh(shop):
    problem = dd.build(*shop)
    problem.solve()
    assert problem.update(tables={"Stock": {"cheap": float("inf")}}).solve().objective == 30
    assert not problem.reused


def test_an_earlier_result_is_untouched_though_its_tables_are_made_late(shop):
    problem = dd.build(*shop)
    first = problem.solve()
    second = problem.update(settings={"growth": 2}).solve()
    assert (first.objective, second.objective) == (50, 140)
    assert first.value("Buy")["value"].sum() == 30
    assert first.value("growth").item() == 1
    assert first.dual("Enough")["dual"].to_list() == [2, 2]
    assert second.dual("Enough")["dual"].to_list() == [5, 5]


def test_updates_add_up_and_the_latest_of_a_name_counts_however_it_is_given(shop):
    problem = dd.build(*shop, settings={"tax": 5})
    problem.update(settings={"TAX": 1}).update(tables={"Price": {"cheap": 0}})
    assert problem.solve().objective == 70
    assert problem.update(tables={"tax": 0}).solve().objective == 40


def test_a_problem_recovers_from_an_infeasible_update(shop):
    problem = dd.build(*shop)
    assert problem.update(settings={"growth": 9}).solve().status == "infeasible"
    assert problem.update(settings={"growth": 1}).solve().objective == 50


def test_a_refused_update_changes_nothing(shop):
    problem = dd.build(*shop)
    with pytest.raises(dd.DataError, match="did you mean 'tax'"):
        problem.update(settings={"taxx": 1, "growth": 2})
    assert problem.solve().objective == 50
    assert problem.update(settings={"tax": 1}).solve().objective == 80


def test_a_relative_case_is_found_after_a_change_of_folder(shop, monkeypatch):
    case, model = shop
    monkeypatch.chdir(case.parent)
    problem = dd.build("case", model)
    monkeypatch.chdir(case)
    assert problem.update(settings={"tax": 1}).solve().objective == 80
