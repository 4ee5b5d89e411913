"""The kernels of a multifrontal factorisation `K = UᵀSU`, where S holds the signs of K's diagonal.

K is the sum of a diagonal, of couplings between two nodes, and of `θaaᵀ` for each short column a.
Each front gathers its terms and its children's updates in a small dense matrix, and eliminates its
pivots. Their rows of U are its *panel*. Every matrix is an upper triangle, stored row by row.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba.extending import get_cython_function_address

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.barrier.kernels import Index, kernel, unsigned

RELATIVE_SHIFT = 1e-14
"""Enlarges the diagonal, so that dependent rows do no harm."""
BLOCK = 32
"""The pivots whose update is made at once. Fronts too wide for the cache take more."""
SMALLEST_BLAS = 3000
"""The number of products from which an update is worth a call of the BLAS."""

Blas = Callable[..., None]
_DSYRK = ctypes.CFUNCTYPE(None, *[ctypes.c_size_t] * 10)(
    get_cython_function_address("scipy.linalg.cython_blas", "dsyrk")
)


class Factorisation(NamedTuple):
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


class _Desk(NamedTuple):
    """What one thread works in."""

    front: Floats
    place: Index
    """Each node's row in the front."""
    places: Index
    """The same for the neighbours of one child."""
    blas_integers: Index
    blas_reals: Floats


def factor_part(factor: Factorisation, part: tuple[int, int], border: Floats) -> None:
    """Factor some fronts. Their updates of the border skip the tree, and go into `border`."""
    desk = _Desk(
        front=np.empty(factor.widest**2),
        place=np.empty(len(factor.diagonal), np.uint32),
        places=np.empty(factor.widest, np.uint32),
        blas_integers=np.array([ord("L"), ord("N"), 0, 0, 0], np.int64),
        blas_reals=np.ones(2),
    )
    _factor(factor, *part, border, desk, _DSYRK)


@kernel
def _factor(
    factor: Factorisation, first: int, last: int, border: Floats, desk: _Desk, dsyrk: Blas
) -> None:
    for f in range(first, last):
        node, pivots = factor.node_starts[f], factor.node_starts[f + 1] - factor.node_starts[f]
        shift = factor.neighbour_starts[f] - pivots
        width = factor.neighbour_starts[f + 1] - shift
        for i in range(width):
            desk.place[node + i if i < pivots else np.int64(factor.neighbours[shift + i])] = i
        _gather(factor, f, desk, width)
        _eliminate(factor, f, desk, width, dsyrk)

        stored, inner = factor.update_starts[f], pivots + factor.inner_counts[f]
        for i in range(pivots, inner):
            for j in range(i, width):
                factor.updates[unsigned(stored + j - i)] = desk.front[unsigned(i * width + j)]
            stored += width - i
        for i in range(inner, width):
            row = factor.neighbours[shift + i] - factor.node_starts[-1]
            for j in range(i, width):
                column = factor.neighbours[unsigned(shift + j)] - factor.node_starts[-1]
                border[unsigned(row), unsigned(column)] += desk.front[unsigned(i * width + j)]


@kernel
def _gather(factor: Factorisation, f: int, desk: _Desk, width: int) -> None:
    """Add up a front's columns, couplings and children's updates."""
    front, place, places = desk.front, desk.place, desk.places
    if width < BLOCK:  # one long loop is quicker than many short ones
        for i in range(width * width):
            front[i] = 0
    else:
        for i in range(width):
            for j in range(i, width):
                front[unsigned(i * width + j)] = 0
    for c in range(factor.column_starts[f], factor.column_starts[f + 1]):
        weight, end = factor.weights[factor.columns[c]], factor.entry_starts[c + 1]
        for a in range(factor.entry_starts[c], end):
            i, value = place[factor.entry_nodes[a]], weight * factor.entries[a]
            front[unsigned(i * width + i)] += value * factor.entries[a] * (1 + RELATIVE_SHIFT)
            for b in range(a + 1, end):
                j = place[factor.entry_nodes[unsigned(b)]]
                front[unsigned(i * width + j)] += value * factor.entries[unsigned(b)]
    for node in range(factor.node_starts[f], factor.node_starts[f + 1]):
        for c in range(factor.coupling_starts[node], factor.coupling_starts[node + 1]):
            front[place[node] * width + place[factor.coupled_nodes[c]]] += factor.couplings[c]
    for c in range(factor.child_starts[f], factor.child_starts[f + 1]):
        child = factor.children[c]
        start, stored = factor.neighbour_starts[child], factor.update_starts[child]
        count = factor.neighbour_starts[child + 1] - start
        for i in range(count):
            places[i] = place[factor.neighbours[unsigned(start + i)]]
        for i in range(factor.inner_counts[child]):
            row = places[i] * width
            for j in range(i, count):
                update = factor.updates[unsigned(stored + j - i)]
                front[unsigned(row + places[unsigned(j)])] += update
            stored += count - i


@kernel
def _eliminate(factor: Factorisation, f: int, desk: _Desk, width: int, dsyrk: Blas) -> None:
    """Store a front's panel, and leave its update. A pivot lost to rounding gets a row of zeros."""
    front, panels, diagonal = desk.front, factor.panels, factor.diagonal
    node, pivots = factor.node_starts[f], factor.node_starts[f + 1] - factor.node_starts[f]
    begin, stored, block = 0, factor.panel_starts[f], max(BLOCK, width // BLOCK)
    while begin < pivots:
        sign, end = (1.0 if diagonal[node + begin] > 0 else -1.0), begin + 1
        while end < min(pivots, begin + block) and sign * diagonal[node + end] > 0:
            end += 1
        is_large = (end - begin) * (width - end) * (width - end) > 2 * SMALLEST_BLAS
        for k in range(begin, end):
            pivot = sign * (front[k * width + k] + diagonal[node + k])
            panels[stored] = inverse = 1 / np.sqrt(pivot) if pivot > 0 else 0.0
            for j in range(k + 1, width):
                front[unsigned(k * width + j)] *= sign * inverse
                panels[unsigned(stored + j - k)] = front[unsigned(k * width + j)]
            for i in range(k + 1, end if is_large else width):
                value = sign * front[unsigned(k * width + i)]
                for j in range(i, width):
                    front[unsigned(i * width + j)] -= value * panels[unsigned(stored + j - k)]
            stored += width - k
        if is_large:  # the BLAS takes each argument by its address
            integers, desk.blas_reals[0] = desk.blas_integers, -sign
            integers[2], integers[3], integers[4] = width - end, end - begin, width
            n, x = integers.ctypes.data, desk.blas_reals.ctypes.data
            rows = front.ctypes.data + 8 * (begin * width + end)
            rest = front.ctypes.data + 8 * (end * width + end)
            dsyrk(n, n + 8, n + 16, n + 24, x, rows, n + 32, x + 8, rest, n + 32)
        begin = end


@kernel
def forward(
    factor: Factorisation, f: Floats, vector: Floats, first: int, last: int, top: int, offset: int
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
def backward(
    factor: Factorisation, f: Floats, vector: Floats, x: Floats, first: int, last: int
) -> None:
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
