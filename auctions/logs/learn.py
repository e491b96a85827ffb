"""Reserves that would have earned most on given auctions, found exactly.

Take each winner's bid h, and the price s that she pays with no reserve. A reserve r earns
Σ (max(r, s) − c)·[h ≥ r] from them, where c is the seller's own value. That rises with r between
one h and the next, so only the h need be tried, and c itself, since a lower reserve never helps.
"""

import math
from dataclasses import dataclass

import numpy as np

from auctions.logs.bidlog import AuctionGroup, bucketed
from auctions.logs.replay import Supply
from distributions.checks import Floats
from environments.checks import Ints
from environments.jit import kernel


@dataclass(frozen=True)
class Leaders:
    """The bids that win with no reserve beyond the floor, and the prices that they then pay."""

    bid: Floats
    price: Floats
    bidder: Ints


def leading_entries(group: AuctionGroup, places: int) -> tuple[Ints, Ints]:
    """The auction and the entry of each of the top bids that reach the floor."""
    counts = np.minimum(group.sizes, places)
    auction = np.repeat(np.arange(group.auctions), counts)
    entry = np.arange(len(auction)) + (group.start[:-1] - np.cumsum(counts) + counts)[auction]
    reaches = group.amount[entry] >= group.floor[auction]
    return auction[reaches], entry[reaches]


def leaders(group: AuctionGroup, supply: Supply) -> Leaders:
    auction, entry = leading_entries(group, supply.units)
    price = np.maximum(group.nth_bid(supply.units + 1), group.floor)
    return Leaders(group.amount[entry], price[auction], group.bidder[entry])


def best_anonymous(top: Leaders, supply: Supply, guard: float = 0.0) -> float:
    """The best single reserve among those that keep at least the share ``guard`` of the sales."""
    least_sold = math.ceil(guard * len(top.bid) - 1e-9)
    return best_price(np.sort(top.bid), np.sort(top.price), supply.seller_value, least_sold)


def monopoly_price(bids: Floats, supply: Supply) -> float:
    """The best take-it-or-leave-it price for one bid drawn from these, which are sorted."""
    return best_price(bids, np.zeros(0), supply.seller_value, 0)


def best_personal(
    bidder: Ints, bids: Floats, prices: Floats, bidders: int, supply: Supply, least: int
) -> Floats:
    """The best reserve for each bidder on her own entries; NaN if she has fewer than ``least``.

    On the `leaders` these are the best lazy reserves (Paes Leme, Pál and Vassilvitskii): a lazy
    reserve matters only in the auctions that its bidder tops. With no ``prices`` they are each
    bidder's monopoly price.
    """
    order, start = bucketed(bidder, bidders)
    own_prices = prices[order] if len(prices) else prices
    return _best_of_each(start, bids[order], own_prices, supply.seller_value, least)


@kernel
def best_price(bids: Floats, prices: Floats, seller_value: float, least_sold: int) -> float:
    """The lowest best reserve, from the h and the s, each sorted upwards. Missing s count as 0."""
    best, best_gain = 0.0, -np.inf
    sold, dearer, dearer_sum = 0, 0, 0.0
    # Come down through the candidates, counting the bids that reach each and the prices above it.
    while True:
        last = sold == len(bids) or (bids[-1 - sold] <= seller_value and sold >= least_sold)
        reserve = bids[-1 - sold] if not last else seller_value
        if last and least_sold > 0 and bids[-least_sold] < seller_value:
            return best
        while sold < len(bids) and bids[-1 - sold] >= reserve:
            sold += 1
        while dearer < len(prices) and prices[-1 - dearer] > reserve:
            dearer_sum += prices[-1 - dearer]
            dearer += 1
        gain = reserve * (sold - dearer) + dearer_sum - seller_value * sold
        if sold >= least_sold and gain >= best_gain - 1e-13 * abs(best_gain):
            best, best_gain = reserve, max(gain, best_gain)
        if last:
            return best


@kernel
def _best_of_each(
    start: Ints, bids: Floats, prices: Floats, seller_value: float, least: int
) -> Floats:
    reserves = np.full(len(start) - 1, np.nan)
    for bidder in range(len(reserves)):
        low, high = start[bidder], start[bidder + 1]
        if high - low >= least:
            own_bids, own_prices = np.sort(bids[low:high]), np.sort(prices[low:high])
            reserves[bidder] = best_price(own_bids, own_prices, seller_value, 0)
    return reserves
