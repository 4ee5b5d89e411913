import json
import shutil

import polars as pl
import pytest
from helpers import EXAMPLE, model_of
from polars.testing import assert_frame_equal

from dieter_dsl import DataError, SolverError, load_result, solve

SHOP = """
Goods = Set(members=["NA", "007"])
Days = Set(members=[1, 2], ordered=True)
price = Parameter(Goods)
x = Variable(Goods, Days, lower=0, integer={integer})
X = Variable(lower=1, upper=1, integer=True)  # in no row, so there are still duals
@expression(Days)
def Revenue(d):
    return Sum(price[g] * x[g, d] for g in Goods)
@constraint(Days)
def Room(d):
    return Sum(x[g, d] for g in Goods) <= 4 * position(d)
@report(Goods, Days)
def Mix(g, d):
    return x[g, d] / Sum(x[g, k] for k in Days)
@report(Days)
def Rent(d):
    return dual(Room[d])
@maximize
def Profit():
    return Sum(Revenue[d] for d in Days) - X
"""


def shop(folder, integer=False):
    return solve({"price": {"NA": 3, "007": 2}}, model_of(folder, SHOP.format(integer=integer)))


@pytest.fixture(params=["fresh", "loaded"])
def result(request, tmp_path):
    fresh = shop(tmp_path)
    if request.param == "fresh":
        return fresh
    fresh.save(tmp_path / "out")
    (tmp_path / "model.py").unlink()
    return load_result(tmp_path / "out")


def test_values_duals_and_expressions_carry_their_labels(result):
    assert (result.status, result.objective) == ("optimal", 35)
    assert result.value("x").rows() == [("007", 1, 0), ("007", 2, 0), ("NA", 1, 4), ("NA", 2, 8)]
    assert result.value("x").columns == ["Goods", "Days", "value"]
    assert result.reduced_cost("x")["reduced_cost"].to_list() == [-1, -1, 0, 0]
    assert result.dual("Room").rows() == result.value("Rent").rows() == [(1, 3), (2, 3)]
    assert result.value("Revenue").rows() == [(1, 12), (2, 24)]
    assert (result.value("X").item(), result.value("Profit").item()) == (1, 35)


def test_a_share_of_nothing_is_null(result):
    assert result.value("Mix")["value"].to_list() == [None, None, 1 / 3, 2 / 3]


def test_a_table_comes_as_a_pandas_series_too(result):
    series = result.value("x", pandas=True)
    assert (series["NA", 2], list(series.index.names)) == (8, ["Goods", "Days"])


def test_a_wrong_request_says_what_would_work(result):
    with pytest.raises(DataError, match="did you mean 'Revenue'"):
        result.value("revenu")
    with pytest.raises(DataError, match=r"\.dual\('Room'\)"):
        result.value("Room")


def test_no_two_files_differ_by_letter_case_alone(result):
    files = [entry["file"].casefold() for entry in result.manifest["tables"].values()]
    assert len(set(files)) == len(files)


def test_a_model_with_integers_refuses_duals(tmp_path):
    result = shop(tmp_path, integer=True)
    for ask, name in (result.dual, "Room"), (result.reduced_cost, "x"):
        with pytest.raises(SolverError, match="integer variables"):
            ask(name)
    assert result.value("Rent")["value"].to_list() == [None, None]


@pytest.mark.slow
def test_no_numbers_are_offered_without_an_optimum(tmp_path):
    result = solve(EXAMPLE, hours=24, time_limit=0)
    result.save(tmp_path / "out")
    for each in result, load_result(tmp_path / "out"):
        assert (each.status, each.objective) == ("time_limit", None)
        with pytest.raises(SolverError, match="time_limit"):
            each.value("G")


@pytest.mark.parametrize("solver", ["highs", "highs-rows"])
@pytest.mark.parametrize(
    ("sense", "row"),
    [
        ("minimize", "x >= b"),
        ("minimize", "b <= x"),
        ("minimize", "-x <= -5 + (b - 5)"),
        ("minimize", "x == b"),
        ("minimize", "b == x"),
        ("minimize", "between(b, x, 9)"),
        ("maximize", "x <= b"),
        ("maximize", "b >= x"),
        ("maximize", "2 * x <= x + b"),
    ],
)
def test_a_dual_is_the_objectives_change_per_unit_of_right_hand_side(sense, row, solver, tmp_path):
    source = f"b = Parameter()\nx = Variable()\n@constraint\ndef r():\n    return {row}\n"
    model = model_of(tmp_path, source + f"@{sense}\ndef z():\n    return 3 * x")
    before, after = (solve(None, model, settings={"b": b}, solver=solver) for b in (5, 6))
    assert before.dual("r").item() == pytest.approx(after.objective - before.objective)
    assert before.dual("r").item() != 0


@pytest.mark.slow
def test_a_dieter_result_loads_whole_with_its_record(tmp_path):
    result = solve(EXAMPLE, variants=["cyclic_storage"], hours=6, settings={"co2_price": "70"})
    result.save(tmp_path / "out")
    loaded = load_result(tmp_path / "out")
    for name in result.manifest["tables"]:
        assert_frame_equal(loaded.table(name), result.table(name))
    assert loaded.model.components == result.model.components
    manifest = loaded.manifest
    assert (manifest["model"], manifest["variants"]) == ("dieter", ["cyclic_storage"])
    assert (manifest["settings"]["co2_price"], manifest["hours"]) == (70, 6)
    assert manifest["input_hash"] != solve(EXAMPLE, hours=6).manifest["input_hash"]
    assert sum(loaded.objective_parts.values()) == pytest.approx(loaded.objective)
    assert loaded.value("G").schema["Hour"] == pl.Int64


def test_a_damaged_newer_or_replaced_folder_is_refused(tmp_path):
    out = tmp_path / "out"
    shop(tmp_path).save(out)
    opened = load_result(out)
    shop(tmp_path, integer=True).save(out)
    with pytest.raises(DataError, match="replaced"):
        opened.value("x")
    shutil.rmtree(out / "variables")
    with pytest.raises(DataError, match="missing or damaged"):
        load_result(out).value("x")
    (out / "manifest.json").write_text(json.dumps(opened.manifest | {"format_version": 99}))
    with pytest.raises(DataError, match="upgrade"):
        load_result(out)


def test_a_figure_is_null_if_its_condition_lacks_data_or_duals(tmp_path):
    source = """
    I = Set(members=["a", "b"])
    Size = Parameter(I)
    x = Variable(lower=1, integer=True)
    @constraint
    def Least():
        return x >= 2
    @minimize
    def Cost():
        return x
    @subset(I)
    def Large(i):
        return Size[i] > 5
    @report
    def Counted():
        return size(Large)
    @report
    def Again():
        return size(Large) * x
    @report
    def Binding():
        return cases((dual(Least) > 0, 1), otherwise=0)
    @report
    def Guarded():
        return Count(given(Size[i]) & (Size[i] > 5) for i in I)
    """
    result = solve({"Size": {"a": 7}}, model_of(tmp_path, source))
    figures = [result.value(n)["value"].item() for n in ("Counted", "Again", "Binding", "Guarded")]
    assert figures == [None, None, None, 1]
    assert sum("Size[b] has no value" in warning for warning in result.warnings) == 2
