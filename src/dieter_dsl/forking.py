"""Refuses work in a forked process whose parent had polars running, where it would hang."""

from __future__ import annotations

import os
import re
import sys

from dieter_dsl.errors import DieterError, Fault

_parent_had_threads = False
_has_lost_threads = False


def refuse_if_forked() -> None:
    if _has_lost_threads:
        what = "this process is a fork of one that has used polars, and would hang."
        fix = (
            'start processes with multiprocessing.get_context("spawn"), '
            "or let sweep(..., jobs=N) run them."
        )
        raise DieterError(Fault("", what, fix))


def _polars_has_threads() -> bool:
    """It starts them when it is first used, and a fork has none of them."""
    if "polars" not in sys.modules:
        return False
    try:
        threads = os.listdir("/proc/self/task")
    except OSError:  # only Linux tells, so assume the worst
        return True
    return any(re.fullmatch(r"polars-\d+\n", _name_of(thread)) for thread in threads)


def _name_of(thread: str) -> str:
    try:
        with open(f"/proc/self/task/{thread}/comm", encoding="latin-1") as file:
            return file.read()
    except OSError:  # it has just ended
        return ""


def _before_fork() -> None:
    global _parent_had_threads
    _parent_had_threads = _has_lost_threads or _polars_has_threads()


def _in_fork() -> None:
    global _has_lost_threads
    _has_lost_threads = _parent_had_threads


if sys.platform != "win32":
    os.register_at_fork(before=_before_fork, after_in_child=_in_fork)
