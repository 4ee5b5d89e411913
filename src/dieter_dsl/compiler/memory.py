"""Refuses a model that cannot fit, before the machine starts to swap."""

from __future__ import annotations

import contextlib
import math
from pathlib import Path

import psutil

from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language.components import Component
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node

# Peak bytes of a build, fitted to docs/performance.md. A line is a row or a column.
BYTES_PER_CELL = 48
BYTES_PER_LINE = 48
BYTES_PER_NONZERO = 40
LARGEST_INDEX = 2**31 - 1


def machine_memory() -> float:
    """Bytes: the least of the physical memory and the limits on this process."""
    limits: list[float] = [psutil.virtual_memory().total]
    for limit in "memory.max", "memory/memory.limit_in_bytes":
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path("/sys/fs/cgroup", limit).read_text("ascii")))
    with contextlib.suppress(ImportError):  # Windows has no such limit
        import resource

        soft, _ = resource.getrlimit(resource.RLIMIT_AS)
        limits.append(math.inf if soft == resource.RLIM_INFINITY else soft)
    return min(limits)


def refuse_if_too_many(culprit: Node | Component, cells: int, limit: float) -> None:
    if cells * BYTES_PER_CELL > limit:
        name = f"`{text_of(culprit)}`" if isinstance(culprit, Node) else culprit.name
        raise too_large(
            str(culprit.at),
            f"{name} makes {cells:,} combinations",
            cells * BYTES_PER_CELL,
            limit,
            "if this product of sets is a slip, slice a mapping set, as in Pairs[i, :]; "
            "else use fewer steps (--hours, --resolution).",
        )


def too_large(where: str, what: str, needed: float, limit: float, fix: str) -> DataError:
    return DataError(
        Fault(
            where,
            f"{what}, which needs about {needed / 1e9:,.1f} GB; there is {limit / 1e9:,.1f} GB.",
            f"{fix} To try anyway, pass --allow-large (allow_large=True in Python).",
        )
    )
