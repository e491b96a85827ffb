"""Laminar matroids: quotas within quotas."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.errors import ConstraintError
from auctions.foundation.kernels import kernel_taking
from environments import checks
from environments.arguments import capacities_of
from environments.base import Tracker
from environments.bases.base import BestBasis
from environments.bases.quotas import QuotaBasis, full_set
from environments.keys import Keys
from environments.matroid import Matroid


class LaminarMatroid(Matroid):
    """At most its capacity may be served from each set. Any two sets are nested or disjoint.

    Parameters
    ----------
    sets
        Lists of bidders' numbers.
    capacities
        One number for all sets, or one for each.
    n
        The number of bidders. Give it if the highest-numbered bidders are in no set.
    labels
        What each bidder is called; by default her number.

    Attributes
    ----------
    parent, capacity, size
        The sets as a tree, each after its parent. Node 0 holds everyone, and its parent is -1.
    smallest
        Each bidder's smallest set.

    Examples
    --------
    There are two items, but bidders 0 and 1 may have only one between them.

    >>> quotas = LaminarMatroid([[0, 1], [0, 1, 2, 3]], capacities=[1, 2])
    >>> quotas.best_set([9, 8, 3, 2]).tolist()
    [True, False, True, False]
    """

    kind = "laminar"

    def __init__(
        self,
        sets: Iterable[Iterable[int]],
        capacities: int | Iterable[int] = 1,
        *,
        n: int | None = None,
        labels: Sequence[Hashable] | None = None,
    ) -> None:
        members, n = checks.bidder_sets("sets", sets, n)
        super().__init__(n, labels)
        limits = capacities_of("sets", sets, len(members), capacities).tolist()
        smallest = [0] * n
        # The tree starts as its root. ``given_as`` holds each node's index in ``sets``.
        parent, capacity, size, given_as = [-1], [n], [n], [-1]
        # Larger sets come first, so all members of the next one must share their smallest set.
        for index in sorted(range(len(members)), key=lambda index: -len(members[index])):
            enclosing = {smallest[bidder] for bidder in members[index]}
            if len(enclosing) > 1:
                raise _crossing(members, index, given_as[max(enclosing)])
            for node in enclosing:
                if size[node] == len(members[index]):
                    capacity[node] = min(capacity[node], limits[index])
                    continue
                for bidder in members[index]:
                    smallest[bidder] = len(parent)
                parent.append(node)
                capacity.append(limits[index])
                size.append(len(members[index]))
                given_as.append(index)
        self.smallest, self.parent = np.array(smallest), np.array(parent)
        self.capacity, self.size = np.array(capacity), np.array(size)

    @cached_property
    def depth_first(self) -> tuple[Ints, Ints]:
        """Each bidder's position in an order that makes each set an interval, and each start."""
        start, free = np.zeros((2, len(self.parent)), dtype=np.int64)
        for node in range(1, len(self.parent)):
            start[node] = free[node] = free[self.parent[node]]
            free[self.parent[node]] += self.size[node]
        position = np.empty(self.n, dtype=np.int64)
        for bidder, node in enumerate(self.smallest.tolist()):
            position[bidder] = free[node]
            free[node] += 1
        return position, start

    def tracker(self, trials: int) -> Tracker:
        return _Quotas(self, trials)

    def best_basis(self, weights: Keys) -> BestBasis:
        tree = self.smallest, self.parent, self.capacity
        return QuotaBasis(weights, self.best_sets(weights), self.loops, *tree)

    def _rivals(self, order: Ints, eligible: Mask, everybody: bool) -> tuple[Mask, Ints]:
        return _rivals(self.smallest, self.parent, self.capacity, order, eligible)


def _crossing(members: list[list[int]], one: int, other: int) -> ConstraintError:
    first, second = sorted((one, other))
    a, b = set(members[first]), set(members[second])
    return ConstraintError(
        f"the family is not laminar: sets[{first}] and sets[{second}] both hold bidder "
        f"{min(a & b)}, but only the first holds {min(a - b)} and only the second {min(b - a)}; "
        "make them nested or disjoint",
        "sets",
    )


class _Quotas(Tracker):
    in_matroid = True

    def __init__(self, matroid: LaminarMatroid, trials: int) -> None:
        self.matroid = matroid
        self.remaining = np.tile(matroid.capacity, (trials, 1))

    def scan(self, bidders: Ints, wanted: Mask, commit: bool) -> Mask:
        return _scan(
            self.matroid.smallest, self.matroid.parent, self.remaining, bidders, wanted, commit
        )


def _steps(smallest: Ints, parent: Ints, rooms: Ints, bidders: Ints, *_: object) -> int:
    """Each bidder climbs the tree, which may be a chain of all its sets."""
    return bidders.size * (1 + len(parent) // 4)


@kernel_taking(_steps)
def _scan(
    smallest: Ints, parent: Ints, rooms: Ints, bidders: Ints, wanted: Mask, commit: bool
) -> Mask:
    fits = np.zeros(wanted.shape, dtype=np.bool_)
    for trial in range(len(bidders)):
        room = rooms[trial]
        for step in range(bidders.shape[1]):
            node = smallest[bidders[trial, step]]
            if wanted[trial, step] and full_set(node, parent, room) < 0:
                fits[trial, step] = True
                while commit and node >= 0:
                    room[node] -= 1
                    node = parent[node]
    return fits


@kernel_taking(_steps)
def _rivals(
    smallest: Ints, parent: Ints, capacity: Ints, order: Ints, eligible: Mask
) -> tuple[Mask, Ints]:
    """A loser could replace just the winners in her smallest full set."""
    trials, n = order.shape
    best, rivals = np.zeros((trials, n), np.bool_), np.full((trials, n), -1)
    for trial in range(trials):
        room = capacity.copy()
        last_in, first_out = np.full(len(parent) + 1, -1), np.full(len(parent), n)
        for step, bidder in enumerate(order[trial]):
            node = smallest[bidder]
            full = full_set(node, parent, room)
            if full >= 0:
                rivals[trial, bidder] = last_in[full]
                if eligible[trial, bidder]:
                    first_out[full] = min(first_out[full], step)
            elif eligible[trial, bidder]:
                best[trial, bidder] = True
                while node >= 0:
                    room[node], last_in[node] = room[node] - 1, bidder
                    node = parent[node]
        for node in range(1, len(parent)):
            first_out[node] = min(first_out[node], first_out[parent[node]])
        for bidder in range(n):
            if best[trial, bidder] and first_out[smallest[bidder]] < n:
                rivals[trial, bidder] = order[trial, first_out[smallest[bidder]]]
    return best, rivals
