"""The Vickrey-Clarke-Groves mechanism."""

from dataclasses import dataclass

import numpy as np

from auctions.draws import Draws
from auctions.market import Market
from auctions.mechanisms.base import Allocator, Mechanism
from auctions.mechanisms.outcome import Sales
from environments import Environment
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


@dataclass(frozen=True)
class VCG(Mechanism):
    """Maximise welfare, and charge each winner the welfare that she costs the others.

    For one item this is the second-price auction. Ties are broken at random.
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
