"""Every command that writes a file leaves the old one whole if it cannot finish."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import dieter

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX limits and rights")

WRITERS = {
    "f.tex": "docs --model transport --out",
    "f.html": "diff transport diet --out",
    "f.lp": "build transport --model transport --write",
    "report.html": "report a --out",
    "f.md": "compare a a --out",
    "f.xlsx": "export a --out",
}
LIMITED = """
import resource, sys
from dieter_dsl.cli import app

resource.setrlimit(resource.RLIMIT_FSIZE, (50, resource.RLIM_INFINITY))
print(*(app(line.split(), standalone_mode=False) for line in sys.argv[1:]))
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_a_full_disk_leaves_every_old_file():
    dieter("solve", "transport", "--model", "transport", "--out", "a")
    for name in WRITERS:
        Path(name).write_text("old")
    lines = [f"{command} {name}" for name, command in WRITERS.items()] + ["init new"]
    command = [sys.executable, "-B", "-c", LIMITED, *lines]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.split() == ["2"] * len(lines), done.stderr
    assert done.stderr.count("cannot be written") == len(lines)
    assert {Path(name).read_text() for name in WRITERS} == {"old"}
    assert set(os.listdir()) == {"a", "new", *WRITERS} and not os.listdir("new")


def test_a_file_keeps_its_rights_and_a_link_stays_a_link():
    (file := Path("paper.tex")).write_text("old")
    file.chmod(0o640)
    (link := Path("link.tex")).symlink_to(file)
    assert dieter("docs", "--model", "transport", "--out", link).exit_code == 0
    assert link.is_symlink() and "Ship" in file.read_text("utf-8")
    assert file.stat().st_mode & 0o777 == 0o640


def test_a_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe.md")
    reader = os.open("pipe.md", os.O_RDONLY | os.O_NONBLOCK)
    try:
        assert dieter("docs", "--model", "transport", "--out", "pipe.md").exit_code == 0
        assert b"Ship" in os.read(reader, 60_000) and Path("pipe.md").is_fifo()
    finally:
        os.close(reader)
