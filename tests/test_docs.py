"""Runs the examples of the README and of each page of the manual.

A block marked `output` is an excerpt of what the block before it prints.
"""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from helpers import ROOT, dieter

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = {"foresight", "near-optimal", "pathways", "periods", "reports", "sweeps", "variants"}


def blocks_of(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def runs(language, code):
    return language in ("python", "sh") or code.startswith("# file:")


def with_examples():
    for page in PAGES:
        if any(runs(*block) for block in blocks_of(page)):
            marks = pytest.mark.slow if page.stem in SLOW else ()
            yield pytest.param(page, id=page.name, marks=marks)


@pytest.mark.parametrize("page", list(with_examples()))
def test_the_examples_of_a_page_run_in_order_and_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace, printed = {"__name__": "__main__"}, ""
    for language, code in blocks_of(page):
        first_line, _, rest = code.partition("\n")
        if first_line.startswith("# file:"):
            path = Path(first_line.removeprefix("# file:").strip())
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(rest, "utf-8")
        elif language == "python":
            with redirect_stdout(io.StringIO()) as output:
                exec(compile(code, str(page), "exec"), namespace)
            printed = output.getvalue()
        elif language == "sh":
            printed = run_commands(code)
        elif language == "output":
            assert is_excerpt(code, printed), f"{code}\nis not in\n{printed}"


def run_commands(script):
    """Plain `dieter` commands run in this process, which is quicker and needs no shell."""
    printed = ""
    lines = script.replace("\\\n", "").splitlines()
    commands = [re.fullmatch(r"dieter ([^|&;<>$*]*)(?:\|\| test \$\? = (\d))?", c) for c in lines]
    if not all(commands):
        return run_in_a_shell(script)
    for command in commands:
        done = dieter(*shlex.split(command[1], comments=True))
        assert done.exit_code == int(command[2] or 0), f"{command[0]}\n{done.output}"
        printed += done.output
    return printed


def run_in_a_shell(script):
    if os.name == "nt":
        pytest.skip("the rest of this page needs a POSIX shell")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-euc", script],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PATH": path},
    )
    assert done.returncode == 0, f"{script}\n{done.stdout}\n{done.stderr}"
    return done.stderr + done.stdout


def is_excerpt(shown, printed):
    """The lines that are shown were printed, in that order. `...` stands for any text."""
    lines = iter(" ".join(line.split()) for line in printed.splitlines())
    wanted = (" ".join(line.split()) for line in shown.splitlines() if line.strip(" ."))
    patterns = (".*".join(map(re.escape, line.split("..."))) for line in wanted)
    return all(any(re.fullmatch(pattern, line) for line in lines) for pattern in patterns)


def test_an_excerpt_must_have_the_printed_figures_in_their_order():
    assert is_excerpt("a  1\n...\nc ... s", "a 1\nb 2\nc 3 s")
    assert not is_excerpt("a 1", "a 10") and not is_excerpt("b 2\na 1", "a 1\nb 2")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
