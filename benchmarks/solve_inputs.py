"""What the solve suites need made: another revision of this project, and two changed cases."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import distributions
from pathlib import Path

import polars as pl

ROOT = Path(__file__).parents[1]


def python_path(revision: str, scratch: Path) -> list[Path]:
    """The folders from which a git revision, or a folder with a checkout, runs in this Python.

    It shares the installed libraries, so that only this project differs. Those that it alone
    needs are installed in `scratch`.
    """
    tree = Path(revision).resolve()
    if not (tree / "pyproject.toml").is_file():
        tree, archive = scratch / "revision", scratch / "revision.zip"
        if subprocess.run(["git", "archive", "-o", archive, revision], cwd=ROOT).returncode:
            sys.exit(f"{revision} is neither a checkout of this project nor one of its revisions.")
        shutil.unpack_archive(archive, tree)
    needs = tomllib.loads((tree / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    installed = {_name(found.name) for found in distributions()}
    if missing := [need for need in needs if _name(need) not in installed]:
        target = "--no-deps", "--target", scratch / "libraries"
        subprocess.run(
            [sys.executable, "-m", "pip", "-q", "install", *target, *missing], check=True
        )
    return [tree / "src", scratch / "libraries"]


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def with_small_renewables(case: Path, folder: Path) -> Path:
    """A copy in which no new renewable plant may exceed 100 MW."""
    is_capped = (pl.col("New") == 1) & (pl.col("Renewable") == 1)
    return _changed(case, folder, MaxCapacity=pl.when(is_capped).then(100).otherwise("MaxCapacity"))


def with_whole_units(case: Path, folder: Path) -> Path:
    """A copy whose fossil plants come in units of 250 MW, which cost money to start."""
    is_fossil = pl.col("CarbonContent") > 0
    numbers = {"UnitSize": 250, "MinStableGen": 0.4, "StartCost": 20_000}
    return _changed(case, folder, **{k: pl.when(is_fossil).then(v) for k, v in numbers.items()})


def _changed(case: Path, folder: Path, **columns: pl.Expr) -> Path:
    folder.mkdir()
    for file in case.iterdir():
        shutil.copyfile(file, folder / file.name)
    table = pl.read_csv(case / "technologies.csv", infer_schema_length=None)
    table.with_columns(**columns).write_csv(folder / "technologies.csv")
    return folder
