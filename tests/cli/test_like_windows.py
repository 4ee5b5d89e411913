"""Code pages, files that another program holds, and reserved names, as Windows has them."""

import errno
import os
import re
import stat
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest
from helpers import dieter, run_in_this_process, write_model

import dieter_dsl as dd
from dieter_dsl.cli.running import quoted
from dieter_dsl.files.names import folder_names
from dieter_dsl.processes import Process
from dieter_dsl.studies import sweeps

SWEEP = "sweep", "transport", "--model", "transport", "--grid", "Freight=1,2", "--out", "s"
RESERVED = re.compile(
    r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(\..*)?|.*[. ]|.*[<>:\"/\\|?*].*", re.I
)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sweeps, "run_locally", run_in_this_process)


@pytest.fixture
def held(monkeypatch):
    """The names of the files and folders that another program has open."""
    names, replace = set(), os.replace

    def refusing(source, target):
        if {Path(source).name, Path(target).name} & names:
            raise PermissionError(errno.EACCES, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr("dieter_dsl.files.swapping._exchanged", lambda *_: False)
    return names


COMMANDS = """
import sys
from dieter_dsl.cli import app

for line in sys.argv[1:]:
    print("exit", app(line.split(), standalone_mode=False))
"""


@pytest.mark.slow
def test_redirected_output_is_utf_8_and_no_file_is_read_in_the_code_page(tmp_path):
    source = """
        Towns = Set(members=["Łódź"])
        x = Variable(Towns, lower=1, doc="Wysyłka")
        @minimize
        def Cost():
            return Sum(x[t] for t in Towns)
    """
    write_model(tmp_path, source)
    (tmp_path / "case").mkdir()
    solve = "solve case --model model.py"
    lines = [f"{solve} --out a", "docs --model model.py --format markdown", "compare a a"]
    lines += ["report a", "export a --out e", f"{solve} --variant=ż"]
    strict = ["-X", "warn_default_encoding", "-W", "error::EncodingWarning:dieter_dsl"]
    done = subprocess.run(
        [sys.executable, *strict, "-c", COMMANDS, *lines],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="utf-8",
    )
    assert re.findall("exit (.*)", done.stdout) == [*["None"] * 5, "2"], done.stderr
    assert "Łódź" in done.stdout and "Wysyłka" in done.stdout and "ż" in done.stderr
    assert "EncodingWarning" not in done.stderr


def test_a_sweep_goes_on_while_its_summary_is_open_elsewhere(held):
    dieter(*SWEEP[:-3], "Freight=1", "--out", "s")
    held.add("summary.csv")
    done = dieter(*SWEEP)
    assert done.exit_code == 0 and "open in another program" in done.stderr
    assert "room" not in done.stderr and "summary.new.csv" in done.stdout
    assert dd.load_study("s").summary["objective"].to_list() == [1707.5, 3415]
    held.clear()
    assert "0 solved just now" in dieter(*SWEEP).stdout
    assert [path.name for path in Path("s").glob("*.csv")] == ["summary.csv"]


def test_a_solve_is_not_lost_to_an_open_file_in_its_folder(held):
    command = "solve", "transport", "--model", "transport", "--out", "a"
    dieter(*command)
    held.update(["a", "a.xlsx"])
    done = dieter(*command, "--set", "Freight=1")
    assert done.exit_code == 2 and "in a.new instead" in done.stderr
    assert [dd.load_result(n).objective for n in ("a", "a.new")] == pytest.approx([153.675, 1707.5])
    assert "close it" in dieter("export", "a", "--out", "a.xlsx").stderr


def test_no_name_of_a_run_or_a_table_is_one_that_windows_refuses(tmp_path):
    texts = ["aux", "CON", "nul", "Nul.1", "com1", "LPT².x", "a.", "a ", "a:b", "a?", "report.html"]
    names = folder_names(texts)
    assert len({name.casefold() for name in names} - set(texts)) == len(texts)
    assert not any(map(RESERVED.fullmatch, names))
    assert folder_names(["auxiliary", "con=1", "com10"]) == ["auxiliary", "con=1", "com10"]
    source = "aux = Variable(lower=2)\n@minimize\ndef Con():\n    return aux"
    study = dd.sweep({}, write_model(tmp_path, source), scenarios=[{"name": "prn"}], out="s")
    dd.export(study, "e")
    assert study.value("aux").rows() == [("prn", 2)]
    assert not any(RESERVED.fullmatch(path.name) for path in tmp_path.rglob("*"))


def test_nothing_is_made_in_a_folder_that_only_its_owner_may_open(monkeypatch):
    """On Windows, files take the rights of the folder in which they are made, and keep them."""
    modes, mkdir = [], os.mkdir

    def recording(path, mode=0o777):
        modes.append(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recording)
    for command in SWEEP, ("report", "s"), ("export", "s", "--out", "e"), ("init", "i"):
        assert dieter(*command).exit_code == 0
    assert set(modes) == {0o777}


def test_a_worker_leaves_standard_input_to_the_libraries_that_it_loads():
    """On Windows, loading one hangs while a thread waits on a pipe there."""
    process = Process()
    try:
        assert not stat.S_ISFIFO(process.call(os.fstat, 0).st_mode)
        assert process.call(os.read, 0, 1) == b""
    finally:
        process.stop()


def test_a_suggested_command_is_quoted_for_its_shell(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    typed = [quoted(PureWindowsPath(path)) for path in ("study/case", "my study/case")]
    assert typed == ["study\\case", '"my study\\case"']
