"""The step that plans the factorisation, and sorts the program so that memory is read in order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from dieter_dsl.solvers.barrier.fronts import FrontPlan
from dieter_dsl.solvers.barrier.kernels import Index
from dieter_dsl.solvers.barrier.minimum_degree import TooMuchFill, minimum_degree
from dieter_dsl.solvers.barrier.standard import StandardProgram
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import Watch

LONG_COLUMN = 20
DENSE_NODE = 150
LARGEST_BORDER = 2000
MOST_FILL = 100
"""Entries of the factor for each nonzero of the program, beyond which the method gives up."""


class Ordering:
    """Each row is a node of the matrix that is factored, and a short column joins its rows.

    A long column, such as a capacity that limits every hour, would join too many. It is a node
    itself, coupled to each of its rows. The nodes with most neighbours form the border.
    """

    plan: FrontPlan
    row_nodes: Index
    column_nodes: Index
    """A long column's own node, and a short one's first."""
    is_long: Index

    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def apply(self, form: StandardProgram) -> StandardProgram:
        matrix = form.matrix
        height, width = matrix.shape
        lengths = np.diff(matrix.indptr)
        is_long = lengths > LONG_COLUMN
        nodes = self._plan(matrix[:, ~is_long & (lengths > 1)], matrix[:, is_long], matrix.nnz)
        column_nodes = np.full(width, len(nodes), np.uint32)
        starts = matrix.indptr[:-1][lengths > 0]
        column_nodes[lengths > 0] = np.minimum.reduceat(nodes[matrix.indices], starts)
        column_nodes[is_long] = nodes[height:]

        first_boxed = width - len(form.upper)
        run = np.repeat([0, 1, 2], np.diff([0, form.free, first_boxed, width]))
        columns = np.argsort(run * (len(nodes) + 1) + column_nodes, kind="stable")
        rows = np.argsort(nodes[:height])
        self._rows, self._columns = rows.astype(np.int32), columns.astype(np.int32)
        self.row_nodes, self.column_nodes = nodes[rows], column_nodes[columns]
        self.is_long = is_long[columns]
        matrix = matrix[:, columns]
        matrix.indices[:] = _inverse(rows)[matrix.indices]
        matrix.has_sorted_indices = False
        matrix.sort_indices()
        return replace(
            form,
            matrix=matrix,
            b=form.b[rows],
            row_units=form.row_units[rows],
            c=form.c[columns],
            upper=form.upper[columns[first_boxed:] - first_boxed],
        )

    def invert(self, solution: Solution) -> Solution:
        if solution.values is None:
            return solution
        (x, y, z), columns = solution.point, _inverse(self._columns)
        duals = y[_inverse(self._rows)]
        return replace(solution, values=x[columns], duals=duals, reduced_costs=z[columns])

    def _plan(self, short: sparse.csc_array, long: sparse.csc_array, nonzeros: int) -> Index:
        """Make the plan, and return the node of each row and then of each long column."""
        size, most_entries = sum(long.shape), MOST_FILL * nonzeros
        own_nodes = np.arange(long.shape[0], size, dtype=np.int32).repeat(np.diff(long.indptr))
        members = np.append(short.indices, np.column_stack([long.indices, own_nodes]))
        starts = np.append(short.indptr, short.nnz + 2 * np.arange(1, long.nnz + 1, dtype=np.int32))
        counts = np.bincount(members, minlength=size)
        dense = np.flatnonzero(counts > DENSE_NODE)
        dense = np.sort(dense[np.argsort(-counts[dense], kind="stable")[:LARGEST_BORDER]])
        nodes = _inverse(np.append(np.delete(np.arange(size), dense), dense))
        marks = np.ones(len(members), bool)
        cliques = sparse.csc_array((marks, nodes[members], starts), (size, len(starts) - 1))
        self.plan = FrontPlan(minimum_degree(cliques, size - len(dense), most_entries, self._watch))
        if self.plan.panel_starts[-1] + self.plan.update_starts[-1] > most_entries:
            raise TooMuchFill
        return self.plan.node[nodes]


def _inverse(order: Index) -> Index:
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order))
    return places
