"""Bidders in blocks, each with a capacity. The blocks may differ from trial to trial."""

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import kernel
from environments.base import Tracker


class BlockTracker(Tracker):
    """Counts the capacity left in each block.

    ``block_of`` has a row for each trial, or one row for all. Block -1 has capacity 0.
    """

    in_matroid = True

    def __init__(self, block_of: Ints, capacities: Ints, trials: int) -> None:
        self.block_of = np.ascontiguousarray(np.atleast_2d(block_of))
        self.remaining = np.tile(np.append(capacities, 0), (trials, 1))

    def scan(self, bidders: Ints, wanted: Mask, commit: bool) -> Mask:
        fits = np.zeros(wanted.shape, dtype=np.bool_)
        _scan(self.block_of, self.remaining, bidders, wanted, commit, fits)
        return fits


@kernel
def _scan(
    block_of: Ints, room: Ints, bidders: Ints, wanted: Mask, commit: bool, fits: Mask
) -> None:
    for trial in range(len(bidders)):
        row = trial if len(block_of) > 1 else 0
        for step in range(bidders.shape[1]):
            if wanted[trial, step]:
                block = block_of[row, bidders[trial, step]]
                if room[trial, block] > 0:
                    fits[trial, step] = True
                    room[trial, block] -= commit


def block_rivals(
    block_of: Ints, capacities: Ints, order: Ints, eligible: Mask
) -> tuple[Mask, Ints, Ints]:
    """Fill the blocks in ``order``, and return who gets in and two bidders for each bidder.

    They are the one who takes the last place in her block, and the first one turned away from it;
    -1 where there is none.
    """
    chosen = np.zeros(order.shape, dtype=np.bool_)
    last_in, first_out = np.empty(order.shape, np.int64), np.empty(order.shape, np.int64)
    room, last, first = np.empty((3, len(capacities) + 1), np.int64)
    limits = np.append(capacities, 0)
    _fill(block_of, limits, order, eligible, room, last, first, chosen, last_in, first_out)
    return chosen, last_in, first_out


@kernel
def _fill(
    block_of: Ints,
    capacities: Ints,
    order: Ints,
    eligible: Mask,
    room: Ints,
    last: Ints,
    first: Ints,
    chosen: Mask,
    last_in: Ints,
    first_out: Ints,
) -> None:
    """``room``, ``last`` and ``first`` go by block, and serve each trial in turn."""
    trials, n = order.shape
    for trial in range(trials):
        row = trial if len(block_of) > 1 else 0
        for block in range(len(capacities)):
            room[block], last[block], first[block] = capacities[block], -1, -1
        for step in range(n):
            bidder = order[trial, step]
            block = block_of[row, bidder]
            if not eligible[trial, bidder]:
                continue
            if room[block] > 0:
                chosen[trial, bidder] = True
                room[block] -= 1
                if room[block] == 0:
                    last[block] = bidder
            elif first[block] < 0:
                first[block] = bidder
        for bidder in range(n):
            last_in[trial, bidder] = last[block_of[row, bidder]]
            first_out[trial, bidder] = first[block_of[row, bidder]]
