"""Makes a file or a folder out of sight, and then moves it into place."""

from __future__ import annotations

import errno
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dieter_dsl.errors import DataError, DieterError, Fault
from dieter_dsl.files.swapping import DRAFT, flush, move, scratch_in, swap

FilePath = str | os.PathLike[str]
_CLOSE_IT = "close it if it is open in another program, such as Excel; or choose another place."


def write_text(path: FilePath, text: str) -> None:
    """As UTF-8, with the same line ends on every system."""
    with replacing(path) as new:
        new.write_bytes(text.encode(errors="replace"))


@contextmanager
def replacing(
    path: FilePath,
    *,
    if_full: Callable[[Path, Path], None] | None = None,
    error: type[DieterError] = DataError,
) -> Iterator[Path]:
    """Yields a path with the same suffix. The file or folder made there then replaces `path`.

    A folder that is not empty is replaced only if `if_full(old, new)` is given, and returns.
    """
    with writing_to(path, error):
        given = Path(path).expanduser()
        if given.is_char_device() or given.is_fifo():  # such as /dev/stdout
            yield given
            return
        target = Path(os.path.realpath(given))
        if target.is_file() and not os.access(target, os.W_OK):
            raise error(Fault(str(path), "this file is read-only.", "choose another place."))
        target.parent.mkdir(parents=True, exist_ok=True)
        with scratch_in(target.parent) as scratch:
            yield (new := scratch / f"{DRAFT}{given.suffix}")
            for part in (*new.rglob("*"), new):
                flush(part)
            _put_in_place(new, target, if_full)
            flush(target.parent)


def _put_in_place(new: Path, target: Path, if_full: Callable[[Path, Path], None] | None) -> None:
    if target.exists() and target.is_dir() == new.is_dir():
        with suppress(OSError):  # some network disks have no such rights
            shutil.copymode(target, new)
    if not (new.is_dir() and target.is_dir()):
        move(new, target)
    elif if_full and any(target.iterdir()):
        if_full(target, new)
        swap(new, target)
    else:
        target.rmdir()  # fails if it has been filled meanwhile
        move(new, target)


@contextmanager
def writing_to(path: FilePath, error: type[DieterError] = DataError) -> Iterator[None]:
    """Says in a user's words why a write fails."""
    try:
        yield
    except Exception as failure:
        # polars wraps the system's words in its own errors, and in talk of file formats.
        wrapped = re.search(r"([^:]+?)\.? \(os error \d+\)", str(failure))
        if isinstance(failure, DieterError) or not (wrapped or isinstance(failure, OSError)):
            raise
        reason = wrapped[1].strip() if wrapped else getattr(failure, "strerror", None) or failure
        fix = "choose another place."
        if isinstance(failure, PermissionError):
            fix = _CLOSE_IT
        elif getattr(failure, "errno", None) in (None, 0, errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            fix = "choose another place, or make room."
        raise error(Fault(str(path), f"this cannot be written: {reason}.", fix)) from failure


def is_in_use(error: DieterError) -> bool:
    """Whether a write was refused as Windows refuses a file that another program has open."""
    return isinstance(error.__cause__, PermissionError)
