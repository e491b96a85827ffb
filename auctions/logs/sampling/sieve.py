"""The auctions with the lowest hashes in each group, in whatever order they come."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from auctions.foundation.arrays import Floats, Ints
from auctions.foundation.errors import InputError
from auctions.tables.hashing import Hashes

#: With no --sample: about the most rows that one group keeps, and that all groups do.
GROUP_ROWS, ALL_ROWS = 2_000_000, 4_000_000
#: Rows with more bids than this count for several.
_BIDS_IN_ROW = 2
MAX_AUCTION_ROWS = 10_000_000
HIGHEST = np.uint64(2**64 - 1)


class Candidates(NamedTuple):
    """Rows that may be in the sample: each one's hash, row, place, and the sum of its bids."""

    hashes: Hashes
    rows: Ints
    places: Ints
    amounts: Floats

    @classmethod
    def joined(cls, parts: Sequence["Candidates"]) -> "Candidates":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def take(self, chosen: Ints) -> "Candidates":
        return Candidates(
            self.hashes[chosen], self.rows[chosen], self.places[chosen], self.amounts[chosen]
        )


def common_cap(sizes: Iterable[int], total: int) -> int:
    """The highest cap on all of these sizes that keeps their sum within the total."""
    ordered, left = sorted(sizes), total
    for done, size in enumerate(ordered):
        if size > left // (len(ordered) - done):
            return max(1, left // (len(ordered) - done))
        left -= size
    return total


def distinct(hashes: Hashes) -> Hashes:
    """It sorts them in place, which takes much less time and memory than `numpy.unique`."""
    hashes.sort()
    is_new = np.ones(len(hashes), dtype=np.bool_)
    np.not_equal(hashes[1:], hashes[:-1], out=is_new[1:])
    return hashes[is_new]


class Sieve:
    """It keeps so many ``auctions`` of each group, or else as many rows as fit.

    If the groups are ``pooled``, they count as one, and so are all sampled at the same rate.
    """

    def __init__(self, auctions: int | None, bid_columns: int, pooled: bool) -> None:
        self._pooled = pooled
        self._auctions, self._weight = auctions, max(1, bid_columns // _BIDS_IN_ROW)
        self.rows: Counter[str] = Counter()
        self._held: dict[str, list[Candidates]] = defaultdict(list)
        self._kept = self._added = 0
        #: The highest hash that is kept, for each group that has lost some auctions.
        self.cutoffs: dict[str, np.uint64] = {}

    def key(self, name: str) -> str:
        """Under which a group is held."""
        return "all" if self._pooled else name

    def add(self, name: str, rows: int, candidates: Candidates) -> None:
        """Of so many more ``rows`` of a group, these may be kept."""
        name = self.key(name)
        self.rows[name] += rows
        self._held[name].append(candidates)
        self._added += len(candidates.rows)

    def tidy(self) -> None:
        if self._added > max(self._kept, GROUP_ROWS // 4):
            self.settled()

    def settled(self) -> dict[str, Candidates]:
        """The rows that each group keeps, so far."""
        cap = min(
            GROUP_ROWS // self._weight, common_cap(self.rows.values(), ALL_ROWS // self._weight)
        )
        cutoffs, kept = dict(self.cutoffs), {}
        for name, parts in self._held.items():
            hashes = np.concatenate([part.hashes for part in parts])
            cutoff = min(self._cutoff(hashes, max(cap, 1)), cutoffs.get(name, HIGHEST))
            kept[name] = Candidates.joined(
                [part.take(np.flatnonzero(part.hashes <= cutoff)) for part in parts]
            )
            parts[:] = [kept[name]]
            if len(kept[name].rows) < self.rows[name]:
                cutoffs[name] = cutoff
            if np.count_nonzero(kept[name].hashes == cutoff) > MAX_AUCTION_ROWS:
                raise InputError(
                    f"one auction has more than the limit of {MAX_AUCTION_ROWS:,} rows; "
                    "name the columns of its id with --auction",
                    "auction",
                )
        self.cutoffs, self._added = cutoffs, 0
        self._kept = sum(len(each.rows) for each in kept.values())
        return kept

    def _cutoff(self, hashes: Hashes, rows: int) -> np.uint64:
        if self._auctions is not None:
            hashes, rows = distinct(hashes), self._auctions
        if len(hashes) < rows:
            return HIGHEST
        hashes.partition(rows - 1)
        return np.uint64(hashes[rows - 1])
