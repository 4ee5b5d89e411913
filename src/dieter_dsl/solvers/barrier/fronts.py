"""Plans a sparse Cholesky factorisation: the order of the pivots, and the fill that it causes.

Pivots that share their neighbours form a *front*, a small dense panel. Fronts at one height of the
elimination tree do not depend on each other, so those of like size form a *batch* that numpy can
work on at once.
"""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pymetis
from numpy.typing import NDArray
from scipy import sparse

from dieter_dsl.packing import runs
from dieter_dsl.solvers.watch import Watch

Index = NDArray[np.int64]

ZERO_COST = 8
"""What a stored zero costs, in entries of a front's update. It decides which fronts merge."""
BATCH_ENTRIES = 150_000
"""Keeps the work on one batch within the processor's cache."""
QUICK_ORDERING = 500_000
"""Nodes that METIS orders in a few seconds. For more it gets a process, which can be stopped."""
# Fronts are padded to one of these sizes, so that there are few batches.
_SIZES = np.unique(np.append(np.arange(7), np.round(6 * 1.19 ** np.arange(80)))).astype(np.int64)


class TooMuchFill(Exception):
    """The factor would be too dense for this method to pay."""


@dataclass(frozen=True)
class Batch:
    """Adjacent fronts of one height and shape."""

    height: int
    first_node: int
    first_entry: int
    pivots: int
    members: Index
    """For each front, its pivots and then its neighbours, ascending."""


class Plan:
    """The layout of the factor of a symmetric matrix whose nodes from `inner` on are dense.

    Nodes are renumbered, with dummies as padding. Each pivot owns one row of entries, as wide as
    its front. The border is one last front, whose final node is the padding of all the others.
    """

    def __init__(
        self, pattern: sparse.csr_array, inner: int, most_entries: int, watch: Watch
    ) -> None:
        border = pattern.shape[1] - inner
        graph = pattern[:inner, :inner]
        order = _dissect(graph) if inner < QUICK_ORDERING else watch.in_process(_dissect, graph)
        order = np.append(order, np.arange(inner, inner + border))
        later = sparse.triu(pattern[order[:inner]][:, order], 1, format="csr")
        front_of, heights, counts, neighbours = _eliminate(later, most_entries, watch)

        pivots = np.bincount(front_of, minlength=len(heights))
        shapes = np.column_stack([heights, _padded(pivots), _padded(counts)])
        ranked = np.lexsort(shapes.T[::-1])
        shapes = shapes[ranked]
        first_nodes = np.append(0, shapes[:, 1].cumsum())
        self.border_start = int(first_nodes[-1])
        self.size = self.border_start + border + 1
        renumbered = np.arange(len(order)) + (self.border_start - inner)
        by_front = np.argsort(np.argsort(ranked)[front_of], kind="stable")
        renumbered[by_front] = runs(first_nodes[:-1], pivots[ranked])
        self.node = np.empty_like(renumbered)
        """The new number of each of the matrix's nodes."""
        self.node[order] = renumbered

        self.batches: list[Batch] = []
        starts, entry = counts.cumsum() - counts, 0
        edges = np.flatnonzero(np.diff(shapes, axis=0, prepend=-1, append=-1).any(axis=1))
        for begin, end in pairwise(edges.tolist()):
            height, p, q = shapes[begin].tolist()
            step = max(1, BATCH_ENTRIES // (p + q) ** 2)
            for first in range(begin, end, step):
                watch.check()
                fronts = ranked[first : min(end, first + step)]
                members = np.full((len(fronts), p + q), self.size - 1)
                members[:, :p] = first_nodes[first] + np.arange(len(fronts) * p).reshape(-1, p)
                found = renumbered[neighbours[runs(starts[fronts], counts[fronts])]]
                members[:, p:][np.arange(q) < counts[fronts, None]] = found
                members.sort()
                self.batches.append(Batch(height, int(first_nodes[first]), entry, p, members))
                entry += members.size * p
        self.border_entry = entry
        self.entries = entry + (border + 1) ** 2

        panels = [(b.pivots, b.members) for b in self.batches]
        panels.append((border + 1, np.arange(self.border_start, self.size)[None]))
        self._keys = np.concatenate([(m[:, :1] * self.size + m).ravel() for _, m in panels])
        widths = np.concatenate([np.full(len(m), m.shape[1]) for _, m in panels])
        depths = np.concatenate([np.full(len(m), p) for p, m in panels])
        self.row_starts = np.append(0, widths.repeat(depths).cumsum())
        """The first entry of each node's row."""
        self._key_of_row = ((depths.cumsum() - depths) * self.size).repeat(depths)
        self._shift = self.row_starts[:-1] - (widths.cumsum() - widths).repeat(depths)

    def entry(self, rows: Index, columns: Index) -> Index:
        """Where entries on or above the diagonal are stored, by new node numbers."""
        found: Index = self._keys.searchsorted(self._key_of_row[rows] + columns) + self._shift[rows]
        return found


def _dissect(pattern: sparse.csr_array) -> Index:
    """A nested-dissection order."""
    graph = sparse.triu(pattern, 1, format="csr")
    if not graph.nnz:
        return np.arange(pattern.shape[0])
    graph = graph + graph.T
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    return np.array(pymetis.nested_dissection(adjacency)[0])


def _eliminate(
    later: sparse.csr_array, most_entries: int, watch: Watch
) -> tuple[Index, Index, Index, Index]:
    """Each node's front; each front's height and number of neighbours; and those neighbours."""
    count = later.shape[0]
    starts, adjacent = memoryview(later.indptr), memoryview(later.indices)
    waiting: dict[int, list[tuple[list[int], set[int], int]]] = {}
    nodes, sizes, heights, counts, neighbours = (array("q") for _ in range(5))

    def close(pivots: list[int], reach: set[int], height: int) -> None:
        nodes.extend(pivots)
        sizes.append(len(pivots))
        heights.append(height)
        counts.append(len(reach))
        neighbours.extend(reach)

    for node in range(count):
        if not node % 256:
            watch.check()
        pivots, reach, height = [node], set(adjacent[starts[node] : starts[node + 1]]), 0
        if children := waiting.pop(node, None):
            for child in children:
                reach |= child[1]
            reach.discard(node)
            for child in sorted(children, key=lambda child: -len(child[1])):
                own, theirs, below = child
                zeros = len(own) * (len(own) / 2 + 2 * len(pivots) - 1 + len(reach) - len(theirs))
                if ZERO_COST * zeros <= len(theirs) ** 2:
                    pivots += own
                    height = max(height, below)
                else:
                    close(*child)
                    height = max(height, below + 1)
        most_entries -= len(reach)
        if most_entries < 0:
            raise TooMuchFill
        parent = min(reach, default=count)
        if parent < count:
            waiting.setdefault(parent, []).append((pivots, reach, height))
        else:
            close(pivots, reach, height)
    front_of = np.empty(count, np.int64)
    front_of[np.asarray(nodes)] = np.arange(len(sizes)).repeat(sizes)
    return front_of, np.asarray(heights), np.asarray(counts), np.asarray(neighbours)


def _padded(sizes: Index) -> Index:
    return _SIZES[_SIZES.searchsorted(sizes)]
