"""What is solved on typical periods is true of the whole calendar."""

import numpy as np
import pytest
from helpers import dieter, model_of, write_model
from seasonal_shop import SHOP, seasons, values
from worked_system import model_with, tables, with_column

from dieter_dsl import DataError, ModelError, build, diff, load_model, solve
from dieter_dsl.periods.linking import with_periods


def changed(tmp_path, shop, source):
    return load_model(shop, [write_model(tmp_path, f"from dieter_dsl.base import *\n{source}")])


@pytest.mark.parametrize("keep", [1, 0.99])
def test_every_day_its_own_period_gives_the_plain_optimum(shop, keep):
    run = {"model": shop, "settings": {"keep": keep}}
    plain = solve(seasons(), **run).objective
    assert solve(seasons(), periods=30, **run).objective == pytest.approx(plain)


@pytest.mark.parametrize(
    ("keep", "length", "count"), [(1, "day", 6), (0.99, 24, 6), (1, "week", 2)]
)
def test_the_level_obeys_its_rows_at_every_step_of_the_calendar(shop, keep, length, count):
    result = solve(seasons(), shop, settings={"keep": keep}, periods=count, period_length=length)
    year, size = result.on_calendar(), result.scalar("Size")
    stock, made, bought, need = (values(year, n) for n in ("stock", "made", "bought", "Need"))
    assert len(stock) == 120
    np.testing.assert_allclose(stock, keep * np.roll(stock, 1) + made + bought - need, atol=1e-6)
    assert stock.min() >= -1e-6
    assert stock.max() <= size + 1e-6
    assert stock.max() > 100  # far more than a day needs: it stores for the winter


@pytest.mark.parametrize(
    "row",
    [
        "stock[t] <= 50",
        "50 - stock[t] >= 0",
        "between(0, stock[t], 50)",
        "(keep - 2) * stock[t] >= -50",
    ],
)
def test_a_limit_on_a_level_holds_on_every_day_however_it_is_written(tmp_path, shop, row):
    model = changed(tmp_path, shop, f"@constraint(Steps)\ndef Limit(t): return {row}")
    year = solve(seasons(), model, periods=6).on_calendar()
    assert values(year, "stock").max() == pytest.approx(50)


def test_a_cost_of_holding_counts_the_level_of_each_day(tmp_path, shop):
    source = "@add_to(Cost)\ndef Rent(): return Sum(Weight[t] * stock[t] / 100 for t in Steps)"
    year = solve(seasons(), changed(tmp_path, shop, source), periods=6).on_calendar()
    rest = 60 * year.scalar("Panels") + year.scalar("Size") / 2 + 8 * values(year, "bought").sum()
    assert year.objective == pytest.approx(rest + values(year, "stock").sum() / 100)


def test_no_lag_or_window_reaches_into_another_period(tmp_path, shop):
    source = """
@constraint(Steps, where=lambda t: t != Steps.first)
def Ramp(t): return bought[t] - bought[t - 1] <= 5
@constraint(Steps)
def Echo(t): return made[cyclic(t - 1)] <= 99
@constraint(Steps)
def Lately(t): return Sum(made[k] for k in Steps.between(t - 1, t)) <= 99
"""
    own = {"Period": [1, 2, 3], "Typical": [1, 1, 3]}
    problem = build(seasons(3), changed(tmp_path, shop, source), periods=own)
    rows = dict(problem.constraints().select("constraint", "rows").rows())
    assert rows["Ramp"] == 6
    assert "made[12]" in problem.row("Echo", 9)
    assert "made[9] + made[12]" in problem.row("Lately", 9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (', role="weight"', "", r'Parameter\(Steps, default=1, role="weight"\)'),
        ("cyclic(t - 1)", "cyclic(t - 2)", "can look back only one step"),
        ("<= Size", "<= Sum(made[k] for k in Steps.between(Steps.first, t))", "running total"),
        ("Panels <= 500", "stock[7] <= 5", "at one particular step"),
    ],
)
def test_a_model_that_cannot_take_periods_says_why(tmp_path, old, new, message):
    with pytest.raises(ModelError, match=message):
        with_periods(model_of(tmp_path, SHOP.replace(old, new)))


def test_a_store_that_is_not_declared_as_one_is_refused(tmp_path, shop):
    source = """
heap = Variable(Steps, lower=0)
@constraint(Steps, where=lambda t: t != Steps.first)
def Heaping(t): return heap[t] == heap[t - 1] + made[t]
"""
    with pytest.raises(ModelError, match=r'(?s)Heaping carries heap.*role="level"'):
        with_periods(changed(tmp_path, shop, source))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("stock[t] == 3", "Limit pins a level"),
        ("Sum(made[k] for k in Steps.between(t - 4, t)) <= 9", "longer --period-length"),
    ],
)
def test_a_row_that_one_period_cannot_stand_for_is_refused(tmp_path, shop, row, message):
    model = changed(tmp_path, shop, f"@constraint(Steps)\ndef Limit(t): return {row}")
    with pytest.raises(DataError, match=message):
        build(seasons(), model, periods=6)


def test_a_sum_without_the_weights_gets_a_warning(tmp_path, shop):
    source = "@constraint\ndef Quota(): return Sum(bought[t] for t in Steps) <= 99"
    model = changed(tmp_path, shop, source)
    (warning,) = build(seasons(), model, periods=6).warnings
    assert "in Quota" in str(warning)
    assert not build(seasons(), model, periods=30).warnings


@pytest.mark.parametrize(("weights", "warnings"), [([1, 1, 3, 3], 0), ([1, 3, 1, 3], 1)])
def test_merging_steps_of_different_weights_gets_a_warning(shop, weights, warnings):
    found = build(seasons(1) | {"Weight": weights}, shop, resolution="12h").warnings
    assert ["yearly totals" in str(warning) for warning in found] == [True] * warnings


@pytest.mark.parametrize(
    ("when", "warnings"),
    [("position(t) > 60", 1), ("t >= 60", 1), ("between(1, t, 60)", 1), ("Sun[t] > 0", 0)],
)
def test_a_rule_for_a_part_of_the_calendar_gets_a_warning(tmp_path, shop, when, warnings):
    source = f"@constraint(Steps)\ndef Late(t): return (bought[t] <= 99).where({when})"
    found = build(seasons(), changed(tmp_path, shop, source), periods=6).warnings
    assert ["in Late" in str(warning) for warning in found] == [True] * warnings


@pytest.mark.slow
@pytest.mark.parametrize("variants", [(), ("cyclic_storage",), ("store_levels",)])
def test_dieter_on_its_own_periods_has_its_plain_optimum(variants):
    case = tables()
    if "store_levels" in variants:
        case = with_column(case, "storages", StandingLoss=[0.1], Cyclic=[1])
    run = {"model": model_with(*variants), "settings": {"hours_in_year": 100, "interest": 0}}
    linked = solve(case, periods=2, period_length="2h", **run)
    assert linked.objective == pytest.approx(solve(case, **run).objective)


def test_the_linking_is_in_the_document_and_in_the_difference():
    model = model_with()
    changed_names = {change.name for change in diff(model, with_periods(model)).changed}
    assert {"StorageBalance", "GasStorageBalance", "GenLevelUpdate"} <= changed_names
    assert "added constraint H2_GS_L_link" in dieter("diff", "--periods", 24).stdout
    assert "STO_L_link" in dieter("docs", "--periods", 24, "--format", "markdown").stdout
