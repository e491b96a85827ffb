"""Personal eager reserves. Finding the best is NP-hard, so this is a heuristic.

It starts from Roughgarden and Wang's vector, which with no reserves as an alternative earns half
the best, and then moves one bidder's reserve at a time to its best place given the others'.
"""

import numpy as np

from auctions.logs.bidlog import AuctionGroup, bucketed
from auctions.logs.learn import Leaders, leading_entries
from auctions.logs.replay import Supply, replay
from distributions.checks import Floats
from environments.checks import Ints, Mask
from environments.jit import kernel

#: Bids further than this below the last winner hardly ever matter, and the search ignores them.
DEPTH = 3
ROUNDS = 3


def eager_reserves(
    group: AuctionGroup, top: Leaders, supply: Supply, fallback: float, least: int
) -> Floats:
    """A reserve for each bidder, or NaN for one who was seldom close to winning."""
    bidders, cost = len(group.bidder_names), supply.seller_value
    _, close = leading_entries(group, supply.units + 1)
    known = np.bincount(group.bidder[close] + 1, minlength=bidders + 1)[1:] >= least
    if not known.any():
        return np.full(bidders, np.nan)
    order, start = bucketed(top.bidder, bidders)
    vector = _most_above_prices(start, top.bid[order], top.price[order], known, cost)

    def complete(own: Floats | float) -> Floats:
        return np.append(np.where(known, own, fallback), fallback)

    def payoff(reserves: Floats) -> float:
        return float(replay(group, reserves[group.bidder], True, supply).payoff.sum())

    best = max(complete(vector), complete(cost), complete(fallback), key=payoff)
    auction, entry = leading_entries(group, supply.units + DEPTH)
    searched = np.append(known, False)[group.bidder[entry]]
    auction, entry = auction[searched], entry[searched]
    by_bid = np.argsort(-group.amount[entry])
    order, start = bucketed(group.bidder[entry[by_bid]], bidders)
    auction, entry = auction[by_bid[order]], entry[by_bid[order]]
    improved, by_entry = best.copy(), best[group.bidder]
    for _ in range(ROUNDS):
        if not _improve(
            improved,
            by_entry,
            start,
            auction,
            entry,
            group.start,
            group.amount,
            group.floor,
            supply.units,
            cost,
        ):
            break
    return np.where(known, max(best, improved, key=payoff)[:-1], np.nan)


@kernel
def _most_above_prices(
    start: Ints, bids: Floats, prices: Floats, known: Mask, cost: float
) -> Floats:
    """For each bidder, the r that maximises Σ (r − s)⁺·[h ≥ r] over the auctions that she tops."""
    reserves = np.full(len(known), cost)
    for bidder in np.flatnonzero(known):
        own = slice(start[bidder], start[bidder + 1])
        order = np.argsort(bids[own])
        high, low = bids[own][order], prices[own][order]
        sorted_low = np.sort(low)
        # The auctions with s < r ≤ h are those with s < r, less those with h < r.
        count, total, entered, best = 0, 0.0, 0, 0.0
        for i in range(len(high)):
            while entered < len(high) and sorted_low[entered] <= high[i]:
                count, total, entered = count + 1, total + sorted_low[entered], entered + 1
            if high[i] >= cost and count * high[i] - total > best:
                reserves[bidder], best = high[i], count * high[i] - total
            count, total = count - 1, total - low[i]
    return reserves


@kernel
def _improve(
    reserves: Floats,
    by_entry: Floats,
    own_start: Ints,
    own_auction: Ints,
    own_entry: Ints,
    start: Ints,
    amount: Floats,
    floor: Floats,
    units: int,
    cost: float,
) -> bool:
    """One round of the search. Each bidder's entries come from her highest bid down."""
    moved = False
    for bidder in range(len(own_start) - 1):
        first, count = own_start[bidder], own_start[bidder + 1] - own_start[bidder]
        if count == 0:
            continue
        # What her taking part adds apart from her own payment, and her price where she wins.
        bids, adds, prices, now = np.empty(count), np.empty(count), np.empty(count), 0.0
        for i in range(count):
            auction, entry = own_auction[first + i], own_entry[first + i]
            bids[i] = amount[entry]
            adds[i], prices[i] = _effect(
                amount,
                by_entry,
                start[auction],
                start[auction + 1],
                floor[auction],
                entry,
                units,
                cost,
            )
            if bids[i] >= reserves[bidder]:
                now += adds[i] + (max(prices[i], reserves[bidder]) if prices[i] >= 0 else 0.0)
        dearest = -np.sort(-prices[prices >= 0])
        best, best_gain = reserves[bidder], now + 1e-9 * bids[0]
        inside, wins, dearer, gain = 0, 0, 0, 0.0
        while inside < count and bids[inside] >= cost:
            reserve = bids[inside]
            while inside < count and bids[inside] == reserve:
                gain, wins, inside = gain + adds[inside], wins + (prices[inside] >= 0), inside + 1
            while dearer < len(dearest) and dearest[dearer] > reserve:
                gain, dearer = gain + dearest[dearer], dearer + 1
            if gain + reserve * (wins - dearer) > best_gain:
                best, best_gain = reserve, gain + reserve * (wins - dearer)
        if best != reserves[bidder]:
            reserves[bidder], moved = best, True
            for i in range(first, first + count):
                by_entry[own_entry[i]] = best
    return moved


@kernel
def _effect(
    amount: Floats,
    reserves: Floats,
    low: int,
    high: int,
    floor: float,
    her: int,
    units: int,
    cost: float,
) -> tuple[float, float]:
    """What one bid adds to an auction besides its own payment, and its price (-1 if it loses)."""
    # The last of the others who wins without her, and the first who does not.
    rivals, last_in, first_out = 0, -1, -1
    for entry in range(low, high):
        if entry != her and amount[entry] >= max(reserves[entry], floor):
            rivals += 1
            if rivals > units:
                first_out = entry
                break
            last_in = entry
    before = amount[first_out] if first_out >= 0 else floor
    if rivals < units:
        return -cost, floor
    wins = her < last_in
    after = amount[last_in] if wins else max(before, amount[her])
    change = 0.0
    for entry in range(low, last_in + 1):
        if entry != her and amount[entry] >= max(reserves[entry], floor):
            change -= max(before, reserves[entry])
            if not (wins and entry == last_in):
                change += max(after, reserves[entry])
    return change, after if wins else -1.0
