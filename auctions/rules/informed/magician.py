"""k items, with the same chance of an offer for every bidder."""

from dataclasses import dataclass

import numpy as np

from auctions.draws import Coins
from auctions.foundation.arrays import Ints
from auctions.market import Market
from auctions.orders import Order
from auctions.rules.base import register
from auctions.rules.informed.base import Plan, Threshold
from auctions.rules.informed.known_order import KnownOrderRule, Stepper
from auctions.rules.sellers import Seller
from auctions.theory.credit import Citation, Credit
from environments import UniformMatroid
from environments.keys import Keys, pick


@register
@dataclass(frozen=True)
class Magician(KnownOrderRule):
    """Post the price at which k bidders buy on average, and offer it with probability γ.

    There are k identical items, and the priors are known. Let γ = 1 − 1/√(k + 3).

    1. Find the price at which k bidders would buy in expectation, if supply were unlimited.
    2. Before each arrival, work out the distribution of the number of items sold so far.
    3. Make the offer when that number is in the lowest γ of its distribution, with a coin at the
       boundary. That part never includes "sold out".

    The ratio is γ, in a fixed order that is known in advance. I.i.d. bidders may come in any order
    that does not depend on their values.

    Examples
    --------
    With one item γ is 1/2, and only a value of 3 buys. Each of the two bidders has that value half
    of the time, so the welfare is 2 · γ · 3/2.

    >>> import auctions as au
    >>> market = au.Market(au.UniformMatroid(n=2), au.Discrete([1, 3]))
    >>> (result,) = au.evaluate_exactly(market, au.OPM(au.Magician())).mechanisms
    >>> round(result.welfare.mean, 6)
    1.5

    References
    ----------
    Alaei (2014) [alaei-2014].
    """

    name = "magician"
    slowness = 1
    source = "Alaei"
    credits = (Credit("1 − 1/√(k + 3)", (Citation("alaei-2014"),), "magician"),)

    def plan(self, environment: UniformMatroid, market: Market, order: Order) -> Plan:
        queue = self.queue(environment, market, order)
        k = min(environment.k, market.n)
        gamma = self.ratio(environment)
        counts = [len(bidders) for _, bidders in market.groups]
        threshold = Threshold.where(market, lambda chances: np.dot(counts, chances), k)
        # ``law`` is the distribution of the number sold. A step makes its offer for sure when fewer
        # than ``last`` are sold, and with probability ``chance`` when exactly that many are.
        law = np.eye(1, k + 1)[0]
        last = np.empty(market.n, np.int64)
        chance = np.empty(market.n)
        for step, buys in enumerate(threshold.buying(market)[queue]):
            offered = np.diff(np.minimum(np.cumsum(law[:k]), gamma), prepend=0)
            last[step] = state = np.flatnonzero(offered)[-1]
            chance[step] = min(offered[state] / law[state], 1)
            law[:k] -= offered * buys
            law[1:] += offered * buys

        def seller(coins: Coins) -> Seller:
            prices = threshold.prices(coins, market.n)
            lucky = coins.flip(chance, market.n)

            def price_at(step: Ints, sold: Ints) -> Keys:
                return np.where(sold < last[step] + pick(lucky, step), pick(prices, step), np.inf)

            return Stepper(price_at, None if market.is_iid else queue, coins.trials)

        return Plan(seller, str(threshold))
