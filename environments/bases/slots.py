"""The best basis of a transversal matroid, with the slot that each member holds.

An outsider could replace a member if there is an alternating path between them: she takes one of
her slots, its holder moves to another, and so on, until that member is pushed out.
"""

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import kernel
from environments import graphs
from environments.bases.base import BELOW_ZERO, BestBasis
from environments.keys import Keys, above
from environments.seating import Seating


class SlotBasis(BestBasis):
    """Bidder i's slots are ``slot[start[i]:start[i + 1]]``."""

    def __init__(self, weights: Keys, best: Mask, start: Ints, slot: Ints, slots: int) -> None:
        self.seating = Seating(start, slot, slots, len(weights))
        #: From ``first_suitor[s]`` on are the bidders whom slot s suits.
        self.first_suitor, entries = graphs.by_vertex(slot, slots)
        self.suitor = np.repeat(np.arange(best.shape[1]), np.diff(start))[entries]
        self.seen, self.queue = np.zeros(slots + 1, np.bool_), np.empty(slots + 1, np.int64)
        super().__init__(weights, best, np.diff(start) == 0)

    def rival(self, bidder: Ints) -> Ints:
        rivals, seating = np.full(len(bidder), -1), self.seating
        common = seating.seat, self.weights, self.seen, self.queue, bidder, rivals
        _search_forwards(seating.start, seating.slot, seating.holder, *common)
        _search_backwards(self.first_suitor, self.suitor, *common)
        return rivals

    def _exchange(self, leaving: Ints, entering: Ints) -> None:
        self.seating.remove(leaving, leaving >= 0)
        self.seating.add(entering, entering >= 0)


@kernel
def _search_forwards(
    start: Ints,
    slot: Ints,
    holders: Ints,
    seats: Ints,
    weights: Keys,
    seen: Mask,
    queue: Ints,
    bidders: Ints,
    rivals: Ints,
) -> None:
    """From an outsider to the lightest member whom she can push out, unless a slot is free."""
    for trial in range(len(bidders)):
        mover, holder, weight = bidders[trial], holders[trial], weights[trial]
        if mover < 0 or seats[trial, mover] >= 0:
            continue
        lightest, done, count = np.inf, 0, 0
        while True:
            for entry in range(start[mover], start[mover + 1]):
                # To avoid a branch, each slot is queued, and overwritten if it has been seen.
                there = queue[count] = slot[entry]
                count += not seen[there]
                seen[there] = True
            if done == count:
                break
            mover = holder[queue[done]]
            done += 1
            if mover < 0:
                rivals[trial] = -1
                break
            if above(lightest, weight[mover]):
                rivals[trial], lightest = mover, weight[mover]
        for place in range(count):
            seen[queue[place]] = False


@kernel
def _search_backwards(
    first_suitor: Ints,
    suitor: Ints,
    seats: Ints,
    weights: Keys,
    seen: Mask,
    queue: Ints,
    bidders: Ints,
    rivals: Ints,
) -> None:
    """From a member's slot to the heaviest outsider who could come in if it were free."""
    for trial in range(len(bidders)):
        member, seat, weight = bidders[trial], seats[trial], weights[trial]
        if member < 0 or seat[member] < 0:
            continue
        ceiling = heaviest = BELOW_ZERO  # the search can stop at the heaviest outsider of all
        for other in range(len(seat)):
            if (seat[other] < 0) & above(weight[other], ceiling):
                ceiling = weight[other]
        # Outsiders have the seat -1, which is a spare entry of ``seen``.
        queue[0], seen[seat[member]], seen[-1] = seat[member], True, True
        done, count = 0, 1
        while done < count and above(ceiling, heaviest):
            for entry in range(first_suitor[queue[done]], first_suitor[queue[done] + 1]):
                other = suitor[entry]
                there = queue[count] = seat[other]
                count += not seen[there]
                seen[there] = True
                if (there < 0) & above(weight[other], heaviest):
                    rivals[trial], heaviest = other, weight[other]
            done += 1
        for place in range(count):
            seen[queue[place]] = False
