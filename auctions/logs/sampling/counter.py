"""How many different auctions each group has, whose rows may lie anywhere in the log."""

from collections import defaultdict

import numpy as np

from auctions.logs.sampling.sieve import common_cap, distinct
from auctions.tables.hashing import Hashes

#: Up to so many auctions in all are counted one by one.
MOST_COUNTED = 32_000_000


class AuctionCounter:
    """Beyond its limit, the largest groups keep only their k lowest hashes.

    Hashes are spread evenly, so if the highest of those is a share u of the range, the group has
    about (k − 1) / u auctions, with a relative error of 1 / √k.
    """

    def __init__(self) -> None:
        self._held: dict[str, list[Hashes]] = defaultdict(list)
        self._size, self._cap = 0, MOST_COUNTED
        #: The highest hash that is kept, for each group whose number is an estimate.
        self.cutoffs: dict[str, np.uint64] = {}

    @property
    def groups(self) -> int:
        return len(self._held)

    def add(self, name: str, hashes: Hashes) -> None:
        self._held[name].append(hashes)
        self._size += len(hashes)

    def tidy(self) -> None:
        if self._size > 1.25 * MOST_COUNTED:
            self._merge()

    def counts(self) -> dict[str, int]:
        self._merge()
        counts = {name: len(hashes) for name, (hashes,) in self._held.items()}
        for name, cutoff in self.cutoffs.items():
            counts[name] = round((counts[name] - 1) * 2.0**64 / float(cutoff))
        return counts

    def _merge(self) -> None:
        for parts in self._held.values():
            together = np.concatenate(parts)
            parts.clear()
            parts.append(distinct(together))
        # A group that has been cut had more than it holds.
        sizes = {
            name: len(hashes) + (name in self.cutoffs) for name, (hashes,) in self._held.items()
        }
        self._cap = min(self._cap, common_cap(sizes.values(), MOST_COUNTED))
        cutoffs = {}
        for name, parts in self._held.items():
            if sizes[name] > self._cap:
                parts[0] = parts[0][: self._cap].copy()
                cutoffs[name] = parts[0][-1]
        self.cutoffs, self._size = cutoffs, sum(len(hashes) for (hashes,) in self._held.values())
