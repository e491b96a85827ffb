"""The Vickrey-Clarke-Groves mechanism."""

from dataclasses import dataclass

import numpy as np

from auctions.draws import Draws
from auctions.market import Market
from auctions.mechanisms.base import Allocator, Mechanism, Runner
from auctions.mechanisms.outcome import Sales
from environments import BipartiteMatching, Environment, Matroid, UnitDemand
from environments.checks import Mask
from environments.keys import Keys


def threshold_auction(environment: Environment, bids: Keys) -> Sales:
    """Serve the best set, each at the least bid with which she would still be in it."""
    won = environment.winners(bids)
    sales = Sales(won.trial, won.bidder, won.threshold.real)
    if environment.tolerance:  # rounding must not lift a tied winner's payment above her bid
        return Sales(won.trial, won.bidder, np.minimum(sales.payment, sales.entries(bids.real)))
    return sales


def efficient_sales(environment: Environment, draws: Draws) -> Sales:
    """VCG among all bidders, which the welfare benchmark and every lazy reserve share."""
    return draws.shared(("vcg", environment), lambda: threshold_auction(environment, draws.bids))


def prophets_choice(environment: Environment, draws: Draws) -> Sales:
    """The best sets, whatever the payments. Outside matroids those cost more than the sets do."""
    if isinstance(environment, Matroid) or draws.has(("vcg", environment)):
        return efficient_sales(environment, draws)
    trial, bidder = np.divmod(np.flatnonzero(environment._best_set(draws.bids)), draws.n)
    return Sales(trial, bidder, np.zeros(len(trial)))


@dataclass(frozen=True)
class VCG(Mechanism):
    """Maximise welfare, and charge each winner the welfare that she costs the others.

    For one item this is the second-price auction. Ties are broken at random.

    For unit-demand buyers a reserve counts as the seller's cost of serving that pair, which keeps
    the auction truthful: it maximises value less reserve, and adds the reserve to the payment.
    """

    def _title(self) -> str:
        return "VCG"

    def _allocator(self, market: Market) -> Allocator:
        environment = market.environment

        def allocate(draws: Draws, present: Mask | None) -> Sales:
            if present is None:
                return efficient_sales(environment, draws)
            return threshold_auction(environment, np.where(present, draws.bids, -np.inf))

        return allocate

    def _for_buyers(self, market: Market, environment: UnitDemand) -> Runner:
        reserve_prices = self._reserves_or_zeros(market)

        def run(draws: Draws) -> Sales:
            reserves = reserve_prices(draws)
            sales = _buyers_auction(environment, draws.bids - reserves)
            payment = np.maximum(sales.payment, 0) + sales.entries(reserves)
            return Sales(
                sales.trial, sales.bidder, np.minimum(payment, sales.entries(draws.values))
            )

        return run


def _buyers_auction(environment: UnitDemand, weights: Keys) -> Sales:
    matching = environment.forms[-1]
    if environment.constraint is None and isinstance(matching, BipartiteMatching):
        # The least prices that clear the market are the VCG payments.
        best, _, prices = matching.assign(weights, False)
        trial, pair = np.nonzero(best)
        return Sales(trial, pair, prices[trial, matching.right[pair]].real)
    best = environment._best_set(weights)
    trial, pair = np.nonzero(best)
    payment, at_once = np.empty(len(pair)), max(1, 2**18 // environment.width)
    for first in range(0, len(pair), at_once):
        rows, buyer = (
            trial[first : first + at_once],
            environment.buyer_of[pair[first : first + at_once]],
        )
        others = np.where(environment.buyer_of == buyer[:, None], -np.inf, weights[rows].real)
        change = 1.0 * environment._best_set(others) - best[rows]
        payment[first : first + at_once] = (change * np.maximum(others, 0)).sum(axis=1)
    return Sales(trial, pair, payment)
