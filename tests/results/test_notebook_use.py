import math
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
import worked_system as worked
import xarray as xr
from helpers import model_of
from pytest import approx

from dieter_dsl import (
    DataError,
    DieterError,
    SolverError,
    export,
    load_result,
    report_charts,
    solve,
)

TIMES = ["2030-03-01 22:00", "2030-03-01 22:30", "2030-03-01 23:00", "2030-03-01 23:30"]


@pytest.fixture(scope="module")
def shipping():
    return solve("transport", "transport")


@pytest.fixture(scope="module")
def power():
    return worked.solved()


@pytest.fixture(scope="module")
def steps(tmp_path_factory):
    source = """
        length = Parameter(default=0.5)
        T = Set(table="need", key="Time", step=length)
        Need = Parameter(T, table="need", unit="MW", doc="What is needed")
        x = Variable(T, lower=Need, unit="MW")

        @subset(T)
        def Later(t):
            return t != T.first

        @report(Later)
        def Rise(t):
            return x[t] - x[t - 1]

        @minimize
        def Z():
            return Sum(x[t] for t in T)
    """
    model = model_of(tmp_path_factory.mktemp("model"), source)
    return lambda labels: solve(
        {"need": pl.DataFrame({"Time": labels, "Need": [1, 2, 4, 8]})}, model
    )


def test_a_scalar_is_a_plain_number(shipping, power):
    assert type(shipping.scalar("Cost")) is float and shipping.scalar("Cost") == approx(153.675)
    assert shipping.scalar("MeetDemand", "topeka") == approx(0.126)
    assert power.scalar("G", "B", "gas", 3) == approx(12 * power.scalar("time_ratio"))
    assert math.isnan(power.scalar("MaxEnergy", "B", "gas"))


def test_a_scalar_needs_one_known_label_for_each_index(shipping, power):
    with pytest.raises(DataError, match=r"takes 2 label.*\n.*\(Plant, Market\)"):
        shipping.scalar("Ship")
    with pytest.raises(DataError, match="did you mean 'topeka'"):
        shipping.scalar("Ship", "seattle", "topka")
    with pytest.raises(DataError, match="holds labels"):
        power.scalar("NodeType", "A")


def test_an_array_has_each_value_at_its_labels_and_nan_for_what_does_not_exist(power):
    array = power.to_xarray("G")
    assert array.dims == ("Node", "Tech", "Hour") and array.attrs["units"] == "MWh"
    for node, tech, hour, value in power.value("G").rows():
        assert array.sel(Node=node, Tech=tech, Hour=hour) == value
    assert int(array.count()) == len(power.value("G")) < array.size


@pytest.mark.parametrize("zone, shift", [("", "0h"), ("+10:00", "-10h")])
def test_timestamps_come_back_as_times(steps, zone, shift, tmp_path):
    steps([time + zone for time in TIMES]).save(tmp_path / "out")
    dataset = load_result(tmp_path / "out").to_xarray(["Rise", "x"])
    assert list(dataset.Time.values) == list(pd.to_datetime(TIMES) + pd.Timedelta(shift))
    np.testing.assert_array_equal(dataset.Rise, [np.nan, 1, 2, 4])


def test_numbered_steps_become_times_from_a_start_even_if_the_first_is_not_in_the_table(steps):
    rise = steps([1, 2, 3, 4]).to_xarray("Rise", start=TIMES[0])
    assert list(rise.Time.values) == list(pd.to_datetime(TIMES[1:]))
    with pytest.raises(DataError, match="'soon' is no time"):
        steps([1, 2, 3, 4]).to_xarray("x", start="soon")


def test_a_netcdf_file_reads_back_as_the_dataset(power, steps, tmp_path):
    for number, result in enumerate([power, steps(TIMES)]):
        path = tmp_path / "Jürgen" / f"{number}.nc"
        export(result, path)
        xr.testing.assert_identical(xr.load_dataset(path), result.to_xarray())
    export(power, path, only=["NodeType", "DemandZone", "EnergyBalance"])
    chosen = xr.load_dataset(path)
    assert chosen.NodeType.sel(Node="A") == "TxZone" and "DemandZone_" in chosen
    assert chosen.EnergyBalance.sum() == approx(power.dual("EnergyBalance")["dual"].sum())


@pytest.mark.parametrize("name", ["x.h5", "x.json", "x.XLS", "x.7z", "x.csv"])
def test_an_unknown_suffix_is_an_error_and_no_folder(shipping, tmp_path, name):
    with pytest.raises(DataError, match="suffix"):
        export(shipping, tmp_path / name)
    assert [*tmp_path.iterdir()] == []


def test_a_folder_may_have_a_dot_in_its_name(shipping, tmp_path):
    export(shipping, tmp_path / "price=0.5")
    export(shipping, tmp_path / "run.final", "csv")
    assert len([*tmp_path.glob("*/variables/Ship.csv")]) == 2


def test_arrays_are_refused_without_xarray_a_solution_or_the_memory(shipping, monkeypatch):
    with pytest.raises(SolverError, match="infeasible"):
        solve(
            "transport", "transport", tables={"Capacity": {"seattle": 1, "san-diego": 1}}
        ).to_xarray()
    monkeypatch.setattr("dieter_dsl.results.arrays.MOST_CELLS", 5)
    with pytest.raises(DataError, match="most in Ship"):
        shipping.to_xarray()
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(DieterError, match="pip install xarray"):
        shipping.to_xarray()


def test_a_series_is_plotted_as_lines_over_its_times(power, steps):
    (line,) = steps(TIMES).plot("x").data
    assert list(line.y) == [1, 2, 4, 8] and list(line.x) == list(pd.to_datetime(TIMES))
    figure = power.plot("G", Node="B")
    assert [line.name for line in figure.data] == ["gas"]
    assert figure.layout.yaxis.title.text == "MWh" and "Generation" in figure.layout.title.text


def test_other_components_are_plotted_as_bars(shipping):
    (bars,) = shipping.plot("MeetDemand").data
    assert dict(zip(bars.x, bars.y, strict=True))["topeka"] == approx(0.126)
    assert shipping.plot("Cost").data[0].y[0] == approx(153.675)
    with pytest.raises(DataError, match="did you mean 'Market'"):
        shipping.plot("Ship", Markets="topeka")


def test_the_reports_charts_are_figures_with_their_numbers(power):
    figure = report_charts(power)["Dispatch, step by step"]
    assert {trace.name: list(trace.y) for trace in figure.data}["gas"] == [1, 1, 12, 12]
    assert figure.layout.title.text == "Dispatch, step by step"
