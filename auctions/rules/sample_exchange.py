"""Any matroid from one sample, in an order that does not depend on the values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from auctions.draws import Coins, Samples
from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import kernel
from auctions.foundation.validation import flag
from auctions.rules.base import PriceRule, register
from auctions.rules.sellers import Seller
from auctions.theory.credit import Credit
from environments import Matroid
from environments.keys import Keys, above


@register
@dataclass(frozen=True)
class SampleExchange(PriceRule):
    """Any matroid from one sample: keep weights W, at first the samples, and exchange values into
    them as bidders come.

    When e arrives:

    1. Run greedy on W without e. Her *rival* f is the one whose addition first spans e. The price
       is W[f], or 0 if she has no rival.
    2. If f has arrived already and W[e] < W[f], make the offer exactly when f has not bought.
       Otherwise make it on a fair coin.
    3. With an offer, W[e] becomes her value, whether or not she buys.

    These steps get exactly 1/2 of the best welfare, in an order that is fixed before the values are
    seen. The rule is not in the paper; docs/proofs.md has the proof.

    Parameters
    ----------
    top_up
        Also serve, for free, anyone who fits beside all who have been served or are yet to come.
        That adds welfare and costs revenue, so use it with a reserve.

    Examples
    --------
    Bidder 0 wins her coin with this seed, and pays her rival's weight of 6. Her weight becomes 7.
    She is then the rival of both others and has bought, so they get no offer.

    >>> import auctions as au
    >>> opm = au.OPM(au.SampleExchange(top_up=False))
    >>> opm.run(au.UniformMatroid(n=3), [7, 3, 9], samples=[4, 6, 5], seed=1).payments
    (6.0, 0.0, 0.0)
    """

    top_up: bool = True

    name = "sample-exchange"
    slowness = 1
    environments = (Matroid,)
    serves = "any matroid"
    arrival = "fixed"
    comparison_based = True
    makes_menus = False
    source = (
        "proved in the manual, with no claim of novelty; Abdi, Banihashem, Hajiaghayi and Mittal "
        "are reported to have the same ratio"
    )
    credits = (Credit("1/2", (), "sample-exchange"),)
    ratio_text = "1/2"
    pricing_text = (
        "The weights are at first the samples. A bidder's price is her threshold among the others' "
        "weights, and whoever has that weight is her rival. She gets the offer on a fair coin; but "
        "if her rival has come already and outweighs her, exactly when that rival has not bought. "
        "With an offer, her bid becomes her weight. With the top-up, she is served for free if she "
        "fits beside all who have been served or are yet to come."
    )
    price_text = "her threshold among the others' weights"
    free_text = "since she has no rival, or by the top-up"
    no_offer_text = "the coin or her rival's purchase went against her"

    def __post_init__(self) -> None:
        flag("top_up", self.top_up)

    def ratio(self, environment: Matroid) -> float:
        return 1 / 2

    def seller(self, environment: Matroid, samples: Samples, coins: Coins) -> Seller:
        return _Exchange(environment, samples[0], coins.flip(0.5, environment.n), self.top_up)


class _Offer(NamedTuple):
    """What is worked out for an arrival, by trial."""

    bidder: Ints
    rival: Ints
    #: By steps 1 and 2.
    price: Keys
    #: Whether the top-up serves her; and if she is in its basis, who could replace her there.
    is_free: Mask
    substitute: Ints


class _Exchange(Seller):
    counts_arrivals = True

    def __init__(self, matroid: Matroid, samples: Keys, heads: Mask, top_up: bool) -> None:
        self.basis = matroid.best_basis(samples)
        self.heads = heads
        self.trials = np.arange(len(samples))
        self.arrived, self.bought = np.zeros((2, *samples.shape), dtype=np.bool_)
        #: For the top-up, those who have been served or are yet to come weigh 1, and others -1.
        #: One of them fits beside all the rest if she is in this basis and has no rival.
        self.remaining = matroid.best_basis(np.ones(samples.shape)) if top_up else None
        self._latest: _Offer | None = None

    def _offer(self, bidder: Ints) -> _Offer:
        """`price` and `observe` both ask, and it is worked out once."""
        if self._latest is not None and (self._latest.bidder == bidder).all():
            return self._latest
        basis, bidder = self.basis, bidder.copy()
        rival, price = basis.rival(bidder), np.empty(len(bidder), basis.weights.dtype)
        history = self.heads, self.arrived, self.bought
        _set_prices(basis.weights, basis.loops, *history, bidder, rival, price)
        is_free, substitute = np.zeros(len(bidder), dtype=np.bool_), rival
        if self.remaining is not None:
            is_in = self.remaining.member[self.trials, bidder]
            substitute = self.remaining.rival(np.where(is_in, bidder, -1))
            is_free = is_in & (substitute < 0)
        self._latest = _Offer(bidder, rival, price, is_free, substitute)
        return self._latest

    def price(self, bidder: Ints) -> Keys:
        offer = self._offer(bidder)
        return np.where(offer.is_free, 0, offer.price)

    def observe(self, bidder: Ints, bid: Keys, sold: Mask) -> None:
        offer = self._offer(bidder)
        her = self.trials, offer.bidder
        weight = np.where(offer.price.real < np.inf, bid, self.basis.weights[her])  # step 3
        self.basis.reweigh(offer.bidder, weight, offer.rival)
        if self.remaining is not None:
            self.remaining.reweigh(offer.bidder, np.where(sold, 1.0, -1.0), offer.substitute)
        self.arrived[her] = True
        self.bought[her] = bid >= offer.price
        self._latest = None


@kernel
def _set_prices(
    weights: Keys,
    loops: Mask,
    heads: Mask,
    arrived: Mask,
    bought: Mask,
    bidders: Ints,
    rivals: Ints,
    prices: Keys,
) -> None:
    """Steps 1 and 2."""
    for trial in range(len(bidders)):
        e, f = bidders[trial], rivals[trial]
        price = weights[trial, f] if f >= 0 else 0.0
        if f >= 0 and arrived[trial, f] and above(price, weights[trial, e]):
            is_offered = not bought[trial, f]
        else:
            is_offered = heads[trial, e]
        prices[trial] = price if is_offered and not loops[e] else np.inf
