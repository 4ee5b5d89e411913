"""Bounds how many cells a tree would take to work out, to tell where sparsity is worth using."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from dieter_dsl.compiler.grid import Grid
from dieter_dsl.compiler.support import restricts, support_of
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.tree import Node

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator

LARGE_LOOP = 1 << 15
"""Up to this many cells, all are worked out: that is quick, and finds every fault of the data."""
LARGE_TABLE = 2_000_000
"""Up to this many tuples, a constraint or a table of results has them all, though they be 0."""
HUGE_TABLE = 50_000_000
"""Beyond this many, a parameter's table of results has only what the data gives."""


def is_large(evaluator: Evaluator, grid: Grid, binders: Sequence[tree.Binder]) -> bool:
    return grid.size * _tuples_in(evaluator, binders) > LARGE_LOOP


def spares_a_sum(evaluator: Evaluator, factor: Node, other: Node, grid: Grid) -> bool:
    """Whether `factor` is mostly 0, and `other` too costly to be worked out there as well."""
    cells = _cells_in(evaluator, other)
    return cells > 1 and grid.size * cells > LARGE_LOOP and restricts(support_of(evaluator, factor))


def _tuples_in(evaluator: Evaluator, binders: Sequence[tree.Binder]) -> int:
    sets = (
        b.over.over if isinstance(b.over, tree.Slice | tree.Window) else b.over for b in binders
    )
    return math.prod(tuples.size if tuples else 1 for tuples in map(evaluator.sound_tuples, sets))


def _cells_in(evaluator: Evaluator, node: Node) -> int:
    """For each cell at which it is worked out."""
    known = evaluator.efforts
    if id(node) not in known:
        known[id(node)] = node, 1  # while a formula that uses itself is looked at
        inner = tree.children(node)
        used = evaluator.model.components[node.name] if isinstance(node, tree.Ref) else None
        if isinstance(used, parts.Formula):
            inner.append(used.body)
        cells = max((_cells_in(evaluator, child) for child in inner), default=1)
        if isinstance(node, tree.Aggregate):
            cells *= _tuples_in(evaluator, node.binders)
        known[id(node)] = node, cells
    return known[id(node)][1]
