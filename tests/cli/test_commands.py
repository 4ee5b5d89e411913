import json
import subprocess
import sys

import pytest
from helpers import EXAMPLE, dieter, dieter_json, write_model

from dieter_dsl import load_result

DAY = (EXAMPLE, "--hours", 12)


def test_solve_shows_cost_capacity_and_generation():
    run = dieter("solve", *DAY)
    assert run.exit_code == 0
    for words in "Optimal", "Total", "(MW)", "(MWh)", "wind":
        assert words in run.stdout
    assert "solving" in run.stderr


@pytest.mark.slow
def test_json_is_all_of_standard_output_whatever_else_talks(tmp_path):
    variant = write_model(tmp_path, "print('hello')\nunused = Parameter(default=1)")
    command = [sys.executable, "-m", "dieter_dsl", "solve", *map(str, DAY), "--json"]
    command += ["--variant", variant, "--option", "output_flag=true", "--out", tmp_path / "out"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    answer = json.loads(run.stdout)
    assert answer["status"] == "optimal"
    assert answer["objective"] == load_result(tmp_path / "out").objective
    assert all(answer[key] > 0 for key in ("rows", "columns", "nonzeros", "build_s", "solve_s"))


@pytest.mark.slow
def test_the_row_by_row_path_finds_the_same_optimum():
    bulk, by_row = (dieter_json("solve", *DAY, "--solver", s) for s in ("highs", "highs-rows"))
    assert by_row["objective"] == pytest.approx(bulk["objective"], rel=1e-7)


def test_a_case_of_another_model_points_to_the_flag():
    run = dieter("solve", "transport")
    assert run.exit_code == 2 and "--model" in run.stderr


def test_no_optimum_exits_with_1():
    run = dieter("solve", *DAY, "--time-limit", 0, "--json")
    answer = json.loads(run.stdout)
    assert (run.exit_code, answer["status"], answer["objective"]) == (1, "time_limit", None)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["nowhere"], "nowhere"),
        ([*DAY, "--model", "nothing.py"], "no model"),
        ([*DAY, "--variant", "cyclic_storag"], "cyclic_storage"),
        ([*DAY, "--set", "co2_price"], "KEY=VALUE"),
        ([*DAY, "--set", "co2_prize=1"], "co2_price"),
        ([*DAY, "--set", "interest=1", "--set", "interest=0"], "twice"),
        ([*DAY, "--resolution", "5h"], "5"),
        ([*DAY, "--solver", "hihgs"], "highs"),
        ([*DAY, "--option", "presolv=off"], "presolve"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "build"])
def test_bad_input_exits_with_2_and_says_why(command, arguments, said):
    run = dieter(command, *arguments, "--json")
    assert run.exit_code == 2
    assert said in run.stderr
    assert json.loads(run.stdout)["status"] == "bad_input"


def test_build_lists_sizes_by_constraint_that_add_up():
    answer = dieter_json("build", *DAY)
    assert sum(each["rows"] for each in answer["constraints"]) == answer["rows"]
    assert sum(each["nonzeros"] for each in answer["constraints"]) == answer["nonzeros"]
    assert "EnergyBalance" in dieter("build", *DAY).stdout


@pytest.mark.slow
def test_build_prints_a_row_and_writes_a_file(tmp_path):
    run = dieter("build", *DAY, "--row", "MinRESsystem", "--write", tmp_path / "model.lp")
    assert "MinRESsystem: " in run.stdout
    assert "EnergyBalance" in (tmp_path / "model.lp").read_text()
    assert "has no row" in dieter("build", *DAY, "--row", "EnergyBalance[Atlantis, 1]").stderr


@pytest.mark.slow
def test_init_writes_a_copy_whose_edits_count(tmp_path):
    assert dieter("init", tmp_path).exit_code == 0
    own = ("solve", tmp_path / "case", "--hours", 12, "--model", tmp_path / "model")
    before = dieter_json(*own)["objective"]
    assert before == pytest.approx(dieter_json("solve", *DAY)["objective"])
    costs = tmp_path / "model" / "costs.py"
    costs.write_text(edited := costs.read_text().replace("return Z_cap +", "return 2 * Z_cap +"))
    assert dieter_json(*own)["objective"] > 1.1 * before
    assert dieter("init", tmp_path).exit_code == 2
    assert costs.read_text() == edited


def test_check_takes_a_model_alone_or_with_a_case(tmp_path):
    assert "45 constraints" in dieter("check").stdout
    assert dieter_json("check", *DAY) == {"status": "ok", "warnings": []}
    run = dieter("check", "--model", write_model(tmp_path, "x = Variable(Nodes)"))
    assert (run.exit_code, "model.py:2" in run.stderr) == (2, True)


@pytest.mark.parametrize("arguments", [["--help"], ["check"]])
def test_help_and_a_model_check_load_no_table_library_or_solver(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "dieter_dsl", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"polars", "pandas", "pyoptinterface", "highspy"}


def test_a_model_given_as_the_case_is_pointed_to_its_flag():
    run = dieter("check", "plan.py")
    assert run.exit_code == 2
    assert "--model plan.py" in run.stderr


@pytest.mark.slow
def test_a_closed_pipe_does_not_cost_the_result(tmp_path):
    command = [sys.executable, "-u", "-m", "dieter_dsl", "solve", *map(str, DAY), "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        child.stdout.close()
    assert load_result(tmp_path).status == "optimal"
