"""Orders the pivots of a sparse symmetric matrix by minimum degree, so that its factor is sparse.

The matrix's graph is held as *cliques*: sets of nodes that are all neighbours. Eliminating a node
joins its cliques into a new one, a *front*. Nodes that are in no other clique go with it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dieter_dsl.solvers.barrier.cuts import narrow_cuts
from dieter_dsl.solvers.barrier.kernels import Index, kernel
from dieter_dsl.solvers.watch import Watch

LEEWAY = 1.1
"""A round takes nodes of up to this many times the least score."""
LEAST_SHARE = 0.4
"""No score is below this share of the degree, so that a high degree spares the count."""


class TooMuchFill(Exception):
    """The factor would be too dense for this method to pay."""


class Tree(NamedTuple):
    """Fronts, in the order in which they were made."""

    front_of: Index
    """For each node outside the border, the front whose pivot it is."""
    parent: Index
    """For each front, the later one that takes in its neighbours, or -1."""
    neighbours: sparse.csr_array
    """For each front, its nodes that are not its pivots."""


class _Graph(NamedTuple):
    starts: Index
    members: Index
    """The nodes of each clique: first those of the matrix, and then the fronts."""
    parent: Index
    node_starts: Index
    node_ends: Index
    cliques: Index
    """The cliques of each node."""
    front_of: Index
    least_degree: Index
    least_score: Index
    """Lower bounds. A node's neighbours are counted only once its score may be low enough."""
    node_seen: Index
    clique_seen: Index
    """The number of the last clique whose making looked at a node, or at a clique."""
    marked: Index
    """Which nodes are in the clique in hand."""


def minimum_degree(cliques: sparse.csc_array, inner: int, most_entries: int, watch: Watch) -> Tree:
    """Eliminate the first `inner` nodes. The others, the border, add nothing to a degree.

    The cuts go last, so that a model over time falls into stretches, which threads can factor side
    by side. Each round takes only nodes that are not neighbours, which keeps the tree bushy.
    """
    size, given = cliques.shape
    by_node = cliques.tocsr()
    graph = _Graph(
        starts=np.append(cliques.indptr, np.zeros(inner, np.int64)),
        members=cliques.indices.astype(np.uint32),
        parent=np.full(given + inner, -1, np.int32),
        node_starts=by_node.indptr.astype(np.int64),
        node_ends=by_node.indptr[1:].astype(np.int64),
        cliques=by_node.indices.astype(np.uint32),
        front_of=np.full(inner, -1, np.int32),
        least_degree=np.zeros(size, np.int32),
        least_score=np.zeros(size, np.int32),
        node_seen=np.full(size, -1, np.int32),
        clique_seen=np.full(given + inner, -1, np.int32),
        marked=np.zeros(size, bool),
    )
    cuts = narrow_cuts(cliques, by_node, inner, watch)
    del by_node
    count, waiting, limit = given, np.delete(np.arange(inner), cuts), 0
    while len(waiting):
        watch.check()
        if graph.starts[count] > most_entries:
            raise TooMuchFill
        if graph.starts[count] + size > len(graph.members):
            graph = graph._replace(members=np.resize(graph.members, 2 * len(graph.members) + size))
        limit = max(limit, int(LEEWAY * graph.least_score[waiting].min()))
        count = _round(graph, waiting, limit, count)
        waiting = waiting[graph.front_of[waiting] < 0]
        if not len(waiting):
            waiting = cuts[graph.front_of[cuts] < 0].astype(np.intp)
    starts = graph.starts[given : count + 1]
    members = graph.members[starts[0] : starts[-1]]
    shape = count - given, size
    neighbours = sparse.csr_array((np.ones(len(members), bool), members, starts - starts[0]), shape)
    return Tree(graph.front_of - given, (graph.parent[given:count] - given).clip(-1), neighbours)


@kernel
def _round(graph: _Graph, waiting: Index, limit: int, count: int) -> int:
    """Eliminate nodes whose score is up to `limit`, and return the new number of cliques.

    The score is the root of the fill that a node would add. Its largest clique is full already.
    """
    starts, members, marked = graph.starts, graph.members, graph.marked
    first_of_round, inner = count, len(graph.front_of)
    for node in waiting:
        if graph.least_score[node] > limit or graph.node_seen[node] >= first_of_round:
            continue
        first = starts[count]
        if first + len(marked) > len(members):
            break
        members[first], marked[node], end = node, True, first + 1
        degree = largest = 0
        for k in range(graph.node_starts[node], graph.node_ends[node]):
            clique, others = graph.cliques[k], -1
            for m in range(starts[clique], starts[clique + 1]):
                member = members[m]
                others += member < inner
                if not marked[member]:
                    marked[member], members[end] = True, member
                    degree += member < inner
                    end += 1
            largest = max(largest, others)
        score = int(max(np.sqrt(degree * degree - largest * largest), LEAST_SHARE * degree))
        graph.least_degree[node], graph.least_score[node] = degree, score
        if score <= limit:
            _eliminate(graph, count, first, end)
            count += 1
        for m in range(first, end):
            marked[members[m]] = False
    return count


@kernel
def _eliminate(graph: _Graph, front: int, first: int, end: int) -> None:
    """Make a front of the marked nodes, `members[first:end]`. It absorbs each clique within it."""
    starts, members, parent, cliques = graph.starts, graph.members, graph.parent, graph.cliques
    kept, inner = first, 0
    for m in range(first, end):
        node = members[m]
        if node < len(graph.front_of):
            graph.node_seen[node] = front
            left = graph.node_starts[node]
            for k in range(graph.node_starts[node], graph.node_ends[node]):
                clique = cliques[k]
                if graph.clique_seen[clique] != front:
                    graph.clique_seen[clique] = front
                    inside = starts[clique]
                    while inside < starts[clique + 1] and graph.marked[members[inside]]:
                        inside += 1
                    if inside == starts[clique + 1]:
                        parent[clique] = front
                if parent[clique] < 0:
                    cliques[left] = clique
                    left += 1
            if left == graph.node_starts[node]:
                graph.front_of[node] = front
                continue
            cliques[left] = front
            graph.node_ends[node] = left + 1
            inner += 1
        members[m], members[kept] = members[kept], node
        kept += 1
    starts[front + 1] = kept
    for m in range(first, kept):
        node = members[m]
        graph.least_degree[node] = max(graph.least_degree[node] - (end - kept), inner - 1)
        graph.least_score[node] = int(LEAST_SHARE * graph.least_degree[node])
