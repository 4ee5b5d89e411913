"""Lays out a sparse factorisation: its fronts, their order, their memory and their threads."""

from __future__ import annotations

from itertools import groupby, pairwise

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.barrier.kernels import PARTS, Index, kernel
from dieter_dsl.solvers.barrier.minimum_degree import Tree

# Costs, in entries of a front's update. They decide which fronts merge, and what a part holds.
FRONT_COST = 100
ENTRY_COST = 10


class FrontPlan:
    """Fronts in the order of their elimination, and nodes renumbered to match.

    The tree is cut into *stages*, from the leaves up, and each stage into parts that do not depend
    on each other. The last stage is one front with no pivots, whose neighbours are the border.
    """

    def __init__(self, tree: Tree) -> None:
        inner, size = len(tree.front_of), tree.neighbours.shape[1]
        counts = np.diff(tree.neighbours.indptr).astype(np.int64)
        pivots = np.bincount(tree.front_of, minlength=len(counts))
        home = _merge(tree.parent, pivots, counts)
        kept = np.flatnonzero(home == np.arange(len(home)))
        home = np.append(kept.searchsorted(home), -1)
        parent, pivots, counts = home[tree.parent[kept]], pivots[kept], counts[kept]

        order, part = _schedule(parent, FRONT_COST + counts**2 + ENTRY_COST * pivots * counts)
        place = np.full(len(order) + 1, -1)
        place[order] = np.arange(len(order))
        parent, pivots, counts = place[parent[order]], pivots[order], counts[order]
        edges = np.flatnonzero(np.diff(part, prepend=-1, append=-1)).tolist()
        stages = groupby(pairwise(edges), lambda run: part[run[0]] // PARTS)
        self.stages = [*(list(runs) for _, runs in stages), [(len(order), len(order) + 1)]]
        """For each part of each stage, its first front and the one after its last."""

        self.node = np.arange(size, dtype=np.uint32)
        """The new number of each node."""
        self.node[np.argsort(place[home[tree.front_of]], kind="stable")] = np.arange(inner)
        neighbours = tree.neighbours[kept[order]]
        neighbours.indices[:] = self.node[neighbours.indices]
        neighbours.has_sorted_indices = False
        neighbours.sort_indices()
        self.neighbours = np.append(neighbours.indices.astype(np.uint32), self.node[inner:])
        self.inner_counts = np.append(np.diff(neighbours[:, :inner].indptr), 0).astype(np.int64)
        """How many of each front's neighbours are outside the border."""

        pivots, counts = np.append(pivots, 0), np.append(counts, size - inner)
        self.widest = int((pivots + counts).max())
        self.node_starts, self.neighbour_starts = _starts(pivots), _starts(counts)
        self.panel_starts = _starts(_trapezoid(pivots, pivots + counts))
        children = np.flatnonzero(parent >= 0)
        self.children = children[np.argsort(parent[children], kind="stable")].astype(np.uint32)
        self.child_starts = _starts(np.bincount(parent[children], minlength=len(pivots)))
        self.update_starts = _stack(parent, part, _trapezoid(self.inner_counts, counts))
        """Where each front's update waits for its parent, and last the size of that space."""


def _starts(sizes: Index) -> Index:
    return np.append(0, sizes.cumsum())


def _trapezoid(rows: Index, width: Index) -> Index:
    """The entries in the first rows of an upper triangle."""
    return np.asarray(rows * width - rows * (rows - 1) // 2)


def _schedule(parent: Index, work: Floats) -> tuple[Index, Index]:
    """An order of the fronts in which each part is one run, and the number of each one's part."""
    below, place = _postorder(parent, work)
    # The first stage holds small subtrees, and in each later one they are twice as large.
    stage = np.ceil(np.log2(2 * PARTS * below / work.sum())).clip(0).astype(np.int8)
    order = np.lexsort([place, stage])
    is_root = (np.append(stage, -1)[parent] != stage)[order]
    stage, work = stage[order], work[order]
    totals = np.bincount(stage, work)
    before = work.cumsum() - work - (totals.cumsum() - totals)[stage]
    part = PARTS * stage.astype(np.int64) + (PARTS * before / totals[stage]).astype(np.int64)
    return order, np.maximum.accumulate(np.where(np.roll(is_root, 1), part, 0))


@kernel
def _merge(parent: Index, pivots: Index, counts: Index) -> Index:
    """Let fronts join their parents where the zeros cost less than the update. Each one's home."""
    home = np.empty(len(parent), np.int64)
    for front in range(len(parent)):
        home[front], above = front, parent[front]
        if above >= 0:
            zeros = pivots[front] * (pivots[above] + counts[above] - counts[front])
            if ENTRY_COST * zeros <= FRONT_COST + counts[front] * counts[front] / 2:
                home[front] = above
                pivots[above] += pivots[front]
    for front in range(len(parent) - 1, -1, -1):
        home[front] = home[home[front]]
    return home


@kernel
def _postorder(parent: Index, work: Floats) -> tuple[Floats, Index]:
    """The work in each front's subtree, and its place in an order where that subtree is one run."""
    count = len(parent)
    below, place = np.empty(count), np.empty(count + 1, np.int64)
    for front in range(count):
        below[front], place[front] = work[front], 1
    for front in range(count):
        if parent[front] >= 0:
            below[parent[front]] += below[front]
            place[parent[front]] += place[front]
    # Each subtree's size now gives way to its place. Those of the roots count down from the end.
    free = np.empty(count + 1, np.int64)
    free[-1] = count
    for front in range(count - 1, -1, -1):
        size = place[front]
        place[front] = free[front] = free[parent[front]] - 1
        free[parent[front]] -= size
    return below, place[:-1]


@kernel
def _stack(parent: Index, part: Index, sizes: Index) -> Index:
    """Give each part a stack, on which a front's update replaces those of its children."""
    starts = np.empty(len(sizes) + 1, np.int64)
    for front in range(len(starts)):
        starts[front] = -1
    height = highest = 0
    for front in range(len(parent)):
        if starts[front] < 0:
            starts[front] = height if front and part[front] == part[front - 1] else highest
        above = parent[front]
        if above >= 0 and starts[above] < 0 and part[above] == part[front]:
            starts[above] = starts[front]
        height = starts[front] + sizes[front]
        highest = max(highest, height)
    starts[-2] = starts[-1] = highest
    return starts
