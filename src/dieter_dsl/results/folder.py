"""Result folders on disk. One appears whole or not at all, and replaces only its own kind."""

from __future__ import annotations

import errno
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import polars as pl

from dieter_dsl.errors import DataError, Fault
from dieter_dsl.files import replacing, writing_to
from dieter_dsl.files.swapping import flush, scratch_in

FORMAT, FORMAT_VERSION = "dieter-dsl result", 1
MANIFEST, MODEL = "manifest.json", "model.json"
_NEEDED = """
    model variants model_hash case settings hours resolution input_hash solver status objective
    objective_parts conflict explanation warnings tables created dieter_dsl_version
    largest_violation
"""


def _manifest_of(folder: Path) -> dict[str, Any] | None:
    try:
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
    except (OSError, ValueError):
        return None
    return manifest if isinstance(manifest, dict) and manifest.get("format") == FORMAT else None


def is_result(folder: Path) -> bool:
    return _manifest_of(folder) is not None


def read_manifest(folder: Path) -> dict[str, Any]:
    manifest = _of_this_version(folder)
    with reading(folder / MANIFEST):
        if lacking := [key for key in _NEEDED.split() if key not in manifest]:
            raise ValueError(f"it lacks {', '.join(lacking)}")
    return manifest


def _of_this_version(folder: Path) -> dict[str, Any]:
    manifest = _manifest_of(folder)
    if manifest is None:
        what = f"this is not a result: it has no readable {MANIFEST}."
        what = what if folder.exists() else "there is no such folder."
        fix = "give a folder written by `dieter solve --out`."
        if runs := [m.parent for m in sorted(folder.glob(f"*/{MANIFEST}")) if is_result(m.parent)]:
            fix = f"give one of the results in it, such as {runs[0]}."
        raise DataError(Fault(str(folder), what, fix))
    if manifest.get("format_version") != FORMAT_VERSION:
        what = f"its format version is {manifest.get('format_version')}, which is newer than mine."
        raise DataError(Fault(str(folder), what, "upgrade dieter-dsl."))
    return manifest


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    try:
        yield path
    except (OSError, ValueError, KeyError, TypeError, pl.exceptions.PolarsError) as error:
        what = f"this part of the result is missing or damaged ({error})."
        raise DataError(Fault(str(path), what, "copy the folder again, or solve again.")) from error


def check_destination(folder: str | os.PathLike[str]) -> Path:
    """Raises unless a result can be saved there. Call it before a long solve."""

    def refusal(what: str, fix: str) -> DataError:
        return DataError(Fault(str(folder), what, fix))

    with writing_to(folder):
        target = Path(os.path.realpath(os.path.expanduser(folder)))
        with suppress(FileNotFoundError):
            target.stat()  # unlike `exists`, it objects to a loop of links
        if target.exists():
            if is_result(target):
                _of_this_version(target)
            elif not target.is_dir() or any(target.iterdir()):
                what = "this exists and is not a result, so it will not be replaced."
                raise refusal(what, "give a new or empty folder.")
            if Path.cwd().is_relative_to(target) or os.path.ismount(target):
                what = "a result is moved into place whole, which this folder does not allow."
                raise refusal(what, "give a new folder inside it.")
            if not os.access(target, os.W_OK):
                raise refusal("this folder is read-only.", "choose another --out.")
        nearest = next(parent for parent in target.parents if parent.exists())
        with scratch_in(nearest) as scratch, tempfile.TemporaryFile(dir=scratch) as probe:
            probe.write(b"probe")
    return target


@contextmanager
def writing(folder: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields a hidden folder to fill, which then takes the place of `folder`."""
    check_destination(folder)
    with replacing(folder, if_full=_take_over) as new:
        new.mkdir()
        yield new


def _take_over(old: Path, new: Path) -> None:
    if (manifest := _manifest_of(old)) is None:  # it has been filled meanwhile
        raise OSError(errno.ENOTEMPTY, os.strerror(errno.ENOTEMPTY))
    _keep_own_files(old, new, _files_of(old, manifest))


def _files_of(folder: Path, manifest: dict[str, Any]) -> set[Path]:
    """What a result is made of. If its manifest is damaged, all tables count as the user's."""
    tables = []
    with suppress(AttributeError, KeyError, TypeError):
        tables = [folder / table["file"] for table in manifest["tables"].values()]
    return {folder / MANIFEST, folder / MODEL, *tables, *(table.parent for table in tables)}


def own_files(folder: Path) -> list[str]:
    """The names of what lies in a result folder beside the result."""
    folder = folder.expanduser()
    ours = _files_of(folder, read_manifest(folder))
    return sorted(e.name for e in folder.iterdir() if e not in ours and e.name[0] != ".")


def _keep_own_files(old: Path, new: Path, ours: set[Path]) -> None:
    """What the user has put into an earlier result survives its replacement.

    Hard links take no space, and follow a file that is still being written.
    """
    if os.path.ismount(old):
        raise OSError(f"another disk is mounted inside it, at {old}")
    new.mkdir(exist_ok=True)
    for entry in old.iterdir():
        is_folder = entry.is_dir() and not entry.is_symlink()
        if entry in ours and entry.is_file():
            continue
        place = new / entry.name
        while os.path.lexists(place) and not (is_folder and place.is_dir()):
            place = place.with_name(f"{place.name}.kept")
        if is_folder:
            _keep_own_files(entry, place, ours)
            if entry in ours and not any(place.iterdir()):
                place.rmdir()
        elif entry.is_symlink():
            place.symlink_to(entry.readlink(), entry.is_dir())
        else:
            try:
                os.link(entry, place)
            except OSError:
                shutil.copyfile(entry, place)
                flush(place)
                shutil.copystat(entry, place)
    flush(new)
    shutil.copymode(old, new)
