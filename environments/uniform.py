"""Uniform matroids: k identical items."""

from collections.abc import Hashable, Sequence

import numpy as np

from auctions.foundation.arrays import Ints
from auctions.foundation.errors import ConstraintError
from auctions.foundation.kernels import kernel
from environments import checks
from environments.base import Winners
from environments.keys import Keys, above, higher, lower
from environments.matroid import Matroid
from environments.partition import PartitionMatroid


class UniformMatroid(PartitionMatroid):
    """Any ``k`` of ``n`` bidders may be served: a partition matroid with a single block.

    It models k identical items, for bidders who want one each.

    Parameters
    ----------
    n
        The number of bidders.
    k
        The number of items, at least 1.
    labels
        What each bidder is called; by default her number.

    Examples
    --------
    The two highest win, and the threshold of each is the third highest weight.

    >>> two_items = UniformMatroid(n=4, k=2)
    >>> two_items.best_set([7, 2, 9, 4]).tolist()
    [True, False, True, False]
    >>> two_items.thresholds([7, 2, 9, 4]).tolist()
    [4.0, 7.0, 4.0, 7.0]
    """

    kind = "uniform"

    def __init__(self, n: int, k: int = 1, *, labels: Sequence[Hashable] | None = None) -> None:
        Matroid.__init__(self, n, labels)
        self.k = checks.whole("k", k, least=1)
        self.capacities = checks.capacities(self.k, 1, "blocks")
        if self.k > checks.MAX_BIDDERS:
            raise ConstraintError(f"k may be at most {checks.MAX_BIDDERS:,}", "k")
        self.block_of = np.zeros(self.n, dtype=np.int64)

    def __repr__(self) -> str:
        return f"UniformMatroid(n={self.n}, k={self.k})"

    def winners(self, weights: Keys) -> Winners:
        # The (k + 1)-th highest weight settles everything, so there is no need to sort.
        trials, k = len(weights), min(self.k, self.n)
        # The last entry is spare, for the kernels to write to when all places are taken.
        trial, winner = np.empty(trials * k + 1, np.int64), np.empty(trials * k + 1, np.int64)
        threshold = np.zeros(trials * k + 1, weights.dtype)
        if self.k == 1:
            count = _highest(weights, trial, winner, threshold)
        else:
            cut = np.full(trials, -np.inf, weights.dtype)
            if k < self.n:
                cut[:] = np.partition(weights, -k - 1, axis=1)[:, -k - 1]
            count = _above_cut(weights, cut, k, trial, winner, threshold)
        return Winners(trial[:count], winner[:count], threshold[:count])


# These kernels list the winners, and return how many there are. They count and choose where they
# could branch. A branch on random values is mispredicted half the time, which costs more than all
# the rest.


@kernel
def _highest(weights: Keys, trial_of: Ints, winner: Ints, threshold: Keys) -> int:
    trials, n = weights.shape
    count, zero = 0, threshold[-1]
    for trial in range(trials):
        leader, first, second = 0, weights[trial, 0], zero
        for bidder in range(1, n):
            weight = weights[trial, bidder]
            leader += (bidder - leader) * above(weight, first)
            second, first = higher(second, lower(first, weight)), higher(first, weight)
        trial_of[count], winner[count], threshold[count] = trial, leader, second
        count += first.real >= 0
    return count


@kernel
def _above_cut(
    weights: Keys, cut: Keys, k: int, trial_of: Ints, winner: Ints, threshold: Keys
) -> int:
    trials, n = weights.shape
    count = 0
    for trial in range(trials):
        first, bar = count, cut[trial]
        if bar.real >= 0:
            for bidder in range(n):
                winner[count] = bidder
                count += above(weights[trial, bidder], bar)
            for bidder in range(n):  # those who equal the cut take any items left, in order
                if count == first + k:
                    break
                winner[count] = bidder
                count += weights[trial, bidder] == bar
            for entry in range(first, count):
                threshold[entry] = bar
        else:
            for bidder in range(n):
                winner[count] = bidder
                count += weights[trial, bidder].real >= 0
        for entry in range(first, count):
            trial_of[entry] = trial
    return count
