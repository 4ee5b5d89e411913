"""xarray's objects as tables and as a case."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from data_helpers import dieter_model, labels, the_fault, values, write_case
from helpers import model_of

from dieter_dsl import solve
from dieter_dsl.data import input_hash, load_case

xr = pytest.importorskip("xarray")

NETWORK = """
step = Parameter(default=1)
rate = Parameter(default=1)
Nodes = Set(key="Node")
Hours = Set(key="Hour", step=step)
Arcs = Set(Nodes, Nodes, key=("From", "To"))
Length = Parameter(Arcs)
Load = Parameter(Nodes, Hours)
x = Variable(Arcs, Hours, lower=lambda f, t, h: Load[t, h])
@minimize
def cost():
    return Sum(step * rate * Length[f, t] * x[f, t, h] for f, t in Arcs for h in Hours)
"""


def network():
    times = pd.date_range("2030-01-01", periods=2, freq="3h")
    length = xr.DataArray([[np.nan, 10], [200, np.nan]], {"To": ["a", "b"], "From": ["a", "b"]})
    load = xr.DataArray([[1, 3], [2, 4]], {"time": times, "node": ["a", "b"]})
    return xr.Dataset({"Length": length, "Arcs": length.notnull(), "Load": load, "rate": 2})


def test_a_dataset_is_a_case_whose_dimensions_bind_by_name(tmp_path):
    model = model_of(tmp_path, NETWORK)
    case = load_case(model, network())
    assert labels(case, "Hours") == ["2030-01-01 00:00", "2030-01-01 03:00"]
    assert values(case, "Length") == {"a/b": 200, "b/a": 10}
    assert solve(network(), model).objective == pytest.approx(3 * 2 * (200 * 7 + 10 * 3))


def test_a_dataset_overrides_values_and_leaves_the_sets(tmp_path):
    model, change = model_of(tmp_path, NETWORK), network()[["Length"]] / 2
    result = solve(network(), model, tables=change)
    assert result.objective == pytest.approx(3 * 2 * (100 * 7 + 5 * 3))


@pytest.mark.parametrize("stacked", [False, True])
def test_arrays_and_datasets_give_the_same_case_as_files(tmp_path, stacked):
    folder, model = write_case(tmp_path), dieter_model()

    def read(name, index):
        return pd.read_csv(folder / f"{name}.csv", keep_default_na=False, na_values="").set_index(
            index
        )

    plants = read("technologies", ["Tech", "Node"]).to_xarray()
    load = xr.DataArray(read("load", "Hour").rename_axis(columns="Node"))
    wind = xr.DataArray([0.1, 0.2, 0.4, 0.8], {"Hour": load.Hour})
    wind = wind.expand_dims(Node=["Q1"], Tech=["wind"]).reindex(Node=["NA", "Q1"])
    if stacked:
        wind = wind.stack(plant=["Tech", "Node"])
    tables = {"technologies": plants, "load": load.T if stacked else load, "Availability": wind}
    assert input_hash(load_case(model, folder, tables=tables)) == input_hash(
        load_case(model, folder)
    )


def test_a_gap_in_a_series_and_a_dimension_without_labels_are_errors(tmp_path):
    model, case = model_of(tmp_path, NETWORK), network()
    gap = case.assign(Load=case.Load.where(case.Load != 4))
    assert "Load of b/2030-01-01 03:00 is empty" in the_fault(gap, model)
    bare = {"Load": case.Load.drop_vars("node")}
    assert "the dimension node has no labels" in the_fault(case, model, tables=bare)
    misnamed = {"Length": case.Length.rename(To="End")}
    assert "tables['Length']" in the_fault(case, model, tables=misnamed)


@pytest.mark.slow
def test_xarray_is_not_imported_unless_it_is_given():
    program = "import sys, dieter_dsl; dieter_dsl.build('example', hours=2)\n"
    program += "assert 'xarray' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)
