"""Sets up .venv, and runs one of the project's tasks in it: `python make.py test`."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
SYSTEMS = [
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
]
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]


def run(*arguments: str) -> None:
    """Solve the year of the example case, on typical days."""
    python(".", "-m", "dieter_dsl", "solve", "data/example", "--periods", "24", *arguments)


def test(*arguments: str) -> None:
    """Run the tests, except the slow ones."""
    python(".[dev]", "-m", "pytest", "-n", "auto", *arguments)


def test_slow(*arguments: str) -> None:
    """Run the slow tests."""
    test("-m", "slow", *arguments)


def lint() -> None:
    """Check the style, the types and the order of the parts."""
    python(".[dev]", "-m", "ruff", "check", ".")
    python(".[dev]", "-m", "ruff", "format", "--check", ".")
    python(".[dev]", "-m", "mypy")
    python(".[dev]", "-m", "basedpyright")
    call(environment(".venv", "-e", ".[dev]") / "lint-imports")


def wheels() -> None:
    """Check that an install needs no compiler, on each system and Python."""
    uv = environment(".venv", "-e", ".[dev]") / "uv"
    for system in SYSTEMS:
        for version in PYTHONS:
            print(f"Resolving wheels for {system}, Python {version}", flush=True)
            target = "--python-platform", system, "--python-version", version
            resolve = "pip", "compile", "pyproject.toml", "--only-binary", ":all:"
            call(uv, "-q", *resolve, *target, output=subprocess.DEVNULL)


def docs() -> None:
    """Write the files that are generated from the model and the docstrings."""
    python(".", "-m", "dieter_dsl", "docs", "--out", "docs/formulation.md")
    python(".", "docs/make_api.py")
    python(".", "docs/make_stub.py")


def benchmark(*arguments: str) -> None:
    """Measure speed and memory, beside the peers. Name suites to run only those."""
    peers = environment(".venv-peers", "-r", "benchmarks/requirements.txt")
    python(".[dev]", "benchmarks/run.py", "--peers", str(peers / "python"), *arguments)


def python(package: str, *arguments: str) -> None:
    call(environment(".venv", "-e", package) / "python", *arguments)


def environment(name: str, *requirements: str) -> Path:
    """The folder of programs of a virtual environment, with the requirements installed."""
    programs = ROOT / name / ("Scripts" if os.name == "nt" else "bin")
    if not programs.is_dir():
        call(sys.executable, "-m", "venv", name)
    done = ROOT / name / f".installed-{Path(requirements[-1]).name}"
    lists = ROOT / "pyproject.toml", ROOT / "benchmarks" / "requirements.txt"
    if not done.exists() or any(done.stat().st_mtime < file.stat().st_mtime for file in lists):
        print(f"Installing into {name}", flush=True)
        quietly = "--quiet", "--disable-pip-version-check"
        call(programs / "python", "-m", "pip", "install", *quietly, *requirements)
        done.touch()
    return programs


def call(*command: str | Path, output: int | None = None) -> None:
    if code := subprocess.call(command, cwd=ROOT, stdout=output):
        sys.exit(code)


TASKS = {
    task.__name__.replace("_", "-"): task
    for task in (run, test, test_slow, lint, wheels, docs, benchmark)
}

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Python 3.11 or later is needed.")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        listed = (f"  {name:10} {task.__doc__}" for name, task in TASKS.items())
        sys.exit("\n".join(["Usage: python make.py TASK [ARGUMENTS]", *listed]))
    TASKS[sys.argv[1]](*sys.argv[2:])
