"""The best basis under nested quotas: of a laminar, partition or uniform matroid."""

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import inlined, kernel
from environments import graphs
from environments.bases.base import BELOW_ZERO, BestBasis
from environments.keys import Keys, above


class QuotaBasis(BestBasis):
    """The sets are the nodes of a tree, as in `LaminarMatroid`. It keeps the room left in each."""

    def __init__(
        self, weights: Keys, best: Mask, loops: Mask, smallest: Ints, parent: Ints, capacity: Ints
    ) -> None:
        self.smallest, self.parent = smallest, parent
        self.room = np.tile(capacity, (len(weights), 1))
        # A node's own bidders are those whose smallest set it is. The root is nobody's child.
        first_own, own = graphs.by_vertex(smallest, len(parent))
        first_child, children = graphs.by_vertex(parent[1:], len(parent))
        self.lists = first_own, own, first_child, children + 1
        self.scratch = np.zeros(len(parent), np.bool_), np.empty(len(parent), np.int64)
        super().__init__(weights, best, loops)

    def rival(self, bidder: Ints) -> Ints:
        rivals = np.full(len(bidder), -1)
        state = self.smallest, self.parent, *self.lists, self.room, self.member, self.weights
        _search(*state, self.scratch[0], self.scratch[1], bidder, rivals)
        return rivals

    def _exchange(self, leaving: Ints, entering: Ints) -> None:
        _move(self.smallest, self.parent, self.room, leaving, entering)


@inlined
def full_set(node: int, parent: Ints, room: Ints) -> int:
    """The smallest full set from ``node`` up, or -1."""
    while node >= 0 and room[node] > 0:
        node = parent[node]
    return node


@kernel
def _search(
    smallest: Ints,
    parent: Ints,
    first_own: Ints,
    own: Ints,
    first_child: Ints,
    children: Ints,
    rooms: Ints,
    members: Mask,
    weights: Keys,
    holds_her: Mask,
    stack: Ints,
    bidders: Ints,
    rivals: Ints,
) -> None:
    """An outsider could replace any member of her smallest full set. So a member could be replaced
    by any outsider whose full sets all hold her. Both searches go down the tree.
    """
    for trial in range(len(bidders)):
        bidder, room, member, weight = bidders[trial], rooms[trial], members[trial], weights[trial]
        if bidder < 0:
            continue
        is_in = member[bidder]
        stack[0] = 0 if is_in else full_set(smallest[bidder], parent, room)
        heaviest, lightest, height = BELOW_ZERO, np.inf, int(stack[0] >= 0)
        _mark_upwards(smallest[bidder], parent, holds_her, True)
        while height:
            height -= 1
            node = stack[height]
            for entry in range(first_own[node], first_own[node + 1]):
                other = own[entry]
                if is_in:
                    if (not member[other]) & above(weight[other], heaviest):
                        rivals[trial], heaviest = other, weight[other]
                elif member[other] & above(lightest, weight[other]):
                    rivals[trial], lightest = other, weight[other]
            for entry in range(first_child[node], first_child[node + 1]):
                child = children[entry]
                if not is_in or room[child] > 0 or holds_her[child]:
                    stack[height] = child
                    height += 1
        _mark_upwards(smallest[bidder], parent, holds_her, False)


@inlined
def _mark_upwards(node: int, parent: Ints, marked: Mask, mark: bool) -> None:
    while node >= 0:
        marked[node] = mark
        node = parent[node]


@kernel
def _move(smallest: Ints, parent: Ints, rooms: Ints, leaving: Ints, entering: Ints) -> None:
    for trial in range(len(rooms)):
        for bidder, change in ((leaving[trial], 1), (entering[trial], -1)):
            node = smallest[bidder] if bidder >= 0 else -1
            while node >= 0:
                rooms[trial, node] += change
                node = parent[node]
