"""The best basis of any matroid. It keeps no record, and finds each rival with a new tracker."""

from collections.abc import Callable

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from environments.base import Tracker
from environments.bases.base import BestBasis
from environments.keys import Keys, along, decreasing, pick


class ScannedBasis(BestBasis):
    def __init__(
        self, weights: Keys, best: Mask, loops: Mask, tracker: Callable[[int], Tracker]
    ) -> None:
        self.tracker = tracker
        super().__init__(weights, best, loops)

    def rival(self, bidder: Ints) -> Ints:
        order, tracker = decreasing(self.weights), self.tracker(len(bidder))
        is_asked, is_in = bidder >= 0, pick(self.member, bidder)
        members = along(self.member, order)
        # With an outsider put in first, the member who no longer fits is her rival.
        has_come_in = tracker.add(np.maximum(bidder, 0), is_asked & ~is_in)
        is_replaced = is_asked & is_in
        others = members & (order != bidder[:, None]) & (has_come_in | is_replaced)[:, None]
        pushed_out = others & ~tracker.scan(order, others, True)
        # With a member left out, the first outsider who fits is hers.
        outsiders = ~members & (along(self.weights, order).real >= 0) & is_replaced[:, None]
        found = pushed_out | tracker.scan(order, outsiders, False)
        return np.where(found.any(axis=1), pick(order, found.argmax(axis=1)), -1)

    def _exchange(self, leaving: Ints, entering: Ints) -> None:
        """There is no record to bring up to date."""
