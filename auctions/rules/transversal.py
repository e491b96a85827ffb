"""Transversal matroids, after Dimitrov and Plaxton (the paper's appendix)."""

from dataclasses import dataclass

import numpy as np

from auctions.draws import Coins
from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import kernel
from auctions.rules.base import PAPER, register
from auctions.rules.secretary import SecretaryPriceRule
from auctions.rules.sellers import Selector, Seller
from auctions.theory.credit import AKW, Citation, Credit
from environments import TransversalMatroid
from environments.keys import Keys, above, decreasing, pick


@register
@dataclass(frozen=True)
class Transversal(SecretaryPriceRule):
    """Bidders who each need one of their own slots: the observed samples price the slots, and the
    other bidders compete for them.

    1. Observe each bidder's sample with probability 1/2. The observed bidders are never served.
    2. From the highest down, each observed sample takes its first free slot, and becomes that
       slot's price. The other slots cost 0.
    3. An arrival tries only the first of her slots whose price she beats. She is accepted if no
       earlier arrival has used it.

    As a `Prophet` the ratio is 1/16, in any order. But step 3 is not monotone, so no payments make
    it truthful. As an `OPM` she is offered her cheapest unused slot instead, which is truthful but
    has no guarantee.

    Examples
    --------
    The default seed observes Cy, so am costs 5 and pm costs 0. Ann uses am. Bo then wins with a
    value of 3, but loses with 7.

    >>> import auctions as au
    >>> slots = au.TransversalMatroid({"Ann": ["am"], "Bo": ["am", "pm"], "Cy": ["am"]})
    >>> prophet = au.Prophet(au.Transversal())
    >>> prophet.run(slots, [6, 3, 1], samples=[2, 2, 5]).winner_labels
    ('Ann', 'Bo')
    >>> prophet.run(slots, [6, 7, 1], samples=[2, 2, 5]).winner_labels
    ('Ann',)

    References
    ----------
    Azar, Kleinberg and Weinberg (2014) [akw-2014], Corollary 1(2).
    Dimitrov and Plaxton (2012) [dimitrov-plaxton-2012].
    """

    name = "transversal"
    environments = (TransversalMatroid,)
    serves = "transversal matroids"
    comparison_based = True
    prices_keep_ratio = False
    source = f"{PAPER}, after Dimitrov and Plaxton"
    credits = (
        Credit(
            "1/16, selection only",
            (Citation(AKW, "Corollary 1(2)"), Citation("dimitrov-plaxton-2012")),
            "transversal",
        ),
    )
    ratio_text = "1/16, selection only"
    pricing_text = (
        "From the highest down, each observed sample takes its first free slot, and sets that "
        "slot's price."
    )
    price_text = "that of her cheapest unused slot"
    no_offer_text = "all her slots are used"

    def ratio(self, environment: TransversalMatroid) -> float:
        return 1 / 16

    def choose(self, environment: TransversalMatroid, seen: Keys, coins: Coins) -> Selector:
        return _FirstSlot(environment, seen)

    def post(self, environment: TransversalMatroid, seen: Keys, coins: Coins) -> Seller:
        return _CheapestSlot(environment, seen)


class _PricedSlots:
    def __init__(self, matroid: TransversalMatroid, seen: Keys) -> None:
        self.start = matroid.start
        self.slot = matroid.slot
        self.names = matroid.slots
        self.rows = np.arange(len(seen))
        # A last slot, number -1, stands for none: it is used from the start.
        self.prices = np.zeros((len(seen), len(matroid.slots) + 1), dtype=seen.dtype)
        self.used = np.zeros(self.prices.shape, dtype=np.bool_)
        self.prices[:, -1] = np.inf
        self.used[:, -1] = True
        _set_prices(self.start, self.slot, decreasing(seen), seen, self.prices)


class _FirstSlot(_PricedSlots, Selector):
    def explain(self, bidder: int, value: Keys) -> str:
        (slot,) = _first_beaten(
            self.start, self.slot, self.prices, np.array([bidder]), np.array(value)
        )
        if slot < 0:
            return "She beats the price of none of her slots."
        state = "used already, and she may try no other" if self.used[0, slot] else "free"
        return (
            f"The first of her slots whose price she beats is {self.names[slot]}, at "
            f"{self.prices[0, slot].real:.6g}. It is {state}."
        )

    def select(self, bidder: Ints, value: Keys) -> Mask:
        slot = _first_beaten(self.start, self.slot, self.prices, np.array(bidder), np.array(value))
        accepted = ~pick(self.used, slot)
        self.used[self.rows, slot] = True
        return accepted


class _CheapestSlot(_PricedSlots, Seller):
    needs_bid = needs_losing_bid = False

    def _offer(self, bidder: Ints) -> Ints:
        return _cheapest_unused(self.start, self.slot, self.prices, self.used, np.array(bidder))

    def price(self, bidder: Ints) -> Keys:
        return pick(self.prices, self._offer(bidder))

    def observe(self, bidder: Ints, bid: Keys, sold: Mask) -> None:
        self.used[self.rows, self._offer(bidder)] |= sold


@kernel
def _set_prices(start: Ints, slots: Ints, order: Ints, seen: Keys, prices: Keys) -> None:
    for trial in range(len(order)):
        taken = np.zeros(prices.shape[1], np.bool_)
        for bidder in order[trial]:
            if seen[trial, bidder].real < 0:
                break
            for slot in slots[start[bidder] : start[bidder + 1]]:
                if not taken[slot]:
                    taken[slot], prices[trial, slot] = True, seen[trial, bidder]
                    break


@kernel
def _first_beaten(start: Ints, slots: Ints, prices: Keys, bidders: Ints, values: Keys) -> Ints:
    found = np.full(len(bidders), -1)
    for trial, bidder in enumerate(bidders):
        for slot in slots[start[bidder] : start[bidder + 1]]:
            if not above(prices[trial, slot], values[trial]):
                found[trial] = slot
                break
    return found


@kernel
def _cheapest_unused(start: Ints, slots: Ints, prices: Keys, used: Mask, bidders: Ints) -> Ints:
    found = np.full(len(bidders), -1)
    for trial, bidder in enumerate(bidders):
        for slot in slots[start[bidder] : start[bidder + 1]]:
            if not used[trial, slot] and above(prices[trial, found[trial]], prices[trial, slot]):
                found[trial] = slot
    return found
