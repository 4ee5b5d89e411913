"""A result folder appears whole or not at all, and nothing of the user's is lost to it."""

import errno
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import EXAMPLE, dieter, write_model

from dieter_dsl import DataError, load_result, solve, workflow
from dieter_dsl.files import swapping
from dieter_dsl.results import folder as disk

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses signals and links")

MODEL = """
    least = Parameter()
    x = Variable()

    @constraint
    def Floor():
        return x >= least

    @minimize
    def Cost():
        return x
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    model = write_model(tmp_path_factory.mktemp("model"), MODEL)
    return [solve({}, model, settings={"least": least}) for least in (1, 2)]


@pytest.fixture
def out(results, tmp_path):
    """An earlier result, with a note of the user's in it."""
    results[0].save(out := tmp_path / "runs" / "out")
    (out / "notes.txt").write_text("mine")
    return out


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def python(code, *arguments, **options):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes, **options)


# Copies a result in a child that is killed just before its Nth change to the disk.
KILLED_COPIES = """
import os, shutil, signal, sys
from pathlib import Path
from dieter_dsl.files import swapping
from dieter_dsl.results import folder

source, out, can_exchange = Path(sys.argv[1]), sys.argv[2], sys.argv[3] == "True"
if not can_exchange:
    swapping._exchanged = lambda *_: False
for line in sys.stdin:
    if not os.fork():
        steps = iter(range(int(line)))
        def count(event, details):
            changes = ("os.mkdir", "os.rename", "os.link", "os.remove", "os.rmdir")
            if event in changes or event == "open" and details[2] & os.O_WRONLY:
                if next(steps, None) is None:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(count)
        with folder.writing(out) as new:
            shutil.copytree(source, new, dirs_exist_ok=True, copy_function=shutil.copyfile)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


@pytest.mark.slow
@pytest.mark.parametrize(("earlier", "can_exchange"), [(True, True), (True, False), (False, True)])
def test_a_kill_at_any_step_leaves_one_whole_result(results, out, tmp_path, earlier, can_exchange):
    results[1].save(source := tmp_path / "source")
    shutil.copytree(out, pristine := tmp_path / "pristine")
    old = contents(out) if earlier else {}
    new = contents(source) | ({"notes.txt": b"mine"} if earlier else {})
    seen = []
    with python(KILLED_COPIES, source, out, can_exchange, stdin=subprocess.PIPE) as child:
        for step in itertools.count():
            shutil.rmtree(out.parent)
            shutil.copytree(pristine, out) if earlier else out.parent.mkdir()
            print(step, file=child.stdin, flush=True)
            if (code := int(child.stdout.readline())) == 0:
                break
            assert code == -signal.SIGKILL
            aside = list(out.parent.glob("out.previous-*"))
            assert [contents(folder) for folder in aside] in ([], [old] * (not can_exchange))
            seen.append(contents(aside[0] if aside and not out.exists() else out))
            assert seen[-1] in (old, new)
            for leftover in out.parent.glob(".*"):
                os.utime(leftover, (0, 0))
            disk.check_destination(out)
            assert not list(out.parent.glob(".*"))
    assert old in seen and new in seen
    assert contents(out) == new and list(out.parent.iterdir()) == [out]


def test_a_run_clears_neither_a_live_runs_scratch_nor_a_lookalike(results, out):
    (lookalike := out.with_name(f"{swapping.SCRATCH_PREFIX}mine")).mkdir()
    (lookalike / "notes.txt").write_text("mine")
    with disk.writing(out.with_name("slow")) as new:
        (new / "table").write_text("half")
        results[1].save(out)
    assert contents(out.with_name("slow")) == {"table": b"half"}
    assert contents(lookalike) == {"notes.txt": b"mine"}


LIMITED_SAVES = """
import resource, sys
from dieter_dsl import DataError, load_result

result = load_result(sys.argv[1])
for limit in map(int, sys.argv[3:]):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        result.save(sys.argv[2])
    except DataError as error:
        print(error)
"""


def test_a_full_disk_is_an_error_that_leaves_the_earlier_result(results, out, tmp_path):
    results[1].save(source := tmp_path / "source")
    before, largest = contents(out), max(map(len, contents(source).values()))
    printed, errors = python(LIMITED_SAVES, source, out, 0, 100, largest - 1).communicate()
    assert (printed.count("cannot be written: File too large."), errors) == (3, "")
    assert contents(out) == before and list(out.parent.iterdir()) == [out]


def test_a_disk_that_admits_late_to_being_full_is_an_error_too(results, out, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = contents(out)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(DataError, match="No space left"):
        results[1].save(out)
    assert contents(out) == before


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("file", "not a result"),
        ("foreign", "not a result"),
        ("case", "not a result"),
        ("link", "not a result"),
        ("file/below", "cannot be written"),
        ("loop", "cannot be written"),
        ("long" * 100, "cannot be written"),
        ("newer", "newer"),
        ("here", "moved into place"),
    ],
)
def test_a_bad_destination_is_refused_before_the_build(name, said, tmp_path, monkeypatch):
    (tmp_path / "file").write_text("mine")
    manifests = {"foreign": {"format": "other"}, "newer": {"format": disk.FORMAT}}
    for folder, manifest in manifests.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / disk.MANIFEST).write_text(json.dumps(manifest))
    shutil.copytree(EXAMPLE, tmp_path / "case")
    (tmp_path / "link").symlink_to("foreign")
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setattr(
        workflow.running, "problem_for", lambda *_, **__: pytest.fail("it was built")
    )
    before = contents(tmp_path)
    done = dieter("solve", tmp_path / "case", "--out", tmp_path / name)
    assert done.exit_code == 2 and said in done.stderr
    assert contents(tmp_path) == before


def test_a_report_of_the_replaced_result_is_pointed_out(tmp_path):
    command = "solve", "transport", "--model", "transport", "--out", tmp_path / "out"
    assert "Warning" not in dieter(*command).stderr + dieter(*command).stderr
    (tmp_path / "out" / "report.html").touch()
    assert "keeps report.html from before" in dieter(*command).stderr


def test_a_manifest_that_lacks_keys_is_called_damaged_and_can_be_replaced(results, out):
    (out / disk.MANIFEST).write_text(json.dumps({"format": disk.FORMAT, "format_version": 1}))
    with pytest.raises(DataError, match=r"damaged .it lacks .*status"):
        load_result(out)
    results[1].save(out)
    assert load_result(out).objective == results[1].objective


def test_a_tilde_is_the_home_folder_and_no_folder_of_that_name(results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))
    results[0].save("~/result")
    assert disk.is_result(tmp_path / "home" / "result") and not (tmp_path / "~").exists()


UNPRIVILEGED_CHECKS = """
import os, sys
from dieter_dsl import DataError
from dieter_dsl.results import check_destination

if os.getuid() == 0:  # who may write anywhere
    os.setuid(65534)
for folder in sys.argv[1:]:
    try:
        print(check_destination(folder).name)
    except DataError as error:
        print(error.faults[0].what)
"""


def test_a_place_without_permission_is_refused(results):
    with tempfile.TemporaryDirectory() as name:  # pytest's own folders are closed to other users
        (root := Path(name)).chmod(0o777)
        results[0].save(root / "protected")
        (root / "protected").chmod(0o555)
        places = (root / place for place in ("free", "protected", "protected/a/b"))
        printed, _ = python(UNPRIVILEGED_CHECKS, *places).communicate()
    assert printed.splitlines() == [
        "free",
        "this folder is read-only.",
        "this cannot be written: Permission denied.",
    ]


@pytest.mark.parametrize("name", ["out", "not yet"])
def test_a_link_is_followed_and_stays_a_link(results, out, tmp_path, name):
    (link := tmp_path / "latest").symlink_to(out.with_name(name))
    results[1].save(link)
    assert link.is_symlink() and load_result(out.with_name(name)).objective == 2


@pytest.mark.parametrize("can_link", [True, False])
def test_the_users_files_in_an_earlier_result_are_kept(results, out, monkeypatch, can_link):
    def refuse(*_):
        raise OSError(errno.EPERM, "no hard links here")

    if not can_link:
        monkeypatch.setattr(os, "link", refuse)
    results[0].save(out / "inner")
    (out / "variables" / "plot.png").write_text("plot")
    (out / "empty").mkdir()
    (out / "broken").symlink_to("nowhere")
    out.chmod(0o750)
    results[1].save(out)
    assert load_result(out).value("x").item() == 2
    assert load_result(out / "inner").value("x").item() == 1
    assert contents(out).items() >= {("notes.txt", b"mine"), ("variables/plot.png", b"plot")}
    assert (out / "empty").is_dir() and (out / "broken").readlink() == Path("nowhere")
    assert out.stat().st_mode & 0o777 == 0o750


def test_old_tables_go_and_a_users_file_never_passes_for_a_new_one(results, out, tmp_path):
    unbounded = MODEL.replace(">=", "<=")
    solve({}, write_model(tmp_path, unbounded), settings={"least": 1}).save(out)
    assert {path.name for path in out.iterdir()} == {"manifest.json", "model.json", "notes.txt"}
    (out / "variables").mkdir()
    (out / "variables" / "x.parquet").write_text("mine")
    results[1].save(out)
    assert load_result(out).value("x").item() == 2
    assert (out / "variables" / "x.parquet.kept").read_text() == "mine"


def test_a_folder_that_is_filled_during_the_solve_is_not_replaced(tmp_path):
    (out := tmp_path / "out").mkdir()
    with pytest.raises(DataError, match="not empty"), disk.writing(out):
        (out / "notes.txt").write_text("mine")
    assert contents(tmp_path) == {"out/notes.txt": b"mine"}


# The real command, telling every step. A build is too quick to hit, so it is drawn out.
COMMAND = """
import sys, time
from dieter_dsl.cli import main, running
from dieter_dsl.compiler import lowering

def drawn_out(*arguments, rows_of=lowering.rows_of):
    time.sleep(0.5)
    return rows_of(*arguments)

running.SECONDS_BETWEEN_LOG_LINES = 0
if sys.argv.pop(1) == "building":
    lowering.rows_of = drawn_out
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize("step", ["building", "iteration"])
def test_ctrl_c_stops_the_command_and_leaves_the_earlier_result(out, step):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    before = contents(out)
    slow = "--hours", 1500, "--option", "solver=ipx", "--time-limit", 120
    arguments = step, "solve", EXAMPLE, *slow, "--out", out, "--json"
    with python(COMMAND, *arguments, preexec_fn=as_in_a_terminal) as child:
        try:
            assert any(step in line for line in child.stderr)
            child.send_signal(signal.SIGINT)
            printed, errors = child.communicate(timeout=30)
        finally:
            child.kill()
    assert (child.returncode, json.loads(printed)["status"]) == (130, "interrupted")
    assert "Traceback" not in errors
    assert contents(out) == before and list(out.parent.iterdir()) == [out]
