"""Transversal matroids: each bidder needs one slot, and will take any of her own."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.errors import ConstraintError
from auctions.foundation.kernels import heavy_kernel
from environments import checks, graphs
from environments.arguments import by_bidder
from environments.base import Tracker
from environments.bases.base import BestBasis
from environments.bases.slots import SlotBasis
from environments.keys import Keys
from environments.matroid import Matroid
from environments.seating import Seating


class TransversalMatroid(Matroid):
    """The sets of bidders who can all be given different slots.

    Each bidder has one value, for getting any of the slots that suit her. By Hall's theorem, a set
    is independent if every k of its members have at least k slots between them. Serving one more
    bidder may move others to different slots. If values depend on the slot, use `UnitDemand`.

    Parameters
    ----------
    neighbors
        A list of slots for each bidder, or a dictionary of them by the bidder's label, or a
        bipartite NetworkX graph. Slots are ordered by number, or else by first appearance.
    bidders
        In a graph, the vertices that are bidders; by default those marked ``bipartite=0``.
    labels
        What each bidder is called; by default her key, her vertex or her number.

    Examples
    --------
    Ann and Bo both need the morning, so Cy wins the afternoon with the lowest weight.

    >>> slots = TransversalMatroid({"Ann": ["am"], "Bo": ["am"], "Cy": ["am", "pm"]})
    >>> slots.is_independent(["Ann", "Bo"]), slots.is_independent(["Ann", "Cy"])
    (False, True)
    >>> slots.best_set({"Ann": 9, "Bo": 7, "Cy": 2}).tolist()
    [True, False, True]

    References
    ----------
    Oxley (2011) [oxley-2011]
    """

    kind = "transversal"

    def __init__(
        self,
        neighbors: Any,
        *,
        bidders: Iterable[Hashable] | None = None,
        labels: Sequence[Hashable] | None = None,
    ) -> None:
        if graphs.is_graph(neighbors):
            if labels is not None:
                checks.require_order("bidders", bidders)
            neighbors = _from_graph(neighbors, bidders)
        elif bidders is not None:
            raise ConstraintError("bidders picks one side of a graph; leave it out", "bidders")
        checks.require_order("neighbors", neighbors)
        neighbors = by_bidder("neighbors", neighbors, labels)
        if isinstance(neighbors, Mapping):
            labels = list(neighbors) if labels is None else labels
            neighbors = neighbors.values()
        lists = [
            checks.listed(f"neighbors[{bidder}]", slots)
            for bidder, slots in enumerate(checks.listed("neighbors", neighbors))
        ]
        super().__init__(checks.bidder_count(len(lists), "neighbors"), labels)
        self._keep_index("neighbors", neighbors)
        names = [slot for slots in lists for slot in slots]
        by_number = sorted(set(names)) if all(isinstance(x, Integral) for x in names) else []
        slot, self.slots = graphs.numbered("neighbors", names, by_number)
        bidder = np.repeat(np.arange(self.n), [len(slots) for slots in lists])
        #: Bidder i's slots, in order, are ``slot[start[i]:start[i + 1]]``.
        self.bidder, self.slot = np.unique([bidder, slot], axis=1).astype(np.int64, order="C")
        self.start = graphs.by_vertex(self.bidder, self.n)[0]

    @classmethod
    def from_edges(cls, edges: Iterable[Sequence[Hashable]]) -> "TransversalMatroid":
        """From (bidder, slot) pairs. Bidders are numbered in order of first appearance."""
        neighbors: dict[Hashable, list[Hashable]] = {}
        for bidder, slot in graphs.edge_list(edges):
            neighbors.setdefault(bidder, []).append(slot)
        return cls(neighbors)

    @property
    def width(self) -> int:
        return max(self.n, len(self.slots))

    def tracker(self, trials: int) -> Tracker:
        return self._seating(trials)

    def _seating(self, trials: int) -> Seating:
        return Seating(self.start, self.slot, len(self.slots), trials)

    def best_basis(self, weights: Keys) -> BestBasis:
        return SlotBasis(weights, self.best_sets(weights), self.start, self.slot, len(self.slots))

    def _rivals(self, order: Ints, eligible: Mask, everybody: bool) -> tuple[Mask, Ints]:
        matching = self._seating(len(order))
        best = matching.greedy(order, eligible)
        rivals = np.full(order.shape, -1)
        # The first loser whose search reaches a slot is the one who could replace its holder.
        trial, slot = np.nonzero(matching.closed_by >= 0)
        rivals[trial, matching.holder[trial, slot]] = matching.closed_by[trial, slot]
        if everybody:
            start, entries = graphs.by_vertex(self.slot, len(self.slots))
            lowest = _lowest_reachable(
                start, self.bidder[entries], matching.holder, matching.seat, order
            )
            rivals = np.where(best, rivals, lowest)
        return best, rivals


def _from_graph(graph: Any, bidders: Iterable[Hashable] | None) -> dict[Hashable, list[Hashable]]:
    named = None if bidders is None else checks.listed("bidders", iter(bidders))
    left = graphs.left_side(graph, named, "bidders")
    if left is None:
        graphs.two_colouring(graph)
        raise ConstraintError("say which vertices are bidders, with bidders=[…]", "bidders")
    neighbors: dict[Hashable, list[Hashable]] = {v: [] for v in named or graph if v in left}
    for bidder, slot in graphs.left_first(list(graph.edges()), left):
        neighbors[bidder].append(slot)
    return neighbors


@heavy_kernel
def _lowest_reachable(start: Ints, suitor: Ints, holders: Ints, seats: Ints, order: Ints) -> Ints:
    """For each bidder the lowest winner whom she can push out, or -1 if she can reach a free slot.

    It searches backwards, from the free slots and then from the winners, the lowest first.
    """
    trials, n = order.shape
    lowest, stack = np.full((trials, n), -2), np.empty(len(start), np.int64)
    for trial in range(trials):
        holder, found, seat = holders[trial], lowest[trial], seats[trial]
        for origin in np.concatenate((np.flatnonzero(holder < 0), seat[order[trial, ::-1]])):
            if origin < 0 or (holder[origin] >= 0 and found[holder[origin]] != -2):
                continue
            stack[0], height = origin, 1
            if holder[origin] >= 0:
                found[holder[origin]] = holder[origin]
            while height:
                height -= 1
                for bidder in suitor[start[stack[height]] : start[stack[height] + 1]]:
                    if found[bidder] == -2:
                        found[bidder] = holder[origin]
                        if seat[bidder] >= 0:
                            stack[height], height = seat[bidder], height + 1
    return np.where(lowest < 0, -1, lowest)
