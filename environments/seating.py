"""A matching of bidders to slots, which is rearranged along augmenting paths."""

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import heavy_kernel
from environments.base import Tracker


class Seating(Tracker):
    """Bidder i's slots are ``slot[start[i]:start[i + 1]]``."""

    in_matroid = True

    def __init__(self, start: Ints, slot: Ints, slots: int, trials: int) -> None:
        self.start, self.slot = start, slot
        #: By slot: who holds it, and who first failed to find a free slot through it; or -1.
        self.holder, self.closed_by = np.full((2, trials, slots), -1)
        #: By bidder: the slot that she holds, or -1.
        self.seat = np.full((trials, len(start) - 1), -1)

    def scan(self, bidders: Ints, wanted: Mask, commit: bool) -> Mask:
        state = self.holder, self.seat, self.closed_by
        return _scan(self.start, self.slot, *state, bidders, wanted, commit)

    def remove(self, bidder: Ints, where: Mask) -> None:
        """Only while no search has failed, since the slots that it closed would stay closed."""
        trial, who = np.flatnonzero(where), bidder[where]
        self.holder[trial, self.seat[trial, who]] = -1
        self.seat[trial, who] = -1


@heavy_kernel
def _scan(
    start: Ints,
    slot: Ints,
    holders: Ints,
    seats: Ints,
    closed: Ints,
    bidders: Ints,
    wanted: Mask,
    commit: bool,
) -> Mask:
    """Search breadth first for a free slot, and move the holders along the path to it.

    ``came_from`` is the slot before each on its path: -1 at the start, and -2 if not reached.
    Slots that a failed search reaches never lead to a free one again, so they are closed.
    """
    fits = np.zeros(wanted.shape, dtype=np.bool_)
    queue = np.empty(holders.shape[1], np.int64)
    came_from = np.full(holders.shape[1], -2)
    for trial in range(len(bidders)):
        holder, closed_by = holders[trial], closed[trial]
        for step in range(bidders.shape[1]):
            if not wanted[trial, step]:
                continue
            newcomer = bidders[trial, step]
            mover = newcomer
            here = free = -1
            head = tail = 0
            while True:
                for entry in range(start[mover], start[mover + 1]):
                    there = slot[entry]
                    if came_from[there] == -2 and closed_by[there] < 0:
                        came_from[there] = here
                        queue[tail] = there
                        tail += 1
                        if holder[there] < 0:
                            free = there
                            break
                if free >= 0 or head == tail:
                    break
                here = queue[head]
                mover = holder[here]
                head += 1
            fits[trial, step] = free >= 0
            while commit and free >= 0:
                holder[free] = newcomer if came_from[free] < 0 else holder[came_from[free]]
                seats[trial, holder[free]] = free
                free = came_from[free]
            for index in range(tail):
                came_from[queue[index]] = -2
                if not fits[trial, step]:
                    closed_by[queue[index]] = newcomer
    return fits
