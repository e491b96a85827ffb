"""Any matroid, with prices that balance what is sold against what is left."""

from dataclasses import dataclass

import numpy as np

from auctions.draws import Order
from auctions.errors import InputError, whole
from auctions.market import Market
from auctions.rules.base import register
from auctions.rules.informed.base import FullInformationRule, Plan
from auctions.rules.informed.profiles import weighted_profiles
from auctions.rules.sellers import Seller
from distributions.checks import Floats
from environments import Matroid
from environments.checks import Ints, Mask
from environments.keys import Keys, pick

#: The most numbers in the profiles, and in the prices that are remembered.
_NUMBERS = 2**23


@register
@dataclass(frozen=True)
class Balanced(FullInformationRule):
    """With the set A served, e costs half of E[R(A) − R(A + e)].

    R(A) is the best welfare that the others can add to A, on fresh values. Both terms are taken on
    the same ``draws`` profiles, or on all profiles where there are no more than that. Each new A
    costs one solve of each profile, so the rule is slow in large markets.
    """

    draws: int = 512

    name = "balanced"
    environments = (Matroid,)
    serves = "any matroid"
    arrival = "fixed"
    source = "Kleinberg and Weinberg"
    ratio_text = "1/2"

    def __post_init__(self) -> None:
        object.__setattr__(self, "draws", whole("draws", self.draws, 2))

    def ratio(self, environment: Matroid) -> float:
        return 1 / 2

    def plan(self, environment: Matroid, market: Market, order: Order) -> Plan:
        if self.draws * market.n > _NUMBERS:
            raise InputError(
                f"balanced is limited to {_NUMBERS:,} draws times bidders; lower draws", "rule"
            )
        values, weights, exact = weighted_profiles(market, self.draws)
        prices = _Prices(environment, values, weights)
        return Plan(
            lambda coins: _Seller(prices, coins.trials),
            None
            if exact
            else f"the ratio is for exact prices; these come from {self.draws:,} draws",
        )


class _Prices:
    def __init__(self, matroid: Matroid, values: Floats, weights: Floats) -> None:
        self.matroid, self.values, self.weights = matroid, values, weights
        self._known: dict[bytes, Floats] = {}

    def after(self, served: Mask) -> Floats:
        """Everyone's price. Serving e loses her fresh value or else her threshold, if higher."""
        prices = self._known.get(served.tobytes())
        if prices is None:
            # With infinite weights A is taken first, and those whom it spans cost infinitely much.
            values = np.where(served, np.inf, self.values)
            losses = np.maximum(values, self.matroid._solve(values, True)[1])
            prices = np.einsum("d,de->e", self.weights, losses) / 2
            if len(self._known) * len(served) < _NUMBERS:
                self._known[served.tobytes()] = prices
        return prices


class _Seller(Seller):
    needs_bid = needs_losing_bid = False

    def __init__(self, prices: _Prices, trials: int) -> None:
        self.served = np.zeros((trials, prices.matroid.n), dtype=np.bool_)
        self.prices, self.now = prices, np.tile(prices.after(self.served[0]), (trials, 1))

    def price(self, bidder: Ints) -> Keys:
        return pick(self.now, bidder)

    def observe(self, bidder: Ints, bid: Keys, sold: Mask) -> None:
        for trial in np.flatnonzero(sold).tolist():
            self.served[trial, bidder[trial]] = True
            self.now[trial] = self.prices.after(self.served[trial])
