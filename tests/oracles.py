"""Slow and obviously right twins of the library's algorithms, and instances to try them on.

Each maker returns an environment and a test of feasibility that shares no code with it.
"""

import functools
import itertools

import networkx as nx
import numpy as np

import auctions as au


def uniform(rng, n):
    k = int(rng.integers(1, n + 2))
    return au.UniformMatroid(n, k), lambda chosen: len(chosen) <= k


def one_item(rng, n):
    return au.UniformMatroid(n, 1), lambda chosen: len(chosen) <= 1


def partition(rng, n):
    block_of, capacities = rng.integers(3, size=n), rng.integers(0, 3, size=3).tolist()
    blocks = [np.flatnonzero(block_of == block).tolist() for block in range(3)]
    return au.PartitionMatroid(blocks, capacities), _within(blocks, capacities)


def _within(sets, capacities):
    return lambda chosen: all(
        len(set(chosen) & set(members)) <= most
        for members, most in zip(sets, capacities, strict=True)
    )


def laminar(rng, n):
    shuffled, spans = rng.permutation(n).tolist(), []
    for _ in range(6):
        low, high = sorted(rng.integers(n + 1, size=2))
        if not any(a < low < b < high or low < a < high < b for a, b in spans):
            spans.append((low, high))
    sets = [shuffled[low:high] for low, high in spans]
    capacities = [int(rng.integers(rng.random() < 0.9, len(s) // 2 + 2)) for s in sets]
    return au.LaminarMatroid(sets, capacities, n=n), _within(sets, capacities)


def graphic(rng, n):
    edges = rng.integers(rng.integers(3, n // 2 + 5), size=(n, 2)).tolist()
    return au.GraphicMatroid(edges), (
        lambda chosen: not chosen or nx.is_forest(nx.MultiGraph([tuple(edges[i]) for i in chosen]))
    )


def transversal(rng, n):
    neighbors = [rng.integers(n // 2 + 1, size=rng.integers(4)).tolist() for _ in range(n)]

    def halls_condition(chosen):
        return all(
            len({s for i in some for s in neighbors[i]}) >= len(some) for some in subsets(chosen)
        )

    return au.TransversalMatroid(neighbors), halls_condition


def function(rng, n):
    vectors = rng.integers(-1, 2, size=(n, 3))

    @functools.cache
    def independent(chosen):
        return not chosen or np.linalg.matrix_rank(vectors[list(chosen)]) == len(chosen)

    return au.CustomMatroid(n, independent), independent


def matching(rng, n, most=1):
    edges, supply = rng.integers(n // 2 + 1, size=(n, 2)), int(rng.integers(1, most + 1))
    sets = [np.flatnonzero(edges[:, side] == v) for side in (0, 1) for v in range(n)]
    return au.BipartiteMatching(edges, supply=supply), _within(sets, [1] * n + [supply] * n)


def explicit(rng, n):
    sets = [np.flatnonzero(rng.random(n) < 0.5).tolist() for _ in range(4)]
    return au.ExplicitFamily(sets, n=n), lambda chosen: any(set(chosen) <= set(s) for s in sets)


MATROIDS = {
    maker.__name__: maker
    for maker in (one_item, uniform, partition, laminar, graphic, transversal, function)
}
MAKERS = MATROIDS | {
    "matching": matching,
    "matching_with_supply": functools.partial(matching, most=3),
    "explicit": explicit,
}


def subsets(items):
    items = list(items)
    for size in range(len(items) + 1):
        yield from itertools.combinations(items, size)


def family(feasible, n):
    return [chosen for chosen in subsets(range(n)) if feasible(chosen)]


def best_weight(sets, weights):
    return max(sum(weights[i] for i in chosen) for chosen in sets)


def threshold(sets, weights, bidder):
    """The weight above which ``bidder`` is in the best set."""
    with_her = [[i for i in chosen if i != bidder] for chosen in sets if bidder in chosen]
    if not with_her:
        return np.inf
    without = [chosen for chosen in sets if bidder not in chosen]
    return best_weight(without, weights) - best_weight(with_her, weights)


def rehearsal(thresholds, bids):
    """The paper's online phase, word for word. Returns each buyer's price."""
    free, paid = sorted(thresholds), {}
    for bidder, bid in enumerate(bids):
        if beaten := [slot for slot in free if bid > slot]:
            paid[bidder] = free[0]
            free.remove(beaten[-1])
    return paid
