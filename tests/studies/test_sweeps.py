import json

import polars as pl
import pytest
from helpers import EXAMPLE, dieter, dieter_json, run_in_this_process, write_model

import dieter_dsl as dd
from dieter_dsl.compiler import memory
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.data import load_case
from dieter_dsl.files.names import folder_names
from dieter_dsl.studies import sweeps
from dieter_dsl.studies.changes import DataChange
from dieter_dsl.studies.jobs import Job, Runner
from dieter_dsl.workflow.options import RunOptions


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(sweeps, "run_locally", run_in_this_process)


@pytest.fixture
def run(shop, tmp_path):
    return lambda **more: dd.sweep(*shop, out=tmp_path / "out", **more)


@pytest.fixture
def command(shop, tmp_path):
    return ["sweep", shop[0], "--model", shop[1], "--out", tmp_path / "out"]


def changed(**change):
    return [{"name": "it", "change": [change]}]


def test_a_grid_gives_a_row_and_a_result_for_each_combination(command, tmp_path):
    done = dieter(*command, "--grid", "tax=0,1", "--grid", "growth=1,2")
    summary = pl.read_csv(tmp_path / "out" / "summary.csv")
    assert done.exit_code == 0
    assert summary.columns == ["tax", "growth", "status", "objective", "folder", "message"]
    expected = [(0, 1, 50), (0, 2, 140), (1, 1, 80), (1, 2, 200)]
    assert summary.select("tax", "growth", "objective").rows() == expected
    results = [dd.load_result(tmp_path / "out" / folder) for folder in summary["folder"]]
    assert [result.value("Bill").item() for result in results] == [50, 140, 80, 200]
    assert json.loads((tmp_path / "out" / "study.json").read_text()) == {
        "format": "dieter-dsl study",
        "format_version": 1,
        "kind": "sweep",
        "keys": ["tax", "growth"],
    }


def test_failed_and_infeasible_runs_are_recorded_and_the_rest_go_on(command):
    arguments = [*command, "--grid", "tax=-1,0", "--grid", "growth=9,1"]
    answer = dieter_json(*arguments)
    assert [run["status"] for run in answer["runs"]] == ["error", "error", "infeasible", "optimal"]
    assert "tax is -1, but must be" in answer["runs"][0]["message"]
    assert "InStock" in answer["runs"][2]["message"]
    assert [run["objective"] for run in answer["runs"]] == [None, None, None, 50]
    assert (answer["status"], dieter(*arguments).exit_code) == ("incomplete", 1)


def test_swept_numbers_are_numbers_in_python_and_as_typed_in_the_file(run):
    study = run(grid={"tax": ["0.50", "1e1"], "growth": [0]}, scenarios=[{"name": "007"}])
    assert study.summary[:, :3].rows() == [("007", 0.5, 0), ("007", 10, 0)]
    assert "007,0.50,0," in (study.folder / "summary.csv").read_text()


def test_a_scenario_file_switches_variants_and_changes_tables(command, tmp_path):
    (tmp_path / "files").mkdir()
    write_model(tmp_path / "files", "drop('InStock')", "plenty.py")
    (tmp_path / "files" / "busy.csv").write_text("Day;Demand\n1;10,5\n2;29,5\n")
    (tmp_path / "files" / "all.toml").write_text("""
        grid = { tax = [0, 1] }
        [[scenario]]
        name = "plenty"
        variants = ["plenty.py"]
        [[scenario]]
        name = "busy"
        tables = { demand = "busy.csv" }
        [[scenario]]
        name = "sale in Bree"
        set = { growth = 2 }
        [[scenario.change]]
        parameter = "Price"
        where = { Town = "Bree" }
        scale = 0.8
    """)
    runs = dieter_json(*command, "--scenarios", tmp_path / "files" / "all.toml")["runs"]
    assert [run["objective"] for run in runs] == pytest.approx([30, 60, 70, 110, 114, 174])
    assert [runs[5][key] for key in ("scenario", "tax", "growth")] == ["sale in Bree", 1, 2]


@pytest.mark.parametrize(
    ("change", "objective"),
    [
        ({"parameter": "Price", "scale": 2}, 100),
        ({"parameter": "Price", "where": {"Shop": ["fair", "dear"]}, "value": 3}, 70),
        ({"parameter": "Markup", "where": {"Shop": "cheap"}, "scale": 0.5}, 45),
        ({"parameter": "Stock", "where": {"Town": "Ayr"}, "value": float("inf")}, 30),
        ({"parameter": "Demand", "where": {"Day": 2}, "scale": 0.5}, 30),
        ({"parameter": "Opening", "where": {"Town": "Bree"}, "scale": 0.5}, 90),
    ],
)
def test_a_change_reaches_given_values_defaults_and_series(run, change, objective):
    assert run(scenarios=changed(**change)).summary["objective"][0] == pytest.approx(objective)


def test_a_change_means_the_same_at_any_resolution(run):
    study = run(scenarios=changed(parameter="Demand", value=10), resolution=2)
    assert study.summary["objective"][0] == 30


@pytest.mark.slow
def test_a_battery_cost_is_scaled_in_one_region_only(tmp_path):
    where = {"Tech": "battery", "Region": "South"}
    scenarios = changed(parameter="OvernightCostEnergy", where=where, scale=0.8)
    result = dd.sweep("example", scenarios=scenarios, hours=4, out=tmp_path / "out").result(0)
    costs = result.value("OvernightCostEnergy").drop_nulls().select("Node", "value")
    assert costs.rows() == [("centre", 130000), ("plains", 104000)]


@pytest.mark.slow
def test_a_change_takes_the_headings_of_the_data_as_well_as_those_of_results():
    model = dd.load_model()
    case = load_case(model, EXAMPLE)
    changes = (
        DataChange("", "Load", {key: ("centre",)}, 2, True) for key in ("Node", "DemandZone")
    )
    first, second = (change.apply(model, case).parameters["Load"].numbers for change in changes)
    assert (first == second).all()
    assert sorted((first / case.parameters["Load"].numbers).mean(axis=1))[-2:] == [1, 2]


def test_a_report_that_new_runs_have_outdated_is_pointed_out(command, tmp_path):
    dieter(*command, "--grid", "tax=0")
    (tmp_path / "out" / "report.html").touch()
    assert "report.html" not in dieter(*command, "--grid", "tax=0").stderr
    assert "report.html shows the earlier runs" in dieter(*command, "--grid", "tax=1").stderr


def test_a_change_that_leaves_a_parameters_range_fails_its_own_run(run):
    study = run(scenarios=[*changed(parameter="Price", scale=-1), {"name": "plain"}])
    assert study.summary["status"].to_list() == ["error", "optimal"]
    assert "Price[cheap]" in study.summary["message"][0]


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"sett": {}}, "did you mean 'set'"),
        ({"set": {"taxx": 1}}, "did you mean 'tax'"),
        ({"set": 3}, "not a table"),
        ({"name": "first"}, "two scenarios"),
        ({"name": None}, "no name"),
        ({"variants": ["nothing.py"]}, "no variant"),
        ({"tables": {"demant": "x.csv"}}, "did you mean '[Dd]emand'"),
        ({"tables": {"demand": "x.csv"}}, "no file"),
        ({"change": {"parameter": "Prize", "scale": 2}}, "did you mean 'Price'"),
        ({"change": {"parameter": "tax", "scale": 2}}, "is a setting"),
        ({"change": {"parameter": "Town", "value": 2}}, "does not hold numbers"),
        ({"change": {"parameter": "Price"}}, "either `scale` or `value`"),
        ({"change": {"parameter": "Price", "scale": "2"}}, "not a usable number"),
        ({"change": {"parameter": "Price", "scale": 2, "where": {"Twon": "Ayr"}}}, "'Town'"),
        ({"change": {"parameter": "Price", "scale": 2, "where": {"Town": "Air"}}}, "'Ayr'"),
        (
            {
                "change": {
                    "parameter": "Price",
                    "scale": 2,
                    "where": {"Town": "Ayr", "Shop": "dear"},
                }
            },
            "would change nothing",
        ),
    ],
)
def test_a_slip_in_the_last_scenario_is_found_before_any_solve(run, tmp_path, scenario, message):
    with pytest.raises(dd.DieterError, match=message):
        run(scenarios=[{"name": "first"}, {"name": "last"} | scenario])
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "nothing to sweep"),
        ("--grid taxx=1,2", "did you mean 'tax'"),
        ("--grid Price=1,2", "not a single value"),
        ("--grid tax=1,1O", "not a number"),
        ("--grid tax=1,,2", "a value is missing"),
        ("--grid tax=1,1", "listed twice"),
        ("--grid tax=1,2 --set tax=3", "both swept and set"),
        ("--grid tax=1,2 --set grwth=3", "did you mean 'growth'"),
        ("--grid tax=1,2 --hours 3", "the data has 2"),
        ("--grid tax=1,2 --option presolv=on", "did you mean 'presolve'"),
        ("--grid tax=1,2 --solver hihgs", "did you mean 'highs'"),
        ("--scenarios nowhere.toml", "cannot be read"),
    ],
)
def test_bad_flags_exit_with_2_and_write_nothing(command, tmp_path, flags, message):
    done = dieter(*command, *flags.split())
    assert done.exit_code == 2
    assert message in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_study_that_was_solved_by_the_name_highs_resumes_under_the_default(run):
    assert run(grid={"tax": [0, 1]}, solver="highs").solved == 2
    assert run(grid={"tax": [0, 1]}).solved == 0


@pytest.mark.slow
def test_a_second_run_solves_only_what_is_missing_or_has_changed(run, shop, tmp_path):
    case, model = shop
    grid = {"tax": [0, 1]}
    assert run(grid=grid).solved == 2
    assert run(grid=grid, time_limit=50).solved == 0
    assert run(grid={"tax": [0.0, 1, 2]}).solved == 1
    next((tmp_path / "out" / "tax=2").rglob("Buy.parquet")).unlink()
    assert run(grid={"tax": [2]}).solved == 1
    next((tmp_path / "out" / "tax=2").rglob("Buy.parquet")).write_text("PAR1, cut short")
    assert run(grid={"tax": [2]}).solved == 1
    model.write_text(model.read_text() + "# a remark\n")
    assert run(grid=grid).solved == 0
    model.write_text(model.read_text().replace("+ tax)", "+ 2 * tax)"))
    assert run(grid=grid).summary["objective"].to_list() == [50, 110]
    (case / "demand.csv").write_text("Day,Demand\n1,10\n2,10\n")
    assert run(grid=grid).summary["objective"].to_list() == [30, 70]
    variant = write_model(tmp_path, "drop('InStock')", "plenty.py")
    for change in {"variants": [variant]}, {"settings": {"growth": 2}}, {"hours": 1}:
        assert run(grid=grid, **change).solved == 2
    assert run(grid=grid, hours=1, options={"presolve": "off"}).solved == 2


def test_a_run_that_hit_its_time_limit_is_tried_again_but_an_infeasible_one_is_not(run):
    grid = {"growth": [1, 9]}
    assert run(grid=grid, time_limit=0).summary["status"].to_list() == ["time_limit"] * 2
    assert (run(grid=grid).solved, run(grid=grid).solved) == (2, 0)


def test_what_is_not_the_sweeps_own_is_never_replaced(run, shop, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "summary.csv").write_text("mine")
    with pytest.raises(dd.DataError, match="is not a sweep"):
        run(grid={"tax": [0]})
    (out / "summary.csv").rename(tmp_path / "notes.txt")
    run(grid={"tax": [0]})
    (out / "tax=1").mkdir()
    (tmp_path / "notes.txt").rename(out / "tax=1" / "notes.txt")
    dd.solve(*shop).save(out / "tax=2")
    for tax, message in (1, "not a result"), (2, "another command"):
        with pytest.raises(dd.DataError, match=message):
            run(grid={"tax": [0, tax]})
    with pytest.raises(dd.DataError, match="holds a sweep"):
        dd.pathway({2030: "example"}, out=out)
    assert (out / "tax=1" / "notes.txt").read_text() == "mine"


def test_two_studies_cannot_write_one_folder_at_once(run):
    refusals = []

    def meanwhile(text):
        if text.startswith("solving 1"):
            with pytest.raises(dd.DataError, match="another study") as refusal:
                run(grid={"tax": [1]})
            refusals.append(refusal)

    run(grid={"tax": [0]}, progress=meanwhile)
    assert len(refusals) == 1


def test_any_names_give_distinct_folders_inside_the_study():
    names = folder_names(["../up", "a/b", "a b", "Low", "low", "summary.csv", ".", "x" * 300])
    assert len({name.casefold() for name in names}) == len(names)
    assert not [n for n in names if "/" in n or n[0] == "." or len(n) > 80 or n == "summary.csv"]


def test_a_worker_that_keeps_its_solver_takes_each_runs_own_model(run, tmp_path):
    source = """
        from dieter_dsl.base import *

        @maximize(replace=True)
        def Bill():
            return Sum(Price[s] * Buy[s, d] for s in Shops for d in Days)
    """
    most, same = (
        write_model(tmp_path, source, "most.py"),
        write_model(
            tmp_path, "tax = Parameter(default=0, within=(0, 100), replace=True)", "same.py"
        ),
    )
    study = run(
        scenarios=[{"name": "plain"}, *({"name": v.stem, "variants": [v]} for v in (same, most))]
    )
    assert study.summary["objective"].to_list() == [50, 50, 10 + 80 + 250]
    assert study.result(1).manifest["variants"] == ["same"]


def test_a_worker_starts_from_its_last_basis_and_gets_what_a_fresh_one_does(shop):
    model, runner, problems = dd.load_model(shop[1]), Runner(None), []
    for tax in 0, 3:
        job = Job(
            model, load_case(model, shop[0], settings={"tax": tax}), RunOptions(time_limit=30)
        )
        warm, fresh = runner.run(job), Runner(None).run(job)
        assert warm.result().objective == fresh.result().objective == 50 + 30 * tax
        problems.append(runner._last.reused)
    assert problems == [False, True]


@pytest.mark.parametrize(("builds", "expected"), [(4, 1), (15, 1), (17, 2), (1000, 4)])
def test_a_sweep_starts_no_more_processes_than_their_solves_fit(
    shop, tmp_path, monkeypatch, builds, expected
):
    case, path = shop
    model = dd.load_model(path)
    size = Lowering(model, load_case(model, case)).build_bytes
    counts = []

    def counted(missing, count):
        counts.append(count)
        return run_in_this_process(missing, count)

    monkeypatch.setattr(memory, "machine_memory", lambda: builds * size)
    monkeypatch.setattr(sweeps, "cores", lambda: 4)
    monkeypatch.setattr(sweeps, "run_locally", counted)
    dd.sweep(case, model, grid={"tax": [0, 1]}, out=tmp_path / "out")
    assert counts == [expected]
