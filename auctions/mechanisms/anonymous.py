"""The best single price, and the best single reserve, for given priors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from auctions.counts import at_least, mean_up_to
from auctions.draws import Order, checked_order
from auctions.errors import InputError
from auctions.market import Market
from auctions.mechanisms.base import Mechanism, Unresolved
from auctions.mechanisms.posted import PostedPrices
from auctions.mechanisms.reserves import FixedReserve
from auctions.mechanisms.tuning import best_among, revenue_on, training_draws
from auctions.mechanisms.vcg import VCG
from distributions.checks import Floats
from distributions.integral import Integral
from environments import Matroid, UniformMatroid


def best_price(market: Market, order: Order = "given") -> float:
    """The one posted price for everyone that earns most.

    On k items it is found from the priors; elsewhere by search on a fixed set of auctions.

    >>> import auctions as au
    >>> round(au.best_price(au.Market(au.UniformMatroid(n=2), au.Uniform(0, 1))), 6)
    0.57735
    """
    order = checked_order(order, market.environment.arrivals)
    if (k := _units(market)) is not None:
        return _peak(market, lambda price: _at_price(market, k, price))
    draws = training_draws(market, order)
    return best_among(draws.values, lambda p: revenue_on(draws, market, PostedPrices(p)), 0.0)


def best_reserve(market: Market) -> float:
    """The one reserve for everyone with which VCG earns most. It is found as `best_price` is."""
    if market.is_iid and market.priors[0].regular and isinstance(market.environment, Matroid):
        return market.priors[0].monopoly_price  # VCG is then Myerson's auction
    if (k := _units(market)) is not None:

        def oversubscribed(x: Floats) -> Floats:
            return at_least(k + 1, [(len(who), p.sf(x)) for p, who in market.groups], len(x))

        # Buyers pay the reserve, and all k pay more while more than k bids are above the price.
        more = Integral(oversubscribed, market.knots)
        return _peak(market, lambda r: _at_price(market, k, r) + k * (more.total - more.up_to(r)))
    draws = training_draws(market, "given")
    return best_among(
        draws.values, lambda r: revenue_on(draws, market, VCG(reserve=FixedReserve(r))), 0.0
    )


def _units(market: Market) -> int | None:
    """k, where there are k items and the sums over the priors are of a manageable size."""
    if not isinstance(market.environment, UniformMatroid):
        return None
    k = min(market.environment.k, market.n)
    return k if k * len(market.groups) <= 1000 else None


def _at_price(market: Market, k: int, price: Floats) -> Floats:
    buyers = [(len(who), prior.sale_probability(price)) for prior, who in market.groups]
    return price * mean_up_to(k, buyers, len(price))


def _peak(market: Market, revenue: Callable[[Floats], Floats]) -> float:
    """Try a close grid that holds every atom, and then zoom in on its five highest peaks."""
    grid = np.unique(np.linspace(market.knots[:-1], market.knots[1:], 5))
    heights = revenue(grid)
    padded = np.pad(heights, 1)
    peaks = np.flatnonzero((heights >= padded[:-2]) & (heights >= padded[2:]))
    best, most = grid[heights.argmax()], heights.max()
    for peak in peaks[np.argsort(-heights[peaks])[:5]]:
        near = grid
        for _ in range(8):
            near = np.linspace(near[max(peak - 1, 0)], near[min(peak + 1, len(near) - 1)], 17)
            found = revenue(near)
            peak = found.argmax()
        if found[peak] > most * (1 + 1e-14):
            best, most = near[peak], found[peak]
    return float(best)


@dataclass(frozen=True)
class BestPrice(Unresolved):
    """`PostedPrices` at the `best_price` for the market and the order."""

    def _title(self) -> str:
        return "Best single price"

    def resolve(self, market: Market, order: Order = "given") -> Mechanism:
        price = best_price(market, order)
        return PostedPrices(price, reserve=self.reserve, _choice=f"its price is {price:.6g}")


@dataclass(frozen=True)
class BestReserve(Unresolved):
    """`VCG` with the `best_reserve` for the market."""

    def __post_init__(self) -> None:
        if self.reserve is not None:
            raise InputError("this mechanism finds its own reserve; leave it out", "reserve")

    def _title(self) -> str:
        return "VCG, best single reserve"

    def resolve(self, market: Market, order: Order = "given") -> Mechanism:
        price = best_reserve(market)
        return VCG(reserve=FixedReserve(price), _choice=f"its reserve is {price:.6g}")
