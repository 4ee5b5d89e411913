"""The kernels of a multifrontal factorisation `K = UᵀSU`, where S holds the signs of K's diagonal.

K is the sum of a diagonal, of couplings between two nodes, and of `θaaᵀ` for each short column a.
Each front gathers its terms and its children's updates in a small dense matrix, and eliminates its
pivots. Their rows of U are its *panel*. Every matrix is an upper triangle, stored row by row.
"""

from __future__ import annotations

import ctypes
from typing import NamedTuple

import numpy as np
from numba.extending import get_cython_function_address

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.barrier.kernels import Index, kernel, unsigned

RELATIVE_SHIFT = 1e-14
"""Enlarges the diagonal, so that dependent rows do no harm."""
BLOCK = 32
"""The most pivots whose update is made at once."""
SMALLEST_BLAS = 3000
"""The number of products from which an update is worth a call of the BLAS."""

_DSYRK = ctypes.CFUNCTYPE(None, *[ctypes.c_size_t] * 10)(
    get_cython_function_address("scipy.linalg.cython_blas", "dsyrk")
)


class Factor(NamedTuple):
    """The first nine fields are the plan's."""

    widest: int
    node_starts: Index
    neighbour_starts: Index
    neighbours: Index
    inner_counts: Index
    child_starts: Index
    children: Index
    panel_starts: Index
    update_starts: Index
    column_starts: Index
    columns: Index
    """The short columns whose first node is among each front's pivots."""
    entry_starts: Index
    entry_nodes: Index
    entries: Floats
    """The coefficients of `columns`, by ascending node."""
    coupling_starts: Index
    coupled_nodes: Index
    couplings: Floats
    """Each node's couplings with later ones."""
    diagonal: Floats
    weights: Floats
    panels: Floats
    """U, with the inverse of each diagonal entry in its place."""
    updates: Floats


def factor_part(factor: Factor, part: tuple[int, int], border: Floats) -> None:
    """Factor some fronts. Their updates of the border skip the tree, and go into `border`."""
    widest = factor.widest
    front, place = np.empty(widest * widest), np.empty(len(factor.diagonal), np.uint32)
    blas = _DSYRK, np.array([ord("L"), ord("N"), 0, 0, 0], np.int64), np.ones(2)
    _factor(factor, *part, border, front, place, np.empty(widest, np.uint32), *blas)


@kernel
def _factor(
    factor: Factor,
    first: int,
    last: int,
    border: Floats,
    front: Floats,
    place: Index,
    places: Index,
    dsyrk: ctypes._CFuncPtr,
    integers: Index,
    reals: Floats,
) -> None:
    neighbours, nodes, entries = factor.neighbours, factor.entry_nodes, factor.entries
    updates, panels, diagonal = factor.updates, factor.panels, factor.diagonal
    border_start = len(diagonal) - len(border)
    for f in range(first, last):
        node, pivots = factor.node_starts[f], factor.node_starts[f + 1] - factor.node_starts[f]
        shift = factor.neighbour_starts[f] - pivots
        width = factor.neighbour_starts[f + 1] - shift
        for i in range(width):
            place[node + i if i < pivots else np.int64(neighbours[shift + i])] = i
        if width < 32:
            for i in range(width * width):
                front[i] = 0
        else:
            for i in range(width):
                for j in range(i * width + i, (i + 1) * width):
                    front[unsigned(j)] = 0

        for c in range(factor.column_starts[f], factor.column_starts[f + 1]):
            weight, end = factor.weights[factor.columns[c]], factor.entry_starts[c + 1]
            for a in range(factor.entry_starts[c], end):
                i, value = place[nodes[a]], weight * entries[a]
                front[unsigned(i * width + i)] += value * entries[a] * (1 + RELATIVE_SHIFT)
                for b in range(a + 1, end):
                    front[unsigned(i * width + place[nodes[unsigned(b)]])] += (
                        value * entries[unsigned(b)]
                    )
        for c in range(factor.child_starts[f], factor.child_starts[f + 1]):
            child = factor.children[c]
            start, stored = factor.neighbour_starts[child], factor.update_starts[child]
            count = factor.neighbour_starts[child + 1] - start
            for i in range(count):
                places[i] = place[neighbours[unsigned(start + i)]]
            for i in range(factor.inner_counts[child]):
                row = places[i] * width
                for j in range(i, count):
                    front[unsigned(row + places[unsigned(j)])] += updates[unsigned(stored + j - i)]
                stored += count - i
        for i in range(pivots):
            for c in range(factor.coupling_starts[node + i], factor.coupling_starts[node + i + 1]):
                front[i * width + place[factor.coupled_nodes[c]]] += factor.couplings[c]

        begin, stored = 0, factor.panel_starts[f]
        while begin < pivots:
            sign, end = (1.0 if diagonal[node + begin] > 0 else -1.0), begin + 1
            while end < min(pivots, begin + BLOCK) and sign * diagonal[node + end] > 0:
                end += 1
            large = (end - begin) * (width - end) * (width - end) > 2 * SMALLEST_BLAS
            for k in range(begin, end):
                row = k * width
                pivot = sign * (front[row + k] + diagonal[node + k])
                inverse = 1 / np.sqrt(pivot) if pivot > 0 else 0.0
                panels[stored] = inverse
                for j in range(k + 1, width):
                    front[unsigned(row + j)] *= sign * inverse
                    panels[unsigned(stored + j - k)] = front[unsigned(row + j)]
                for i in range(k + 1, end if large else width):
                    value = sign * front[unsigned(row + i)]
                    for j in range(i, width):
                        front[unsigned(i * width + j)] -= value * panels[unsigned(stored + j - k)]
                stored += width - k
            if large:
                integers[2], integers[3], integers[4], reals[0] = (
                    width - end,
                    end - begin,
                    width,
                    -sign,
                )
                n, x, at = integers.ctypes.data, reals.ctypes.data, front.ctypes.data
                block, rest = at + 8 * (begin * width + end), at + 8 * (end * width + end)
                dsyrk(n, n + 8, n + 16, n + 24, x, block, n + 32, x + 8, rest, n + 32)
            begin = end

        stored, inner = factor.update_starts[f], pivots + factor.inner_counts[f]
        for i in range(pivots, inner):
            for j in range(i, width):
                updates[unsigned(stored + j - i)] = front[unsigned(i * width + j)]
            stored += width - i
        for i in range(inner, width):
            row = neighbours[shift + i] - border_start
            for j in range(i, width):
                border[unsigned(row), unsigned(neighbours[unsigned(shift + j)] - border_start)] += (
                    front[unsigned(i * width + j)]
                )


@kernel
def forward(
    factor: Factor, f: Floats, vector: Floats, first: int, last: int, top: int, offset: int
) -> None:
    """Add `θaf` for these fronts' columns to `vector`, and solve with their part of `UᵀS`.

    Parts share the nodes from `top` on, so each adds to its own copy of them, `offset` further on.
    """
    neighbours, nodes, panels = factor.neighbours, factor.entry_nodes, factor.panels
    local = np.empty(factor.widest)
    for front in range(first, last):
        for c in range(factor.column_starts[front], factor.column_starts[front + 1]):
            column = factor.columns[unsigned(c)]
            value = factor.weights[column] * f[column]
            for a in range(factor.entry_starts[unsigned(c)], factor.entry_starts[unsigned(c + 1)]):
                target = nodes[unsigned(a)]
                vector[unsigned(target + offset * (target >= top))] += (
                    value * factor.entries[unsigned(a)]
                )
        node, stored = factor.node_starts[front], factor.panel_starts[front]
        pivots = factor.node_starts[front + 1] - node
        shift = factor.neighbour_starts[front] - pivots
        width = factor.neighbour_starts[front + 1] - shift
        for j in range(width):
            local[j] = 0
        for k in range(pivots):
            value = (vector[unsigned(node + k)] + local[k]) * panels[unsigned(stored)]
            vector[unsigned(node + k)] = (
                value if factor.diagonal[unsigned(node + k)] > 0 else -value
            )
            for j in range(k + 1, width):
                local[unsigned(j)] -= value * panels[unsigned(stored + j - k)]
            stored += width - k
        for j in range(pivots, width):
            target = neighbours[unsigned(shift + j)]
            vector[unsigned(target + offset * (target >= top))] += local[unsigned(j)]


@kernel
def backward(factor: Factor, f: Floats, vector: Floats, x: Floats, first: int, last: int) -> None:
    """Solve with these fronts' part of U, and give their columns the values `θ(aᵀy - f)`."""
    neighbours, nodes, panels = factor.neighbours, factor.entry_nodes, factor.panels
    local = np.empty(factor.widest)
    for front in range(last - 1, first - 1, -1):
        node, stored = factor.node_starts[front], factor.panel_starts[front + 1]
        pivots = factor.node_starts[front + 1] - node
        shift = factor.neighbour_starts[front] - pivots
        width = factor.neighbour_starts[front + 1] - shift
        for j in range(pivots, width):
            local[unsigned(j)] = vector[neighbours[unsigned(shift + j)]]
        for k in range(pivots - 1, -1, -1):
            value = vector[unsigned(node + k)]
            stored -= width - k
            for j in range(k + 1, width):
                value -= panels[unsigned(stored + j - k)] * local[unsigned(j)]
            vector[unsigned(node + k)] = local[unsigned(k)] = value * panels[unsigned(stored)]
        for c in range(factor.column_starts[front], factor.column_starts[front + 1]):
            column = factor.columns[unsigned(c)]
            value = -f[column]
            for a in range(factor.entry_starts[unsigned(c)], factor.entry_starts[unsigned(c + 1)]):
                value += factor.entries[unsigned(a)] * vector[nodes[unsigned(a)]]
            x[column] = value * factor.weights[column]
