"""Any matroid, with prices that balance what is sold against what is left."""

from dataclasses import dataclass

import numpy as np

from auctions.foundation.arrays import Floats, Ints, Mask
from auctions.foundation.errors import InputError
from auctions.foundation.validation import whole
from auctions.market import Market
from auctions.orders import Order
from auctions.rules.base import register
from auctions.rules.informed.base import FullInformationRule, Plan
from auctions.rules.informed.parts import components, members_of, profiles_by_part
from auctions.rules.informed.profiles import weighted_profiles
from auctions.rules.sellers import Seller
from auctions.theory.credit import Citation, Credit
from environments import Matroid
from environments.keys import Keys, pick

#: The most numbers in the profiles, and in the prices that are remembered.
_NUMBERS = 2**23


@register
@dataclass(frozen=True)
class Balanced(FullInformationRule):
    """Any matroid with known priors: charge each bidder half of the expected welfare that serving
    her takes away.

    1. Let R(A) be the best welfare that the others can add to the set A, on fresh values.
    2. With A served, offer an arrival e who fits the price E[R(A) − R(A + e)] / 2.

    With exact prices the ratio is 1/2, in an order that is fixed before the values are seen. Each
    new A costs one solve of each profile, so the rule is slow in large markets.

    Parameters
    ----------
    draws
        The most profiles of values to average over. Prices are exact where each connected part of
        the matroid has at most this many; and, among more than half this many bidders, for a part
        of rank 1. Otherwise both terms are estimated on the same ``draws`` profiles, which can miss
        rare values, and no ratio is proved.

    Examples
    --------
    With the sure values 2, 6 and 8 and two items, R is 14 at first. Serving bidder 0 or 1 would
    leave 8, so each is asked for 3. Bidder 1 buys, and bidder 2 is then asked for (8 − 0) / 2.

    >>> import auctions as au
    >>> market = au.Market(au.UniformMatroid(n=3, k=2), [au.Constant(v) for v in (2, 6, 8)])
    >>> au.OPM(au.Balanced()).run(market, [2, 6, 8]).payments
    (0.0, 3.0, 4.0)

    References
    ----------
    Kleinberg and Weinberg (2012) [kleinberg-weinberg-2012].
    """

    draws: int = 512

    name = "balanced"
    slowness = 2
    environments = (Matroid,)
    serves = "any matroid"
    arrival = "fixed"
    source = "Kleinberg and Weinberg"
    credits = (
        Credit("1/2, with exact prices", (Citation("kleinberg-weinberg-2012"),), "balanced"),
    )
    ratio_text = "1/2, with exact prices"

    def __post_init__(self) -> None:
        object.__setattr__(self, "draws", whole("draws", self.draws, 2))

    def ratio(self, environment: Matroid) -> float:
        return 1 / 2

    def plans_for_order(self, market: Market) -> bool:
        return False

    def plan(self, environment: Matroid, market: Market, order: Order) -> Plan:
        if self.draws * market.n > _NUMBERS:
            raise InputError(
                f"balanced is limited to {_NUMBERS:,} draws times bidders; lower draws", "rule"
            )
        values, chances, exact = weighted_profiles(market, self.draws)
        weights = chances[:, None]
        part_of = np.zeros(market.n, dtype=np.int64)
        if not exact:
            parts = components(environment)
            listed = profiles_by_part(environment, market, parts, self.draws)
            if listed is not None:
                values, weights = listed
                part_of = parts
                exact = True
        prices = _Prices(environment, values, weights, part_of)
        if exact:
            return Plan(lambda coins: _Seller(prices, coins.trials))
        return Plan(
            lambda coins: _Seller(prices, coins.trials),
            f"its prices are estimated from {self.draws:,} draws",
            "the ratio of balanced is for exact prices, and these are estimated",
        )


class _Prices:
    """A sale in one part of the matroid changes no price in another."""

    def __init__(self, matroid: Matroid, values: Floats, weights: Floats, part_of: Ints) -> None:
        self.matroid = matroid
        self.values = values
        self.part_of = part_of
        self.weights = np.broadcast_to(weights, values.shape)
        self.parts = members_of(part_of)
        self.first = self._solve(np.zeros(matroid.n, dtype=np.bool_))
        self._known: dict[tuple[int, bytes], Floats] = {}
        self._cache_left = _NUMBERS

    def _solve(self, served: Mask) -> Floats:
        """Everyone's price. Serving e loses her fresh value or else her threshold, if higher."""
        # With infinite weights A is taken first, and those whom it spans cost infinitely much.
        values = np.where(served, np.inf, self.values)
        losses = np.maximum(values, self.matroid.all_thresholds(values))
        prices = np.einsum("de,de->e", self.weights, losses) / 2
        return np.where(np.isinf(losses[0]), np.inf, prices)

    def after(self, served: Mask, part: int) -> Floats:
        """The prices of one part's members."""
        members = self.parts[part]
        name = part, served[members].tobytes()
        prices = self._known.get(name)
        if prices is None:
            prices = self._solve(served)[members]
            if self._cache_left > 0:
                self._known[name] = prices
                self._cache_left -= len(prices)
        return prices


class _Seller(Seller):
    needs_bid = needs_losing_bid = False

    def __init__(self, prices: _Prices, trials: int) -> None:
        self.served = np.zeros((trials, prices.matroid.n), dtype=np.bool_)
        self.prices = prices
        self.now = np.tile(prices.first, (trials, 1))

    def price(self, bidder: Ints) -> Keys:
        return pick(self.now, bidder)

    def observe(self, bidder: Ints, bid: Keys, sold: Mask) -> None:
        buyers = np.flatnonzero(sold)
        self.served[buyers, bidder[buyers]] = True
        parts = self.prices.part_of[bidder[buyers]]
        for trial, part in zip(buyers.tolist(), parts.tolist(), strict=True):
            self.now[trial][self.prices.parts[part]] = self.prices.after(self.served[trial], part)
