"""The linear system of each interior-point step."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import linalg, sparse

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.barrier import cholesky
from dieter_dsl.solvers.barrier.fronts import Plan
from dieter_dsl.solvers.barrier.kernels import PARTS, Index, Threads, arrays_of
from dieter_dsl.solvers.barrier.ordering import TooMuchFill, minimum_degree
from dieter_dsl.solvers.watch import Watch

LONG_COLUMN = 20
DENSE_NODE = 150
LARGEST_BORDER = 2000
MOST_FILL = 100
"""Entries of the factor for each nonzero of the program, beyond which the method gives up."""
ABSOLUTE_SHIFT = 1e-10
"""Added to the diagonal, so that empty rows do no harm."""


class Newton:
    """Solves `Aᵀy - x/θ = f` and `Ax = g`, for changing weights θ.

    Short columns are eliminated, which leaves the normal equations, with a node for each row. Long
    columns, such as a capacity that limits every hour, would make those dense, so they are nodes
    too. The nodes with most neighbours form a dense border, which is factored last.
    """

    def __init__(self, matrix: sparse.csc_array, threads: Threads, watch: Watch) -> None:
        self._threads = threads
        height = matrix.shape[0]
        is_long = np.diff(matrix.indptr) > LONG_COLUMN
        self._long, short = np.flatnonzero(is_long), np.flatnonzero(~is_long)
        columns, long = matrix[:, short], matrix[:, self._long].tocoo()
        columns.resize(height + len(self._long), len(short))
        pairs = np.column_stack([long.row, height + long.col])
        plan, node = _plan(columns, pairs, MOST_FILL * matrix.nnz, watch)
        self._plan, self._row_nodes, self._long_nodes = plan, node[:height], node[height:]
        size, inner = len(node), plan.node_starts[-1]

        columns = sparse.csc_array(
            (columns.data, node[columns.indices].astype(np.int32), columns.indptr), columns.shape
        )
        columns.sort_indices()
        first_nodes = np.full(len(short), size)
        filled = np.diff(columns.indptr) > 0
        first_nodes[filled] = columns.indices[columns.indptr[:-1][filled]]
        order = np.argsort(first_nodes, kind="stable")
        columns = columns[:, order]
        column_starts = np.append(
            first_nodes[order].searchsorted(plan.node_starts[:-1]), len(short)
        )
        couplings = sparse.csr_array((long.data, np.sort(node[pairs]).T), (size, size))
        self._border_couplings = couplings[inner:, inner:].toarray()
        self._borders = np.empty((PARTS, size - inner, size - inner))
        self._factor = cholesky.Factor(
            plan.widest,
            plan.node_starts,
            plan.neighbour_starts,
            plan.neighbours,
            plan.inner_counts,
            plan.child_starts,
            plan.children,
            plan.panel_starts,
            plan.update_starts,
            column_starts,
            short[order].astype(np.uint32),
            *arrays_of(columns),
            *arrays_of(couplings),
            diagonal=np.full(size, ABSOLUTE_SHIFT),
            weights=np.empty(0),
            panels=np.empty(plan.panel_starts[-1]),
            updates=np.empty(plan.update_starts[-1]),
        )
        shared = size - plan.node_starts[plan.stages[0][-1][1]]
        self._vector = np.empty(size + PARTS * shared)

    def factor(self, weights: Floats) -> None:
        plan, factor = self._plan, self._factor._replace(weights=weights)
        self._factor = factor
        factor.diagonal[self._long_nodes] = -1 / weights[self._long]

        self._borders.fill(0)
        for parts in plan.stages:
            jobs = zip(parts, self._borders, strict=False)
            self._threads.map(partial(cholesky.factor_part, factor), jobs)
        upper = self._borders.sum(axis=0) + self._border_couplings
        upper += np.diag(factor.diagonal[plan.node_starts[-1] :])
        self._scale = 1 / np.sqrt(np.abs(upper.diagonal()) + 1e-300)
        border = (upper + np.triu(upper, 1).T) * self._scale * self._scale[:, None]
        self._border = linalg.lu_factor(border, check_finite=False)

    def solve(self, f: Floats, g: Floats, x: Floats, y: Floats) -> None:
        """Fill `x` and `y`."""
        factor, stages, vector = self._factor, self._plan.stages, self._vector
        size = len(factor.diagonal)
        vector[self._row_nodes], vector[self._long_nodes] = g, f[self._long]
        for parts in stages:
            top = int(factor.node_starts[parts[-1][1]])
            copies = vector[size:][: len(parts) * (size - top)].reshape(len(parts), -1)
            copies.fill(0)
            jobs = [(*part, top, (k + 1) * (size - top)) for k, part in enumerate(parts)]
            self._threads.map(partial(cholesky.forward, factor, f, vector), jobs)
            vector[top:size] += copies.sum(axis=0)
        last = vector[self._plan.node_starts[-1] : size]
        last[:] = self._scale * linalg.lu_solve(
            self._border, self._scale * last, check_finite=False
        )
        for parts in reversed(stages):
            self._threads.map(partial(cholesky.backward, factor, f, vector, x), parts)
        x[self._long], y[:] = vector[self._long_nodes], vector[self._row_nodes]


def _plan(
    columns: sparse.csc_array, pairs: Index, most_entries: int, watch: Watch
) -> tuple[Plan, Index]:
    """The plan for these short columns and pairs of coupled nodes, and each node's new number."""
    size = columns.shape[0]
    members = np.append(columns.indices, pairs)
    starts = np.append(columns.indptr, columns.nnz + 2 * np.arange(1, len(pairs) + 1))
    counts = np.bincount(members, minlength=size)
    dense = np.flatnonzero(counts > DENSE_NODE)
    dense = np.sort(dense[np.argsort(-counts[dense], kind="stable")[:LARGEST_BORDER]])
    node = np.empty(size, np.int32)
    node[np.append(np.delete(np.arange(size), dense), dense)] = np.arange(size)
    shape = size, len(starts) - 1
    cliques = sparse.csc_array((np.ones(len(members), bool), node[members], starts), shape)
    plan = Plan(minimum_degree(cliques, size - len(dense), most_entries, watch))
    if plan.panel_starts[-1] + plan.update_starts[-1] > most_entries:
        raise TooMuchFill
    return plan, plan.node[node]
