"""Graphic matroids: bidders are edges, and those served may form no cycle."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import kernel
from environments import graphs
from environments.arguments import by_bidder
from environments.base import Tracker
from environments.bases.base import BestBasis
from environments.bases.forest import ForestBasis, hang
from environments.keys import Keys
from environments.matroid import Matroid


class GraphicMatroid(Matroid):
    """The forests of a graph, given as a NetworkX graph or as a list of pairs of vertices.

    Each bidder is an edge, and a set is independent if it has no cycle. The rank is the number of
    vertices less the number of components, and greedy is Kruskal's algorithm.

    Parameters
    ----------
    edges
        The graph. Bidder i is the i-th edge. Loops and parallel edges are allowed.
    labels
        What each bidder is called; by default her edge.

    Examples
    --------
    The lightest side of a triangle loses, and could replace either of the others.

    >>> triangle = GraphicMatroid([("a", "b"), ("b", "c"), ("c", "a")])
    >>> triangle.best_set([5, 3, 4]).tolist(), triangle.thresholds([5, 3, 4]).tolist()
    ([True, False, True], [3.0, 4.0, 3.0])

    References
    ----------
    Oxley (2011) [oxley-2011]
    """

    kind = "graphic"

    def __init__(self, edges: Any, *, labels: Sequence[Hashable] | None = None) -> None:
        edges = by_bidder("edges", edges, labels)
        self.edges = tuple(graphs.edge_list(edges))
        super().__init__(len(self.edges), self.edges if labels is None else labels)
        self._undirected = labels is None
        self._keep_index("edges", edges)
        ends, self.vertices = graphs.numbered("edges", [v for edge in self.edges for v in edge[:2]])
        #: The numbers of each edge's two vertices.
        self.ends = ends.reshape(-1, 2)

    def tracker(self, trials: int) -> Tracker:
        return _Forests(self.ends, len(self.vertices), trials)

    def best_basis(self, weights: Keys) -> BestBasis:
        return ForestBasis(weights, self.best_sets(weights), self.ends, len(self.vertices))

    def _rivals(self, order: Ints, eligible: Mask, everybody: bool) -> tuple[Mask, Ints]:
        return _rivals(self.ends, len(self.vertices), self.rank(), order, eligible, everybody)


class _Forests(Tracker):
    """Union-find, once for each trial."""

    in_matroid = True

    def __init__(self, ends: Ints, vertices: int, trials: int) -> None:
        self.ends = ends
        self.leader = np.tile(np.arange(vertices), (trials, 1))

    def scan(self, bidders: Ints, wanted: Mask, commit: bool) -> Mask:
        return _scan(self.ends, self.leader, bidders, wanted, commit)


@kernel
def find(leader: Ints, vertex: int) -> int:
    """The vertex that stands for this one's component. The way there is halved as it goes."""
    while leader[vertex] != vertex:
        leader[vertex] = leader[leader[vertex]]
        vertex = leader[vertex]
    return vertex


@kernel
def _scan(ends: Ints, leaders: Ints, bidders: Ints, wanted: Mask, commit: bool) -> Mask:
    fits = np.zeros(wanted.shape, dtype=np.bool_)
    for trial in range(len(bidders)):
        leader = leaders[trial]
        for step in range(bidders.shape[1]):
            if wanted[trial, step]:
                edge = bidders[trial, step]
                u, v = find(leader, ends[edge, 0]), find(leader, ends[edge, 1])
                fits[trial, step] = u != v
                if commit:
                    leader[u] = v
    return fits


@kernel
def _rivals(
    ends: Ints, vertices: int, rank: int, order: Ints, eligible: Mask, everybody: bool
) -> tuple[Mask, Ints]:
    """Kruskal's forest. Each loser closes one cycle in it, and could replace any edge on that."""
    trials, n = order.shape
    best, rivals = np.zeros((trials, n), np.bool_), np.full((trials, n), -1)
    work = np.empty((8, vertices), np.int64)
    link, joined, size, top = work[0], work[1], work[2], work[3]
    parent, via, depth, stack = work[4], work[5], work[6], work[7]
    for trial in range(trials):
        for v in range(vertices):
            link[v], joined[v], size[v], top[v], parent[v], depth[v] = v, n, 1, v, v, -1
        taken = 0
        for step in range(n):
            edge = order[trial, step]
            if taken == rank or not eligible[trial, edge]:
                break
            if _join(ends[edge, 0], ends[edge, 1], edge, step, link, joined, size, parent, via):
                best[trial, edge], taken = True, taken + 1
        _fill_depths(parent, depth, stack)

        for step in range(n):
            edge = order[trial, step]
            if taken == 0 or not eligible[trial, edge]:
                break
            if best[trial, edge]:
                continue
            # Climb from both ends. ``top`` skips the edges that have a higher rival already.
            u, v = find(top, ends[edge, 0]), find(top, ends[edge, 1])
            while u != v:
                if depth[u] < depth[v]:
                    u, v = v, u
                rivals[trial, via[u]], top[u], taken = edge, parent[u], taken - 1
                u = find(top, u)

        for edge in range(n if everybody else 0):
            step = _when_joined(ends[edge, 0], ends[edge, 1], link, joined, n)
            if step < n and not best[trial, edge]:
                rivals[trial, edge] = order[trial, step]
    return best, rivals


@kernel
def _join(
    u: int,
    v: int,
    edge: int,
    step: int,
    link: Ints,
    joined: Ints,
    size: Ints,
    parent: Ints,
    via: Ints,
) -> bool:
    """Add an edge if it joins two trees.

    ``link`` is union-find by size, which keeps the step at which each link was ``joined``.
    ``parent`` is the forest itself, with the edge ``via`` which each vertex hangs.
    """
    a, b = u, v
    while link[a] != a:
        a = link[a]
    while link[b] != b:
        b = link[b]
    if a == b:
        return False
    if size[a] > size[b]:
        a, b, u, v = b, a, v, u
    link[a], joined[a], size[b] = b, step, size[a] + size[b]
    hang(u, v, edge, parent, via)  # the smaller tree, so that the path to turn round is short
    return True


@kernel
def _fill_depths(parent: Ints, depth: Ints, stack: Ints) -> None:
    for start in range(len(parent)):
        vertex, height = start, 0
        while depth[vertex] < 0 and parent[vertex] != vertex:
            stack[height], vertex, height = vertex, parent[vertex], height + 1
        depth[vertex] = max(depth[vertex], 0)
        for place in range(height):
            depth[stack[place]] = depth[vertex] + height - place


@kernel
def _when_joined(u: int, v: int, link: Ints, joined: Ints, never: int) -> int:
    step = never
    while u != v:
        if joined[u] > joined[v]:
            u, v = v, u
        step, u = joined[u], link[u]
        if step == never:
            break
    return step
