"""The steps by which a folder changes at once, whenever the process may be killed."""

from __future__ import annotations

import ctypes
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

SCRATCH_PREFIX, DRAFT = ".dieter-partial-", "new"
_SECONDS_TO_LOCK = 60
_HERE, _EXCHANGE = -100, 2  # Linux's AT_FDCWD; and RENAME_EXCHANGE, which is macOS's RENAME_SWAP


@contextmanager
def scratch_in(parent: Path) -> Iterator[Path]:
    """A hidden folder, locked while in use, in which to make a draft.

    Those that killed runs left in `parent` are removed.
    """
    for leftover in parent.glob(f"{SCRATCH_PREFIX}*"):
        with suppress(OSError):
            _remove_if_abandoned(leftover)
    # Not mkdtemp: on Windows, what is made in such a folder stays closed to other users.
    (scratch := parent / f"{SCRATCH_PREFIX}{secrets.token_hex(4)}").mkdir()
    with ExitStack() as stack:
        with suppress(OSError):  # where nobody can lock, nobody removes leftovers either
            stack.enter_context(locked(scratch))
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system lifts the lock when its process ends, in whatever way."""
    if sys.platform == "win32":
        raise OSError("folders cannot be locked")
    import fcntl

    handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(handle)


def _remove_if_abandoned(scratch: Path) -> None:
    names = set(os.listdir(scratch))
    # An empty one may have been made just now, by a run that is about to lock it.
    is_fresh = not names and time.time() - scratch.stat().st_mtime < _SECONDS_TO_LOCK
    if all(Path(name).stem == DRAFT for name in names) and not is_fresh:
        with locked(scratch):
            shutil.rmtree(scratch)


def flush(path: Path) -> None:
    """Puts a file on the disk, or a folder's list of names where the system can."""
    is_folder = path.is_dir()
    with suppress(OSError) if is_folder else ExitStack():
        handle = os.open(path, os.O_RDONLY if is_folder else os.O_RDWR)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def move(source: Path, target: Path) -> None:
    """On Windows, a virus scanner may hold a file for a moment after it is written."""
    for seconds in (0.05, 0.15, 0.5) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(seconds)
    os.replace(source, target)


def swap(new: Path, target: Path) -> None:
    """Exchanges two folders.

    Where the system cannot do that in one step, a kill between the renames leaves the earlier
    folder whole and in sight, as NAME.previous-*.
    """
    if _exchanged(new, target):
        return
    mark = new.parent.name.removeprefix(SCRATCH_PREFIX)
    aside = target.with_name(f"{target.name}.previous-{mark}")
    try:
        move(target, aside)
        move(new, target)
    finally:
        if aside.exists():
            move(aside, target if new.exists() else new)


def _exchanged(first: Path, second: Path) -> bool:
    if sys.platform == "win32":
        return False
    library, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if hasattr(library, "renameat2"):
        return not library.renameat2(_HERE, one, _HERE, other, _EXCHANGE)
    return hasattr(library, "renamex_np") and not library.renamex_np(one, other, _EXCHANGE)
