"""Uniform matroids: k identical items."""

from collections.abc import Hashable, Sequence

import numpy as np

from environments import checks
from environments.base import Winners
from environments.checks import Ints
from environments.jit import kernel
from environments.keys import Keys, above
from environments.matroid import Matroid
from environments.partition import PartitionMatroid


class UniformMatroid(PartitionMatroid):
    """Any ``k`` of ``n`` bidders may be served: a partition matroid with a single block."""

    kind = "uniform"

    def __init__(self, n: int, k: int = 1, *, labels: Sequence[Hashable] | None = None) -> None:
        Matroid.__init__(self, n, labels)
        self.k = checks.whole("k", k, least=1)
        self.capacities = checks.capacities(self.k, 1, "blocks")
        if self.k > checks.MAX_BIDDERS:
            raise checks.ConstraintError(f"k may be at most {checks.MAX_BIDDERS:,}", "k")
        self.block_of = np.zeros(self.n, dtype=np.int64)

    def __repr__(self) -> str:
        return f"UniformMatroid(n={self.n}, k={self.k})"

    def winners(self, weights: Keys) -> Winners:
        # The k + 1 highest weights settle everything, so there is no need to sort the rest.
        places = min(self.k, self.n)
        if places < 32:
            return Winners(*_top_winners(weights, places))
        return super().winners(weights)


@kernel
def _top_winners(weights: Keys, k: int) -> tuple[Ints, Ints, Keys]:
    trials, n = weights.shape
    trial_of, winner = np.empty(trials * k, np.int64), np.empty(trials * k, np.int64)
    threshold = np.zeros(trials * k, weights.dtype)
    top, top_weight = np.empty(k + 2, np.int64), np.empty(k + 2, weights.dtype)
    count = 0
    for trial in range(trials):
        held = 0
        for bidder in range(n):
            weight = weights[trial, bidder]
            if weight.real < 0 or (held > k and not above(weight, top_weight[k])):
                continue
            place = held
            while place > 0 and above(weight, top_weight[place - 1]):
                top[place], top_weight[place] = top[place - 1], top_weight[place - 1]
                place -= 1
            top[place], top_weight[place] = bidder, weight
            held = min(held + 1, k + 1)
        for place in range(min(held, k)):
            trial_of[count], winner[count] = trial, top[place]
            if held > k:
                threshold[count] = top_weight[k]
            count += 1
    return trial_of[:count], winner[:count], threshold[:count]
