"""A parameter's own headings, and defaults that a case gives."""

import pandas as pd
import pytest
from data_helpers import the_fault
from helpers import dieter_json, model_of, run_in_this_process, write_model

from dieter_dsl import ModelError, solve, sweep
from dieter_dsl.data import input_hash, load_case
from dieter_dsl.studies import sweeps

TRADE = """
step = Parameter(default=1)
Regions = Set(members=["a", "b"], key="REGION")
Ports = Set(members=["p"], key="Port")
Hours = Set(members=[1, 2], step=step)
Route = Parameter(Regions, Regions, default=0, key=("REGION", "_REGION"))
Fee = Parameter(Regions | Ports, key="Place", within=(0, None))
Cap = Parameter(Regions)
Kind = Parameter(Regions, values=("dear", "cheap"), default="cheap")
Need = Parameter(Hours, merge="mean")
x = Variable(Regions, lower=0, upper=9)
@constraint(Regions, where=given(Cap))
def Capped(r):
    return x[r] <= Cap[r]
@maximize
def gain():
    routes = Sum(Route[r, s] * x[r] for r in Regions for s in Regions)
    dear = Sum(cases((Kind[r] == "dear", 100), otherwise=0) for r in Regions)
    return routes + dear - Sum(Fee[k] for k in Regions | Ports) + Sum(step * Need[h] for h in Hours)
"""
DATA = {
    "Route": pd.DataFrame({"_REGION": ["b"], "REGION": ["a"], "VALUE": [2]}),
    "Fee": pd.DataFrame({"Place": ["a", "b", "p"], "Value": [1, 1, 1]}),
    "Need": [0, 0],
}


@pytest.fixture
def model(tmp_path):
    return model_of(tmp_path, TRADE)


def test_a_table_keeps_the_headings_that_key_names(model):
    result = solve(DATA, model)
    assert result.objective == 2 * 9 - 3
    assert result.value("Route").rows(named=True)[1] == {"REGION": "a", "_REGION": "b", "value": 2}


@pytest.mark.parametrize("key", ['"A"', '("A", "A")', '("A", 2)'])
def test_key_needs_a_heading_for_each_index(tmp_path, key):
    with pytest.raises(ModelError, match="2 different heading"):
        model_of(tmp_path, TRADE.replace('("REGION", "_REGION")', key))


@pytest.mark.parametrize(
    ("settings", "tables", "objective"),
    [
        ({"defaults.Route": 1}, {}, 5 * 9 - 3),
        ({"defaults": {"route": 1}}, {}, 5 * 9 - 3),
        ({"defaults.Fee": 4}, {"Fee": {"a": 1}}, 18 - 9),
        ({"defaults.Cap": 5}, {}, 10 - 3),
        ({"defaults.Kind": "dear"}, {}, 215),
        ({"defaults.Need": 6}, {"Need": [2, None]}, 15 + 8),
    ],
)
def test_a_case_gives_a_value_wherever_its_tables_have_none(model, settings, tables, objective):
    for resolution in None, 2:
        result = solve(DATA, model, settings=settings, tables=tables, resolution=resolution)
        assert result.objective == objective
        assert not result.warnings
    assert input_hash(load_case(model, DATA, settings=settings)) != input_hash(
        load_case(model, DATA)
    )


def test_defaults_stand_in_case_toml_and_can_be_set_and_swept(tmp_path, monkeypatch):
    monkeypatch.setattr(sweeps, "run_locally", run_in_this_process)
    path, case = write_model(tmp_path, TRADE), tmp_path / "case"
    case.mkdir()
    (case / "case.toml").write_text("[defaults]\nFee = 1\nNeed = 0\nRoute = 1\n", "utf-8")
    DATA["Route"].to_csv(case / "route.csv", index=False)
    assert dieter_json("solve", case, "--model", path, "--set", "defaults.Fee=2")["objective"] == 39
    study = sweep(case, path, out=tmp_path / "study", grid={"defaults.Fee": [0, 1]})
    assert study.summary["objective"].to_list() == [45, 42]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"defaults.Fee": -1}, "must be at least 0"),
        ({"defaults.Rout": 1}, "did you mean 'Route'"),
        ({"defaults": {"step": 1}}, "step is a setting"),
        ({"Fee": 1}, "set defaults.Fee"),
    ],
)
def test_a_wrong_default_is_refused(model, settings, message):
    assert message in the_fault(DATA, model, settings=settings)
