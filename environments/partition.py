"""Partition matroids: separate pools of identical items."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.errors import ConstraintError
from environments import checks
from environments.arguments import capacities_of
from environments.base import Tracker
from environments.bases.base import BestBasis
from environments.bases.quotas import QuotaBasis
from environments.blocks import BlockTracker, block_rivals
from environments.keys import Keys
from environments.matroid import Matroid


class PartitionMatroid(Matroid):
    """Each bidder is in one block, and at most its capacity may be served from each block.

    It models separate pools of identical items, where each bidder wants one from her own pool.

    Parameters
    ----------
    blocks
        Lists of bidders' numbers, which hold each of 0 to n − 1 exactly once.
    capacities
        One number for all blocks, or one for each.
    labels
        What each bidder is called; by default her number.

    Examples
    --------
    Bidder 1 loses with 8 while bidder 3 wins with 2, since they are in different blocks.

    >>> pools = PartitionMatroid([[0, 1], [2, 3, 4]], capacities=[1, 2])
    >>> pools.best_set([9, 8, 3, 2, 1]).tolist()
    [True, False, True, True, False]
    """

    kind = "partition"

    def __init__(
        self,
        blocks: Iterable[Iterable[int]],
        capacities: int | Iterable[int] = 1,
        *,
        labels: Sequence[Hashable] | None = None,
    ) -> None:
        members, n = checks.bidder_sets("blocks", blocks, None)
        super().__init__(n, labels)
        self.capacities = capacities_of("blocks", blocks, len(members), capacities)
        block_of = [-1] * n
        for block, bidders in enumerate(members):
            for bidder in bidders:
                if block_of[bidder] >= 0:
                    raise ConstraintError(
                        f"blocks[{block_of[bidder]}] and blocks[{block}] overlap: both hold "
                        f"bidder {bidder}; put each bidder in one block",
                        "blocks",
                    )
                block_of[bidder] = block
        if -1 in block_of:
            raise ConstraintError(
                f"bidder {block_of.index(-1)} is in no block; "
                f"put each of the bidders 0 to {n - 1} in one",
                "blocks",
            )
        self.block_of: Ints = np.array(block_of, dtype=np.int64)

    def tracker(self, trials: int) -> Tracker:
        return BlockTracker(self.block_of, self.capacities, trials)

    def best_basis(self, weights: Keys) -> BestBasis:
        # As a tree, the blocks lie under a root that has room for everyone.
        parent = np.append(-1, np.zeros(len(self.capacities), np.int64))
        tree = self.block_of + 1, parent, np.append(self.n, self.capacities)
        return QuotaBasis(weights, self.best_sets(weights), self.loops, *tree)

    def _rivals(self, order: Ints, eligible: Mask, everybody: bool) -> tuple[Mask, Ints]:
        best, last_in, first_out = block_rivals(
            self.block_of[None], self.capacities, order, eligible
        )
        return best, np.where(best, first_out, last_in)
