"""The linear system of each interior-point step."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy import linalg, sparse

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.barrier import cholesky
from dieter_dsl.solvers.barrier.kernels import PARTS, Index, Threads, arrays_of
from dieter_dsl.solvers.barrier.ordering import Ordering

ABSOLUTE_SHIFT = 1e-10
"""Added to the diagonal, so that empty rows do no harm."""


class Newton:
    """Solves `Aᵀy - x/θ = f` and `Ax = g`, for changing weights θ.

    Short columns are eliminated, which leaves the normal equations, with the long columns beside
    them. Those are factored front by front, and their dense border last, with pivoting.
    """

    def __init__(self, matrix: sparse.csc_array, ordering: Ordering, threads: Threads) -> None:
        self._threads = threads
        self._plan = plan = ordering.plan
        size, inner = len(plan.node), plan.node_starts[-1]
        self._long, short = np.flatnonzero(ordering.is_long), np.flatnonzero(~ordering.is_long)
        self._long_nodes = ordering.column_nodes[self._long]
        self._row_nodes = ordering.row_nodes.astype(np.intp)
        self._rows = np.zeros(size, np.intp)
        """The row of each node that has one."""
        self._rows[self._row_nodes] = np.arange(matrix.shape[0])

        short = short[np.argsort(ordering.column_nodes[short], kind="stable")]
        column_starts = ordering.column_nodes[short].searchsorted(plan.node_starts[:-1])
        starts, rows, entries = arrays_of(matrix[:, short])
        long = matrix[:, self._long].tocoo()
        ends = np.sort([ordering.row_nodes[long.row], self._long_nodes[long.col]], axis=0)
        couplings = sparse.csr_array((long.data, ends), (size, size))
        self._border_couplings = couplings[inner:, inner:].toarray()
        self._borders = np.empty((PARTS, size - inner, size - inner))
        self._factor = cholesky.Factorisation(
            plan.widest,
            plan.node_starts,
            plan.neighbour_starts,
            plan.neighbours,
            plan.inner_counts,
            plan.child_starts,
            plan.children,
            plan.panel_starts,
            plan.update_starts,
            np.append(column_starts, len(short)),
            short.astype(np.uint32),
            starts,
            ordering.row_nodes[rows],
            entries,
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
        self._gather(g, self._rows, vector[:size])
        vector[self._long_nodes] = f[self._long]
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
        self._gather(vector, self._row_nodes, y)
        x[self._long] = vector[self._long_nodes]

    def _gather(self, source: Floats, places: Index, target: Floats) -> None:
        self._threads.over(lambda at, to: source.take(at, out=to, mode="clip"), places, target)
