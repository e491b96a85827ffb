"""The heaviest forest of a graph. Each tree hangs from a root."""

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import inlined, kernel
from environments import graphs
from environments.bases.base import BELOW_ZERO, BestBasis
from environments.keys import Keys, above


class ForestBasis(BestBasis):
    """A vertex hangs from its ``parent`` ``via`` an edge. A root is its own parent."""

    def __init__(self, weights: Keys, best: Mask, ends: Ints, vertices: int) -> None:
        self.ends = ends
        self.parent = np.tile(np.arange(vertices), (len(weights), 1))
        self.via = np.full(self.parent.shape, -1)
        start, entries = graphs.by_vertex(ends.ravel(), vertices)
        #: From ``start[v]`` on are the edges of vertex v, and their other ends.
        self.around = start, entries // 2, ends.ravel()[entries ^ 1]
        self.scratch = np.zeros(vertices, np.bool_), np.empty(vertices, np.int64)
        super().__init__(weights, best, ends[:, 0] == ends[:, 1])

    def rival(self, bidder: Ints) -> Ints:
        rivals = np.full(len(bidder), -1)
        forest = self.ends, self.parent, self.via, self.member, self.weights
        _lightest_on_paths(*forest, self.scratch[0], bidder, rivals)
        _heaviest_across_cuts(*forest, *self.around, *self.scratch, bidder, rivals)
        return rivals

    def _exchange(self, leaving: Ints, entering: Ints) -> None:
        _cut_and_link(self.ends, self.parent, self.via, leaving, entering)


@kernel
def _lightest_on_paths(
    ends: Ints,
    parent: Ints,
    via: Ints,
    member: Mask,
    weights: Keys,
    marked: Mask,
    edges: Ints,
    rivals: Ints,
) -> None:
    """An outsider could replace any edge on the forest's path between her ends."""
    for trial in range(len(edges)):
        edge, up, weight = edges[trial], parent[trial], weights[trial]
        if edge < 0 or member[trial, edge]:
            continue
        _mark_to_root(up, ends[edge, 0], marked, True)
        meeting = ends[edge, 1]
        while not marked[meeting] and up[meeting] != meeting:
            meeting = up[meeting]
        if marked[meeting]:
            lightest = np.inf
            for vertex in (ends[edge, 0], ends[edge, 1]):
                while vertex != meeting:
                    other = via[trial, vertex]
                    if above(lightest, weight[other]):
                        rivals[trial], lightest = other, weight[other]
                    vertex = up[vertex]
        _mark_to_root(up, ends[edge, 0], marked, False)


@inlined
def _mark_to_root(parent: Ints, vertex: int, marked: Mask, mark: bool) -> None:
    while marked[vertex] != mark:
        marked[vertex] = mark
        vertex = parent[vertex]


@kernel
def _heaviest_across_cuts(
    ends: Ints,
    parent: Ints,
    via: Ints,
    member: Mask,
    weights: Keys,
    start: Ints,
    edge_at: Ints,
    neighbor: Ints,
    marked: Mask,
    below: Ints,
    edges: Ints,
    rivals: Ints,
) -> None:
    """A member could be replaced by any edge that leaves the subtree which hangs from her."""
    for trial in range(len(edges)):
        edge, weight = edges[trial], weights[trial]
        if edge < 0 or not member[trial, edge]:
            continue
        below[0] = _lower_end(edge, ends, via[trial])
        done, count, heaviest = 0, 1, BELOW_ZERO
        while done < count:
            vertex = below[done]
            marked[vertex] = True
            done += 1
            for entry in range(start[vertex], start[vertex + 1]):
                below[count] = neighbor[entry]  # and is overwritten unless it hangs from here
                count += via[trial, neighbor[entry]] == edge_at[entry]
        for place in range(count):
            for entry in range(start[below[place]], start[below[place] + 1]):
                other = edge_at[entry]
                crosses = (not marked[neighbor[entry]]) & (other != edge)
                if crosses & above(weight[other], heaviest):
                    rivals[trial], heaviest = other, weight[other]
        for place in range(count):
            marked[below[place]] = False


@kernel
def _cut_and_link(ends: Ints, parent: Ints, via: Ints, leaving: Ints, entering: Ints) -> None:
    for trial in range(len(leaving)):
        old, new = leaving[trial], entering[trial]
        if old >= 0:
            child = _lower_end(old, ends, via[trial])
            parent[trial, child], via[trial, child] = child, -1
        if new >= 0:
            hang(ends[new, 0], ends[new, 1], new, parent[trial], via[trial])


@inlined
def _lower_end(edge: int, ends: Ints, via: Ints) -> int:
    """The vertex that hangs by this edge of the forest."""
    return int(ends[edge, 0] if via[ends[edge, 0]] == edge else ends[edge, 1])


@inlined
def hang(u: int, v: int, edge: int, parent: Ints, via: Ints) -> None:
    """Hang the tree of u from v by this edge, which turns round the path from u to its root."""
    while True:
        higher, old_edge = parent[u], via[u]
        parent[u], via[u] = v, edge
        if higher == u:
            return
        u, v, edge = higher, u, old_edge
