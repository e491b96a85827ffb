"""The step that several rules end with: one price for each block of bidders."""

import numpy as np

from auctions.rules.sellers import FixedPrices
from environments.blocks import BlockTracker, block_rivals
from environments.checks import Ints
from environments.keys import Keys, decreasing, key_of


def price_blocks(seen: Keys, block_of: Ints, capacities: Ints) -> FixedPrices:
    """Sell the c places of each block, first come first served, at its c-th highest sample.

    Samples of ``-inf`` do not count, and a block with fewer than c samples has the price 0.
    ``block_of`` has one row, or a row for each trial; block -1 gets no offer.
    """
    block_of = np.ascontiguousarray(np.atleast_2d(block_of))
    _, last_in, _ = block_rivals(block_of, capacities, decreasing(seen), seen.real >= 0)
    closed = np.append(capacities, 0)[block_of] == 0
    prices = np.where(closed, np.inf, key_of(seen, last_in))
    return FixedPrices(prices, BlockTracker(block_of, capacities, len(seen)))
