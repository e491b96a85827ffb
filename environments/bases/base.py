"""The best basis of each trial of a batch, while weights change one at a time.

A bidder's *rival* is the one whose weight is her threshold. A member's is the heaviest outsider who
could replace her, and an outsider's is the lightest member whom she could replace. The rival does
not depend on her own weight, and she belongs in the basis exactly when she outweighs her rival. So
a new weight changes the basis by at most one exchange, between the two.

The searches for rivals join conditions with ``&``, since ``and`` would add a branch that is hard
to predict.
"""

from abc import ABC, abstractmethod

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import kernel
from environments.keys import Keys, above, pick

#: A search for the heaviest outsider starts from this: any weight of 0 or more is above it.
BELOW_ZERO = -np.finfo(np.float64).smallest_subnormal


class BestBasis(ABC):
    """Its methods take one bidder for each trial. A bidder of negative weight is never a member.

    A subclass keeps a record of the members in which rivals are quick to find. It starts with that
    of the empty set.
    """

    def __init__(self, weights: Keys, best: Mask, loops: Mask) -> None:
        self.weights, self.member, self.loops = weights.copy(), best, loops
        members_first = np.argsort(~best, axis=1)[:, : best.sum(axis=1).max()]
        for bidder in members_first.T:
            self._exchange(np.full(len(best), -1), np.where(pick(best, bidder), bidder, -1))

    @abstractmethod
    def rival(self, bidder: Ints) -> Ints:
        """-1 where she has none. A trial whose ``bidder`` is -1 is passed over."""

    @abstractmethod
    def _exchange(self, leaving: Ints, entering: Ints) -> None:
        """Bring the record up to date. Either may be -1."""

    def reweigh(self, bidder: Ints, weight: Keys, rival: Ints) -> None:
        """``rival`` is hers. It is not read for an outsider whose weight does not rise."""
        leaving, entering = np.empty((2, len(bidder)), np.int64)
        if _reweigh(
            self.weights, self.member, self.loops, bidder, weight, rival, leaving, entering
        ):
            self._exchange(leaving, entering)


@kernel
def _reweigh(
    weights: Keys,
    member: Mask,
    loops: Mask,
    bidders: Ints,
    new_weights: Keys,
    rivals: Ints,
    leaving: Ints,
    entering: Ints,
) -> bool:
    """Note who leaves and who enters in each trial, and say whether anyone does."""
    has_changed = False
    for trial in range(len(bidders)):
        bidder, rival, weight = bidders[trial], rivals[trial], new_weights[trial]
        falls_short = above(weights[trial, rival] if rival >= 0 else 0.0, weight)
        rises = above(weight, weights[trial, bidder])
        weights[trial, bidder] = weight
        if member[trial, bidder] and falls_short:
            leaving[trial], entering[trial] = bidder, rival
        elif rises and not (member[trial, bidder] or falls_short or loops[bidder]):
            leaving[trial], entering[trial] = rival, bidder
        else:
            leaving[trial] = entering[trial] = -1
            continue
        has_changed = True
        member[trial, bidder] = not member[trial, bidder]
        if rival >= 0:
            member[trial, rival] = not member[trial, rival]
    return has_changed
