"""From the rows of a file to groups of auctions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auctions.foundation.arrays import Floats, Ints, Mask
from auctions.foundation.errors import InputError
from auctions.foundation.kernels import inlined, kernel
from auctions.logs.bidlog import AuctionGroup, bucketed, highest_by
from auctions.logs.traits import Traits

MAX_GROUPS = 10_000


@dataclass(frozen=True)
class Rows:
    """A file's rows, and its bids, as the reader hands them over."""

    good: Mask
    auction: Ints
    auction_id: Ints
    auction_names: NDArray[Any]
    group: Ints
    group_names: NDArray[Any]
    floor: Floats | None
    time: Floats | None
    bid_row: Ints
    amount: Floats
    bidder: Ints | None
    bidder_names: Sequence[str]
    #: By auction.
    traits: Traits
    lowest_wins: bool

    @cached_property
    def auction_floors(self) -> Floats:
        """By auction, the highest floor in its rows, or 0."""
        size = int(self.auction.max()) + 1
        if self.floor is None:
            return np.zeros(size)
        return np.maximum(highest_by(self.auction[self.good], self.floor[self.good], size), 0)

    @cached_property
    def row_floors(self) -> Floats:
        """By row, its floor, or its auction's where the cell is empty."""
        assert self.floor is not None
        return np.where(np.isnan(self.floor), self.auction_floors[self.auction], self.floor)

    @property
    def has_own_floors(self) -> bool:
        if self.floor is None:
            return False
        return bool((self.row_floors < self.auction_floors[self.auction])[self.bid_row].any())


def check_groups(groups: int, is_complete: bool = True) -> None:
    if groups > MAX_GROUPS:
        raise InputError(
            f"--by gives {groups:,} groups{'' if is_complete else ' or more'}, over the limit of "
            f"{MAX_GROUPS:,}; choose a coarser column",
            "by",
        )


def grouped(rows: Rows, currencies: Mapping[str, str]) -> tuple[AuctionGroup, ...]:
    """Sort bids into auctions and groups, in an order that does not depend on the file's."""
    size = int(rows.auction.max()) + 1
    auction = rows.auction[rows.good]
    bid_auction = rows.auction[rows.bid_row]
    some_row = np.full(size, -1)
    some_row[auction] = np.flatnonzero(rows.good)
    present = np.flatnonzero(some_row >= 0)
    group, ids = rows.group[some_row], rows.auction_id[some_row]
    used = sorted(
        np.flatnonzero(np.bincount(group[present])).tolist(), key=lambda g: rows.group_names[g]
    )
    floor = rows.auction_floors
    time = None if rows.time is None else highest_by(auction, rows.time[rows.good], size)

    # Go by the bids first, so that the order is the same whatever the auctions are called.
    top = highest_by(bid_auction, rows.amount, size)
    second = highest_by(
        bid_auction, np.where(rows.amount < top[bid_auction], rows.amount, np.nan), size
    )
    scrambled = pd.util.hash_array(top) ^ (pd.util.hash_array(second) >> np.uint64(1))
    by_content = present[np.argsort(scrambled[present])]
    tied = np.flatnonzero(pd.Index(scrambled[by_content]).duplicated(keep=False))
    by_name = np.lexsort(
        (_hashed(rows.auction_names[ids[by_content[tied]]]), scrambled[by_content[tied]])
    )
    by_content[tied] = by_content[tied[by_name]]
    order, first = bucketed(group[by_content], len(rows.group_names))
    order = by_content[order]
    position = np.empty(size, dtype=np.int64)
    position[order] = np.arange(len(order))

    bidder_names = np.array(rows.bidder_names, dtype=object)
    by_hash = np.argsort(_hashed(bidder_names))
    if rows.bidder is None:
        bidder = np.full(len(rows.amount), -1)
    else:
        bidder = np.append(np.argsort(by_hash), -1)[rows.bidder]
    bid_position = position[bid_auction]
    del auction, bid_auction
    entries, start = bucketed(bid_position, len(order))
    admitted = Admitted.of(rows, bid_position, bidder) if rows.has_own_floors else None
    del bid_position
    amount = -rows.amount[entries] if rows.lowest_wins else rows.amount[entries]
    start, amount, bidder = _one_bid_each(
        start, amount, bidder[entries], len(by_hash), rows.bidder is not None
    )
    np.abs(amount, out=amount)

    groups = []
    for g in used:
        low, high = first[g], first[g + 1]
        bids = slice(start[low], start[high])
        members = order[low:high]
        local, who = _renumbered(bidder[bids], len(by_hash))
        groups.append(
            AuctionGroup(
                name=rows.group_names[g],
                start=start[low : high + 1] - start[low],
                amount=amount[bids],
                bidder=local.astype(np.int32),
                floor=floor[members],
                time=None if time is None else time[members],
                auction_id=ids[members],
                id_names=rows.auction_names,
                bidder_names=bidder_names[by_hash[who]],
                has_floors=rows.floor is not None,
                traits=rows.traits.take(members),
                currency=currencies.get(rows.group_names[g], ""),
                lowest_wins=rows.lowest_wins,
            )
        )
        if admitted is not None:
            groups[-1] = admitted.added_to(groups[-1], low, who)
    return tuple(groups)


@dataclass(frozen=True)
class Admitted:
    """Each bidder's highest bid that reaches its own floor, by auction and from the top down."""

    position: Ints
    amount: Floats
    bidder: Ints
    floor: Floats

    @classmethod
    def of(cls, rows: Rows, position: Ints, bidder: Ints) -> "Admitted":
        floor = rows.row_floors[rows.bid_row]
        order = np.lexsort((floor, _luck(bidder, position), -rows.amount, position))
        order = order[(rows.amount >= floor)[order]]
        if rows.bidder is not None:
            entrant = position * (len(rows.bidder_names) + 1) + bidder
            order = order[~pd.Index(entrant[order]).duplicated()]
        return cls(position[order], rows.amount[order], bidder[order], floor[order])

    def added_to(self, group: AuctionGroup, first: int, who: Ints) -> AuctionGroup:
        """For the group whose auctions begin at the position ``first``, with these bidders."""
        start = self.position.searchsorted(first + np.arange(group.auctions + 1))
        bids = slice(start[0], start[-1])
        bidder = np.where(self.bidder[bids] < 0, -1, who.searchsorted(self.bidder[bids]))
        as_run = replace(
            group,
            start=start - start[0],
            amount=self.amount[bids],
            bidder=bidder.astype(np.int32),
            floor=np.zeros(group.auctions),
            own_floor=self.floor[bids],
        )
        return replace(group, admitted=as_run)


def _hashed(names: NDArray[Any]) -> NDArray[np.uint64]:
    return pd.util.hash_array(names, categorize=False)


def _renumbered(bidder: Ints, everyone: int) -> tuple[Ints, Ints]:
    """Number a group's own bidders from 0, keeping their order and -1; and say who they are."""
    if len(bidder) < everyone:
        who = np.unique(bidder[bidder >= 0])
        return np.where(bidder < 0, -1, np.searchsorted(who, bidder)), who
    here = np.bincount(bidder + 1, minlength=everyone + 1)[1:] > 0
    return np.append(np.cumsum(here) - 1, -1)[bidder], np.flatnonzero(here)


@kernel
def _one_bid_each(
    start: Ints, amount: Floats, bidder: Ints, bidders: int, merge: bool
) -> tuple[Ints, Floats, Ints]:
    """Keep each bidder's highest bid, and sort each auction's from the highest down.

    Equal bids are ordered by a number made from the bidder and the auction, which favours nobody.
    """
    kept_start, kept = np.zeros(len(start), np.int64), 0
    place = np.full(bidders + 1, -1)
    for auction in range(len(start) - 1):
        first = kept
        for entry in range(start[auction], start[auction + 1]):
            who, bid = bidder[entry], amount[entry]
            if merge and place[who] >= first:
                amount[place[who]] = max(amount[place[who]], bid)
            else:
                place[who], amount[kept], bidder[kept] = kept, bid, who
                kept += 1
        _sort(amount[first:kept], bidder[first:kept], auction)
        kept_start[auction + 1] = kept
    return kept_start, amount[:kept], bidder[:kept]


@inlined
def _sort(amount: Floats, bidder: Ints, auction: int) -> None:
    """Shell's sort: plain insertion on a short list. NumPy's sorts take seconds to compile."""
    gap = 1
    while 9 * gap < len(amount):
        gap = 3 * gap + 1
    while gap:
        for entry in range(gap, len(amount)):
            who, bid, hole = bidder[entry], amount[entry], entry
            while hole >= gap and (
                amount[hole - gap] < bid
                or (
                    amount[hole - gap] == bid
                    and _luck(bidder[hole - gap], auction) > _luck(who, auction)
                )
            ):
                amount[hole], bidder[hole] = amount[hole - gap], bidder[hole - gap]
                hole -= gap
            amount[hole], bidder[hole] = bid, who
        gap //= 3


@kernel
def _luck(bidder: Any, auction: Any) -> Any:
    """A scrambled number, the same on every machine."""
    prime = 2**31 - 1
    mixed = ((bidder + np.int64(2)) * 1_103_515_245 + (auction + 1) * 48_271_001) % prime
    return mixed * mixed % prime * mixed % prime
