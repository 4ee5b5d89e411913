"""Any model gets its data by name, from files or from Python."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from data_helpers import dieter_model, faults, labels, the_fault, values, write_case
from helpers import EXAMPLE, model_of

from dieter_dsl.data import input_hash, load_case, parameters

MODEL = """
Plants = Set(key="Plant")
Markets = Set(members=["west", "east"])
Years = Set(key="Year", ordered=True, optional=True)
Routes = Set(Plants, Markets, optional=True)
Supply = Parameter(Plants)
Crews = Parameter(Plants, values=int, default=1)
Distance = Parameter(Plants, Markets)
Toll = Parameter(Routes, default=0)
Growth = Parameter(Years, default=0)
Price = Parameter(Markets, Years)
Bonus = Parameter(Plants, Years, sparse=True)
rate = Parameter(default=1, column="freight_rate")
taxed = Parameter(values=bool, default=0)
season = Parameter(values=("Wet", "Dry"))
hub = Parameter(values=Plants)
x = Variable(Plants, lower=0)

@minimize
def Cost():
    return Sum(x[p] for p in Plants)
"""
PLANTS = {"Plants": ["b", "a"]}
DISTANCE = {"a/east": 4, "a/west": 3, "b/east": 2, "b/west": 1}
MATRIX = pd.DataFrame([[4, 3], [2, 1]], index=["a", "b"], columns=["east", "west"])


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return model_of(tmp_path_factory.mktemp("model"), MODEL)


@pytest.mark.parametrize(
    "given",
    [
        {("a", "east"): 4, ("a", "west"): 3, ("b", "east"): 2, ("b", "west"): 1},
        {"b": {"west": 1, "east": 2}, "a": {"east": 4, "west": 3}},
        {"Plant": ["a", "b"], "west": [3, 1], "east": np.array([4, 2])},
        [{"Markets": "west", "a": 3, "b": 1}, {"Markets": "east", "a": 4, "b": 2}],
        MATRIX,
        MATRIX.T.rename_axis("Markets"),
        MATRIX.stack(),
        MATRIX.T.stack().rename_axis(["Markets", "Plant"]),
        pl.LazyFrame(
            {"Markets": ["east", "west"] * 2, "Plant": list("aabb"), "value": [4, 3, 2, 1]}
        ),
        np.array([[1, 2], [3, 4]]),
        [[1, 2], [3, 4]],
    ],
)
def test_a_parameter_comes_in_many_forms(given, model):
    case = load_case(model, PLANTS | {"Distance": given})
    assert (values(case, "Distance"), case.warnings) == (DISTANCE, ())


@pytest.mark.parametrize("corner", ["", "Plant", "Plants", "from/to"])
def test_a_folder_may_hold_a_matrix_and_a_file_for_each_parameter(corner, model, tmp_path):
    (tmp_path / "plants.csv").write_text("Plant,Crews\na,2\nb,\n")
    (tmp_path / "supply.csv").write_text("Plant,Supply\nb,20\na,10\n")
    (tmp_path / "distance.csv").write_text(f"{corner},west,east\nb,1,2\na,3,4\n")
    case = load_case(model, tmp_path)
    assert values(case, "Distance") == DISTANCE
    assert (values(case, "Supply"), values(case, "Crews")) == ({"a": 10, "b": 20}, {"a": 2})


@pytest.mark.parametrize(
    "plants",
    [
        pd.DataFrame(
            {"Plant": ["b", "a"], "Supply": [20, 10], "Crews": pd.array([None, 2], "Int64")}
        ),
        pd.DataFrame({"Supply": [20, 10], "Crews": [np.nan, 2]}, index=["b", "a"]),
        {"Supply": pd.Series({"b": 20, "a": 10}), "Crews": pd.Series({"a": 2})},
        pl.DataFrame(
            {
                "Plant": pl.Series(["b", "a"], dtype=pl.Categorical),
                "Supply": [20, 10],
                "Crews": [None, 2],
            }
        ),
    ],
)
def test_a_frame_gives_a_set_and_its_parameters(plants, model):
    case = load_case(model, tables={"Plants": plants})
    assert (values(case, "Supply"), values(case, "Crews")) == ({"a": 10, "b": 20}, {"a": 2})


@pytest.mark.parametrize("plants", [{"a", "b"}, pl.DataFrame({"Plant": ["b", "a"]})])
def test_an_array_needs_an_order_that_was_stated(plants, model):
    assert "no order" in the_fault({"Plants": plants, "Supply": np.array([1, 2])}, model)


@pytest.mark.parametrize(
    "tables, words",
    [
        ({"Supply": [1, 2, 3]}, "shape (3,)"),
        ({"Supply": pd.Series([1, 2])}, "'0' is not in Plants"),
        ({"Supply": {("a", "west"): 1}}, "no column Plant"),
        ({"Supply": {"a": "ten"}}, "'ten'"),
        ({"Supply": object()}, "cannot be read"),
        ({"Suply": {"a": 1}}, "'Supply'"),
        ({"Crews": {"a": 1.5}}, "whole number"),
        ({"Distance": {"Plant": ["a"], "west": [1, 2]}}, "different lengths"),
        ({"Plants": pd.DataFrame({"Name": ["a", "b"]})}, "no column Plant"),
        ({"Plants": {"Plant": ["a"], "Supply": [1]}, "Supply": {"a": 2}}, "already has another"),
        ({"Years": [1, 2], "Price": {("west", 1): 5}}, "Price of west has no row for Year 2"),
    ],
)
def test_what_does_not_fit_is_refused(tables, words, model):
    assert words in str(faults(PLANTS | tables, model)[0])


def test_a_single_value_goes_to_every_tuple(model):
    routes = [("a", "WEST"), ("b", "east")]
    case = load_case(model, PLANTS | {"Routes": routes, "Toll": 7, "Distance": 1.5})
    assert values(case, "Toll") == {"a/west": 7, "b/east": 7}
    assert values(case, "Distance") == dict.fromkeys(DISTANCE, 1.5)


def test_an_ordered_set_ascends_if_it_is_numbers_and_else_keeps_its_order(model):
    years = load_case(model, PLANTS | {"Years": [2040, 999, 2030], "Growth": [3, 1, 2]})
    assert (labels(years, "Years"), values(years, "Growth")) == (
        ["999", "2030", "2040"],
        {"": [1, 2, 3]},
    )
    months = load_case(model, PLANTS | {"Years": ["Jan", "Feb", "Mar"]})
    assert labels(months, "Years") == ["Jan", "Feb", "Mar"]


def test_a_sparse_series_may_leave_out_steps_and_a_vast_one_stays_a_list(model):
    case = load_case(model, PLANTS | {"Years": [1, 2], "Bonus": {("a", 2): 5}})
    assert values(case, "Bonus") == {"a": [None, 5]}
    many = np.arange(4000)
    bonus = {"Plant": many, "Year": many, "Bonus": many}
    case = load_case(model, {"Plants": many, "Years": many, "Bonus": bonus}, hours=2)
    assert values(case, "Bonus") == {"0/0": 0, "1/1": 1}


def test_settings_of_every_kind_may_be_text(model):
    settings = {"freight_rate": "2.5", "taxed": "yes", "season": "dry", "hub": "a"}
    case = load_case(model, PLANTS | {"freight_rate": 9}, settings=settings)
    assert case.settings == {"freight_rate": 2.5, "taxed": True, "season": "Dry", "hub": "a"}
    assert case.members.labels[int(values(case, "season")[""])] == "Dry"
    assert values(case, "rate") == {"": 2.5}


@pytest.mark.parametrize(
    "name, value",
    [
        ("freight_rate", "1,500"),
        ("freight_rate", "nan"),
        ("freight_rate", [1]),
        ("taxed", 2),
        ("hub", "c"),
        ("Supply", 1),
    ],
)
def test_a_bad_setting_is_named(name, value, model):
    assert the_fault(PLANTS, model, settings={name: value}).startswith(f"--set {name}: ")


def test_a_parameter_over_a_union_is_read_from_each_table(tmp_path):
    case = load_case(dieter_model(), write_case(tmp_path, storages=("battery", "gas")))
    efficiency = case.parameters["Efficiency"]
    stores = np.isin(efficiency.keys[:, 1], case.members.ranges["Storages"])
    assert efficiency.numbers[stores].tolist() == [0.9]
    assert efficiency.numbers[~stores].tolist() == [0.5, 0.45]
    assert "more than one" in the_fault(tmp_path, tables={"Efficiency": {("NA", "gas"): 1}})


def test_a_table_replaces_a_file_and_a_parameter_changes_only_its_own_keys(tmp_path):
    load = pd.DataFrame({"NA": 1.0, "Süd": 2.0}, index=range(1, 5))
    tables = {"Load": load, "Efficiency": {("NA", "gas"): 0.6, ("NA", "battery"): None}}
    case = load_case(dieter_model(), write_case(tmp_path, load=("1100", "x")), tables=tables)
    assert values(case, "Load") == {"NA": [1] * 4, "Süd": [2] * 4}
    assert values(case, "Efficiency") == {"NA/gas": 0.6, "Süd/gas": 0.45}


def test_pandas_timestamps_are_steps(tmp_path):
    index = pd.date_range("2030-01-01", periods=4, freq="15min", tz="Australia/Brisbane")
    columns = pd.MultiIndex.from_tuples([("Q1", "wind")])
    tables = {
        "load": pd.DataFrame({"NA": 1.0, "Süd": 2.0}, index=index),
        "availability": pd.DataFrame([0.4, 0.3, 0.2, 0.1], index=index[::-1], columns=columns),
    }
    case = load_case(dieter_model(), write_case(tmp_path), tables=tables)
    assert case.settings["time_ratio"] == 0.25
    assert values(case, "Availability") == {"Q1/wind": [0.1, 0.2, 0.3, 0.4]}


def test_a_case_survives_pickling_with_its_places(tmp_path):
    case = load_case(dieter_model(), write_case(tmp_path), resolution=2)
    copy = pickle.loads(pickle.dumps(case))
    key = (int(case.parameters["Load"].keys[1, 0]), case.members.ranges["Hours"][1])
    assert input_hash(copy) == input_hash(case)
    assert copy.origins["Load"].locate(key) == "load.csv, row 4, column Süd"


def test_reading_a_folder_loads_no_library_that_it_does_not_need():
    code = f"""
import sys, dieter_dsl.data
dieter_dsl.data.load_case(dieter_dsl.load_model("dieter"), {str(EXAMPLE)!r})
print({{"pandas", "pyarrow", "openpyxl"}} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_table_is_one_however_the_model_spells_it(tmp_path):
    source = """
        Depots = Set(members=["a"])
        Weeks = Set(ordered=True, table="demand")
        Demand = Parameter(Depots, Weeks, default=0)
        @minimize
        def Total():
            return Sum(Demand[d, w] for d in Depots for w in Weeks)
    """
    (case := tmp_path / "case").mkdir()
    (case / "demand.csv").write_text("Weeks,a\n1,5\n2,7\n")
    loaded = load_case(model_of(tmp_path, source), case)
    assert (loaded.parameters["Demand"].numbers.tolist(), loaded.warnings) == ([[5, 7]], ())


@pytest.mark.parametrize(
    "bonus",
    [
        {"Plant": ["b", "a", "b"], "Year": [2040, 2030, 2020], "Bonus": [3, 1, 2]},
        {"Year": [2040, 2020, 2030], "b": [3, 2, None], "a": [None, None, 1]},
    ],
)
def test_a_large_and_nearly_empty_series_stays_a_sorted_list_of_tuples(model, monkeypatch, bonus):
    monkeypatch.setattr(parameters, "_LARGE_MATRIX", 0)
    monkeypatch.setattr(parameters, "_NEARLY_EMPTY", 2)
    case = load_case(model, PLANTS | {"Years": [2020, 2030, 2040], "Bonus": pl.DataFrame(bonus)})
    assert list(values(case, "Bonus").items()) == [("a/2030", 1), ("b/2020", 2), ("b/2040", 3)]
