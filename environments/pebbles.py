"""The crowded part of a graph, by the pebble game.

Each edge asks for ``demand`` units, and any s vertices may carry at most ``supply``·(s − 1) units
between them. Every vertex starts with ``supply`` pebbles, and each unit of an edge is covered by a
pebble from one of its ends. Pebbles are fetched from afar by shifting covers along a path. An edge
can take as many units as there are pebbles on its two ends, beyond ``supply``.
"""

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import heavy_kernel, kernel
from environments.graphic import find


@heavy_kernel
def crowded_edges(ends: Ints, start: Ints, entries: Ints, demand: int, supply: int) -> Mask:
    """The edges inside the sets of vertices in which some edge's demand cannot be met.

    Edge e has the vertices ``ends[2e]`` and ``ends[2e + 1]``, so ``entry ^ 1`` is an entry's other
    end. Vertex v's entries are ``entries[start[v]:start[v + 1]]``.
    """
    vertices = len(start) - 1
    pebbles, cover = np.full(vertices, supply), np.zeros(len(ends), np.int64)
    full_set, queue = np.arange(vertices), np.empty(vertices, np.int64)
    came_by, seen_in, search = np.empty(vertices, np.int64), np.zeros(vertices, np.int64), 0
    for first in range(0, len(ends), 2):
        u, v = ends[first], ends[first + 1]
        if find(full_set, u) == find(full_set, v):
            continue
        while pebbles[u] + pebbles[v] < supply + demand:
            search += 1
            queue[0], queue[1], seen_in[u], seen_in[v] = u, v, search, search
            head, tail, lacking = 0, 2, supply + demand - pebbles[u] - pebbles[v]
            while head < tail and (head < 2 or pebbles[queue[head]] == 0):
                for entry in entries[start[queue[head]] : start[queue[head] + 1]]:
                    there = ends[entry ^ 1]
                    if cover[entry] > 0 and seen_in[there] != search:
                        seen_in[there], came_by[there], queue[tail] = search, entry, there
                        tail += 1
                head += 1
            if head == tail:
                for vertex in queue[:tail]:
                    full_set[find(full_set, vertex)] = find(full_set, u)
                break
            _fetch(queue[head], u, v, lacking, ends, came_by, cover, pebbles)
        units = min(demand, pebbles[u] + pebbles[v] - supply)
        cover[first] = min(units, pebbles[u])
        cover[first + 1] = units - cover[first]
        pebbles[u] -= cover[first]
        pebbles[v] -= cover[first + 1]
    crowded = np.empty(len(ends) // 2, np.bool_)
    for edge in range(len(crowded)):
        crowded[edge] = find(full_set, ends[2 * edge]) == find(full_set, ends[2 * edge + 1])
    return crowded


@kernel
def _fetch(
    source: int, u: int, v: int, most: int, ends: Ints, came_by: Ints, cover: Ints, pebbles: Ints
) -> None:
    """Move as many pebbles as the path allows from ``source`` back to u or v."""
    amount, vertex = min(most, pebbles[source]), source
    while vertex != u and vertex != v:
        amount, vertex = min(amount, cover[came_by[vertex]]), ends[came_by[vertex]]
    pebbles[source] -= amount
    pebbles[vertex] += amount
    while source != vertex:
        cover[came_by[source]] -= amount
        cover[came_by[source] ^ 1] += amount
        source = ends[came_by[source]]
