"""Slow and obviously right twins of the library's algorithms, and instances to try them on.

Each maker returns an environment and a test of feasibility that shares no code with it.
"""

import itertools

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


MATROIDS = {"one item": one_item, "uniform": uniform, "partition": partition}
MAKERS = {**MATROIDS}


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
