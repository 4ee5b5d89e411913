"""Finds the few nodes that cut a long, thin graph into stretches, as a model over time is.

Presolve forgets which step a row belongs to, so time is read off the graph: it is a node's distance
from one end, less its distance from the other. The way through space counts in both, and cancels.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dieter_dsl.solvers.barrier.kernels import Index, kernel
from dieter_dsl.solvers.watch import Watch

STRETCH_NODES = 30_000
STRETCH_LEVELS = 8
"""A stretch has at least so many nodes, and so many values of time."""
BAND_LEVELS = 2
"""How far a cut may stray from its time, to either side."""


def narrow_cuts(
    cliques: sparse.csc_array, by_node: sparse.csr_array, inner: int, watch: Watch
) -> Index:
    """Cuts among the first `inner` nodes. A graph that is not long has none."""
    order, time = _in_order_of_time(cliques, by_node, inner)
    rank = np.full(cliques.shape[0], -1, np.int32)
    rank[order] = np.arange(inner)
    level_starts = np.flatnonzero(np.diff(time, prepend=time[:1] - 1))
    count = min(inner // STRETCH_NODES, len(level_starts) // STRETCH_LEVELS)
    cuts = [np.zeros(0, int)]
    for k in range(1, count):
        watch.check()
        level = level_starts.searchsorted(inner * k // count)
        first, end = level_starts.take([level - BAND_LEVELS, level + BAND_LEVELS], mode="clip")
        if end - first < inner // count:
            cuts.append(_least_cut(cliques, by_node[order[first:end]], rank, first) + first)
    return order.take(np.concatenate(cuts))


def _in_order_of_time(
    cliques: sparse.csc_array, by_node: sparse.csr_array, inner: int
) -> tuple[Index, Index]:
    """The nodes, one connected piece after another, and their times."""
    starts, members, node_starts, of_nodes = (
        a.astype(np.int32, copy=False) for m in (cliques, by_node) for a in (m.indptr, m.indices)
    )
    order, distances = np.arange(inner, dtype=np.int32), []
    for _ in range(3):  # the first walk finds one end of each piece, and the second the other
        seeds, (order, distance) = order[::-1].copy(), np.full((2, inner), -1, np.int32)
        _walk(starts, members, node_starts, of_nodes, seeds, order, distance)
        distances.append(distance)
    piece = (distances[2][order] == 0).cumsum()
    time = (distances[2] - distances[1])[order]
    by_time = np.lexsort([time, piece])
    return order[by_time], time[by_time]


@kernel
def _walk(
    starts: Index,
    members: Index,
    node_starts: Index,
    cliques: Index,
    seeds: Index,
    order: Index,
    distance: Index,
) -> None:
    """Walk breadth first from each seed that is not yet reached."""
    done = end = 0
    for seed in seeds:
        if distance[seed] < 0:
            order[end], distance[seed] = seed, 0
            end += 1
        while done < end:
            node = order[done]
            done += 1
            for k in range(node_starts[node], node_starts[node + 1]):
                for m in range(starts[cliques[k]], starts[cliques[k] + 1]):
                    if members[m] < len(distance) and distance[members[m]] < 0:
                        order[end], distance[members[m]] = members[m], distance[node] + 1
                        end += 1


def _least_cut(cliques: sparse.csc_array, band: sparse.csr_array, rank: Index, first: int) -> Index:
    """The fewest of a band's nodes that part the earlier nodes from the later, by a maximum flow.

    The flow passes from a clique into a node and out again, and each node lets one unit through.
    """
    size = band.shape[0]
    used, clique = np.unique(band.indices, return_inverse=True)
    node = np.arange(size).repeat(np.diff(band.indptr))
    members = cliques[:, used].tocoo()
    ranks, source = rank[members.row], 2 * size + len(used)
    early = np.unique(members.col[(ranks >= 0) & (ranks < first)]) + 2 * size
    late = np.unique(members.col[ranks >= first + size]) + 2 * size
    arcs = [
        (np.arange(size), np.arange(size) + size),
        (clique + 2 * size, node),
        (node + size, clique + 2 * size),
        (np.full(len(early), source), early),
        (late, np.full(len(late), source + 1)),
    ]
    tails, heads = np.concatenate(arcs, axis=1, dtype=np.int32)
    capacity = np.where(tails < size, 1, size).astype(np.int32)
    network = sparse.csr_array((capacity, (tails, heads)), (source + 2, source + 2))
    left = network - csgraph.maximum_flow(network, source, source + 1).flow > 0
    reached = np.zeros(source + 2, bool)
    reached[csgraph.breadth_first_order(left, source, return_predecessors=False)] = True
    return np.flatnonzero(reached[:size] & ~reached[size : 2 * size])
