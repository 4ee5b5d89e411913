"""A study opens from its folder, and gives a table of all its runs as one."""

import json
import pickle
import shutil

import openpyxl
import polars as pl
import pytest
from helpers import dieter, run_in_this_process

import dieter_dsl as dd
from dieter_dsl.studies import sweeps


@pytest.fixture
def run(shop, tmp_path, monkeypatch):
    monkeypatch.setattr(sweeps, "run_locally", run_in_this_process)
    return lambda **keywords: dd.sweep(*shop, out=tmp_path / "out", **keywords)


def capped(base):
    @dd.constraint
    def Cap():
        return dd.Sum(base.Buy["fair", d] for d in base.Days) <= 5

    @dd.report
    def Spent():
        return base.Bill


def test_a_table_has_the_swept_keys_in_front_as_numbers(run):
    study = run(grid={"tax": ["0", "1.5"], "growth": [1]})
    assert study.value("Bill").rows() == [(0, 1, 50), (1.5, 1, 95)]
    bought = study.value("Buy")
    assert dict(bought.schema) == {
        "tax": pl.Float64, "growth": pl.Int64,
        "Shop": pl.String, "Day": pl.Int64, "value": pl.Float64,
    }  # fmt: skip
    assert bought.filter(tax=1.5).drop("tax", "growth").equals(study.result(1).value("Buy"))
    assert study.value("Bill", pandas=True)[1.5, 1] == 95
    assert study.dual("Enough").filter(Day=2)["dual"].to_list() == [2, 3.5]


def test_a_study_from_its_folder_is_the_one_that_was_returned(run):
    study = run(
        grid={"growth": [1, 100]}, scenarios=[{"name": "007"}, {"name": "8", "set": {"tax": 1}}]
    )
    for copy in dd.load_study(study.folder), pickle.loads(pickle.dumps(study)):
        assert copy.summary.equals(study.summary) and copy.summary.schema == study.summary.schema
        assert (copy.kind, copy.keys) == ("sweep", ("scenario", "growth"))
        with pytest.warns(UserWarning, match="2 of 4 runs have no optimum"):
            assert copy.value("Bill").rows() == [("007", 1, None, 50), ("8", 1, 1, 80)]


def test_a_run_whose_model_lacks_a_name_is_left_out(run):
    study = run(scenarios=[{"name": "plain"}, {"name": "capped", "variants": [capped]}])
    assert study.value("Spent").rows() == [("capped", 10 + 10 + 75)]
    with pytest.raises(dd.DataError, match="did you mean 'Spent'"):
        study.value("Spend")
    with pytest.raises(dd.DataError, match=r"use \.dual"):
        study.value("Enough")


@pytest.mark.slow
def test_a_function_variant_reaches_other_processes(shop, tmp_path):
    def local(base):  # which pickle could not send
        capped(base)

    scenarios = [{"name": "plain"}, {"name": "capped", "variants": local}]
    study = dd.sweep(*shop, scenarios=scenarios, jobs=2, out=tmp_path / "out")
    assert study.summary["objective"].to_list() == [50, 95]


def test_a_study_is_exported_with_its_keys(run, tmp_path):
    study = run(grid={"tax": [0, 1], "growth": [1, 100]})
    done = dieter("export", study.folder, "--out", tmp_path / "csv")
    assert done.exit_code == 0 and "2 run(s) without an optimum" in done.stderr
    bought = pl.read_csv(tmp_path / "csv/variables/Buy.csv")
    assert bought.group_by("tax").agg(pl.sum("value")).sort("tax").rows() == [(0, 30), (1, 30)]
    assert pl.read_csv(tmp_path / "csv/summary.csv")["objective"].to_list() == [50, None, 80, None]
    assert pl.read_csv(tmp_path / "csv/objective_parts.csv")["value"].to_list() == [50, 80]
    dd.export(study, tmp_path / "all.xlsx")
    heading, *days = openpyxl.load_workbook(tmp_path / "all.xlsx")["Buy"].values
    assert sum(day[heading.index("1/1/fair")] for day in days) == 20
    assert dieter("export", study.folder, "--out", study.folder).exit_code == 2


def test_each_key_is_a_dimension_of_a_netcdf_file(run, tmp_path):
    xarray = pytest.importorskip("xarray")
    dd.export(run(grid={"tax": [0, 0.5]}), tmp_path / "all.nc", only=["Bill", "Buy"])
    with xarray.open_dataset(tmp_path / "all.nc") as dataset:
        assert dataset["Bill"].sel(tax=0.5) == 65 and dataset["Buy"].dims == ("tax", "Shop", "Day")


def test_what_is_no_whole_study_is_refused(run, tmp_path):
    study = run(grid={"tax": [0, 1]})
    for folder, said in (tmp_path, "not a study"), (study.folder / "tax=0", "load_result"):
        with pytest.raises(dd.DataError, match=said):
            dd.load_study(folder)
    with pytest.raises(IndexError, match="no run 2"):
        study.result(2)
    shutil.rmtree(study.folder / "tax=1")
    study.result(0).save(study.folder / "tax=1")
    with pytest.raises(dd.DataError, match="not the one that summary"):
        study.value("Bill")
    heading = json.loads((study.folder / "study.json").read_text("utf-8"))
    (study.folder / "study.json").write_text(json.dumps(heading | {"format_version": 2}))
    with pytest.raises(dd.DataError, match="upgrade"):
        dd.load_study(study.folder)
