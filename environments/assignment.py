"""The heaviest matching of buyers to items, and every edge's threshold, from one solve.

This is the Hungarian method as an ascending auction. Buyers enter one by one. Each item has a
price and each buyer a surplus, and an edge's *slack* is their sum less its weight: never negative,
and 0 in the matching. A newcomer sets off the chain of moves with the least slack, which ends at
an item with a free slot or with someone dropping out. Prices rise only as far as they must, so they
end as the least that clear the market.

A threshold is then the cost of one more such chain: of doing without a winner's edge, or of freeing
a slot for a loser's.
"""

from typing import Any, NamedTuple

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import heavy_kernel, inlined
from environments.keys import Keys, clearly_below, rounding_error, snapped


class Graph(NamedTuple):
    """Buyer b has the entries from ``start[b]`` up to ``start[b + 1]``, one for each of her edges.

    Item r has the slots from ``first_slot[r]`` up to ``first_slot[r + 1]``.
    """

    start: Ints
    edge: Ints
    item: Ints
    first_slot: Ints


class _State(NamedTuple):
    weight: Keys  # by entry
    holds: Ints  # by buyer: her entry in the matching, or -1
    slot_of: Ints  # by buyer
    holder: Ints  # by slot: the buyer in it
    next_slot: Ints  # by item, like all below: its first free slot
    price: Keys
    # The rest describes the latest search.
    reached: Ints  # a list of the items reached, the settled ones first
    distance: Keys  # the cost of the cheapest chain to the item
    mover: Ints  # the buyer who moves to it in that chain
    by_entry: Ints  # the entry by which she moves
    mark: Ints  # 0 if not reached, 1 if reached, 2 if settled


@heavy_kernel
def assign(graph: Graph, weights: Keys, winners: bool, losers: Mask) -> tuple[Mask, Keys, Keys]:
    """Each trial's best matching, the thresholds that are asked for, and the items' prices.

    ``losers`` marks the edges whose threshold is wanted even if they lose: by trial, or one row.
    """
    trials, n = weights.shape
    buyers, items = len(graph.start) - 1, len(graph.first_slot) - 1
    best, thresholds = np.zeros((trials, n), np.bool_), np.zeros((trials, n), weights.dtype)
    prices = np.zeros((trials, items), weights.dtype)
    by_buyer, by_item = np.empty((2, buyers), np.int64), np.zeros((5, items), np.int64)
    state = _State(
        np.empty(n, weights.dtype),
        by_buyer[0],
        by_buyer[1],
        np.empty(graph.first_slot[-1], np.int64),
        by_item[0],
        np.empty(items, weights.dtype),
        by_item[1],
        np.empty(items, weights.dtype),
        by_item[2],
        by_item[3],
        by_item[4],
    )
    for trial in range(trials):
        error = rounding_error(weights[trial])
        _solve(graph, state, weights[trial], error)
        asked = losers[trial % len(losers)]
        _read_off(graph, state, error, winners, asked, best[trial], thresholds[trial])
        for item in range(items):
            prices[trial, item] = state.price[item]
    return best, thresholds, prices


@inlined
def _solve(graph: Graph, state: _State, weights: Keys, error: float) -> None:
    for entry, edge in enumerate(graph.edge):
        state.weight[entry] = weights[edge] if weights[edge].real >= 0 else -np.inf
    for item in range(len(state.price)):
        state.price[item] = 0
        state.next_slot[item] = graph.first_slot[item]
    _assign_favourites(graph, state, error)
    for newcomer in range(len(state.holds)):
        if state.holds[newcomer] >= 0:
            continue
        cost, item, dropout, settled = _cheapest_chain(graph, state, newcomer, -1, -1, error)
        for index in range(settled):
            state.price[state.reached[index]] += cost - state.distance[state.reached[index]]
        if dropout == newcomer:
            continue
        if dropout < 0:
            slot = state.next_slot[item]
            state.next_slot[item] += 1
        else:
            slot, item = state.slot_of[dropout], graph.item[state.holds[dropout]]
            state.holds[dropout] = -1
        while True:  # back along the chain, each takes the slot that the one before has left
            buyer = state.mover[item]
            left_entry, left_slot = state.holds[buyer], state.slot_of[buyer]
            state.holds[buyer] = state.by_entry[item]
            state.slot_of[buyer] = slot
            state.holder[slot] = buyer
            if buyer == newcomer:
                break
            slot, item = left_slot, graph.item[left_entry]
    # An edge of weight 0 gains nothing, but is served like any other if a slot is free.
    for buyer in range(len(state.holds)):
        for entry in range(graph.start[buyer], graph.start[buyer + 1]):
            item = graph.item[entry]
            slot = state.next_slot[item]
            free = state.holds[buyer] < 0 and slot < graph.first_slot[item + 1]
            if free and state.weight[entry].real >= 0:
                state.holds[buyer] = entry
                state.holder[slot] = buyer
                state.next_slot[item] += 1


@inlined
def _assign_favourites(graph: Graph, state: _State, error: float) -> None:
    """While all prices are 0, each buyer takes her favourite item if it has a free slot."""
    for buyer in range(len(state.holds)):
        favourite, most = -1, state.price[0]
        for entry in range(graph.start[buyer], graph.start[buyer + 1]):
            better = clearly_below(most, state.weight[entry], error)
            favourite = entry if better else favourite
            most = state.weight[entry] if better else most
        item = graph.item[favourite]
        state.holds[buyer] = -1
        slot = state.next_slot[item]
        if favourite >= 0 and slot < graph.first_slot[item + 1]:
            state.holds[buyer] = favourite
            state.slot_of[buyer] = slot
            state.holder[slot] = buyer
            state.next_slot[item] += 1


@inlined
def _read_off(
    graph: Graph,
    state: _State,
    error: float,
    winners: bool,
    asked: Mask,
    best: Mask,
    thresholds: Keys,
) -> None:
    for buyer, held in enumerate(state.holds):
        own_item = graph.item[held] if held >= 0 else -1
        for entry in range(graph.start[buyer], graph.start[buyer + 1]):
            edge, item = graph.edge[entry], graph.item[entry]
            best[edge] = entry == held
            if not (asked[edge] or (winners and entry == held)):
                continue
            threshold = state.price[item]
            if entry == held:
                threshold -= _cheapest_chain(graph, state, buyer, -1, item, error)[0]
            else:
                if held >= 0:
                    threshold += state.weight[held] - state.price[own_item]
                if item != own_item and state.next_slot[item] == graph.first_slot[item + 1]:
                    threshold += _cheapest_chain(graph, state, -1, item, own_item, error)[0]
            thresholds[edge] = snapped(threshold, error)


@inlined
def _cheapest_chain(
    graph: Graph, state: _State, buyer: int, item: int, goal: int, error: float
) -> tuple[Any, int, int, int]:
    """Dijkstra's search, from a ``buyer`` who must move or a full ``item`` that must free a slot.

    A chain ends at the ``goal``, at a free slot, or with a dropout. Returns its cost, not
    counting that buyer's own surplus; its last item or its dropout; and the items settled.
    """
    reached, distance, mark = state.reached, state.distance, state.mark
    here = base = state.price[0] * 0
    cost, last_item, dropout = here + np.inf, -1, -1
    settled = count = slot = last_slot = 0
    if item >= 0:
        reached[0] = item
        mark[item] = 2
        settled = count = 1
        slot, last_slot = graph.first_slot[item], state.next_slot[item]
    while True:
        if item >= 0:
            buyer = state.holder[slot]
            slot += 1
            base = here + (state.weight[state.holds[buyer]] - state.price[item])
        if clearly_below(base, cost, error):
            cost, last_item, dropout = base, -1, buyer
        for entry in range(graph.start[buyer], graph.start[buyer + 1]):
            there = graph.item[entry]
            length = base + (state.price[there] - state.weight[entry])
            if not clearly_below(length, cost, error):
                continue
            if entry == state.holds[buyer] or mark[there] == 2:
                continue
            if there == goal or state.next_slot[there] < graph.first_slot[there + 1]:
                cost, last_item, dropout = length, there, -1
            elif mark[there] == 0:
                reached[count] = there
                mark[there] = 1
                count += 1
            elif not clearly_below(length, distance[there], error):
                continue
            distance[there] = length
            state.mover[there] = buyer
            state.by_entry[there] = entry
        if slot < last_slot:
            continue
        if settled == count:
            break
        nearest = settled
        for index in range(settled + 1, count):
            if clearly_below(distance[reached[index]], distance[reached[nearest]], error):
                nearest = index
        item = reached[nearest]
        here = distance[item]
        if not clearly_below(here, cost, error):
            break
        reached[nearest], reached[settled] = reached[settled], item
        mark[item] = 2
        settled += 1
        slot, last_slot = graph.first_slot[item], state.next_slot[item]
    for index in range(count):
        mark[reached[index]] = 0
    return cost, last_item, dropout, settled
