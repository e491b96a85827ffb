"""One piece of a log, reduced to what the sample needs of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np

from auctions.foundation.arrays import Floats, Ints, Mask
from auctions.foundation.kernels import kernel
from auctions.logs.grouping import check_groups
from auctions.logs.layouts import Entries, flatten, is_unnamed
from auctions.logs.roles import Roles
from auctions.logs.rows import NO_AUCTION, NO_BID, TOTALS, currency_signs, groups_of, load_rows
from auctions.logs.sampling.sieve import HIGHEST, Candidates, Sieve
from auctions.tables.aligned import AlignedTable
from auctions.tables.cells import Cells, as_cells
from auctions.tables.currencies import Found, check_currencies
from auctions.tables.hashing import EMPTY, Hashes, combined, hash_cells, hash_numbers
from auctions.tables.options import LogFormat
from auctions.tables.pieces import Outline
from auctions.tables.problems import Omitted, Problems


@dataclass(frozen=True)
class GroupScan:
    rows: int
    #: The sum of all its bids.
    amount: float
    #: The hashes by which its auctions are counted. Some may come twice.
    hashes: Hashes
    candidates: Candidates


@dataclass(frozen=True)
class PieceScan:
    outline: Outline
    groups: dict[str, GroupScan]
    omitted: Omitted
    #: Examples of decimal marks, each group's currency, and for each filter the cells it may mean.
    marks: dict[str, str]
    currencies: dict[str, Found]
    names_currency: bool
    filtered_cells: list[set[str]]


class Scanner:
    """``sampled`` and ``counted`` are the highest hashes of each group that may still be needed.

    They only fall, so a worker that has older ones returns more than is needed, and no less.
    """

    def __init__(self, roles: Roles, form: LogFormat, new_sieve: Callable[[], Sieve]) -> None:
        # Ids are only hashed, and what needs an auction's other rows is checked in the sample.
        lists = roles.bidder if roles.layout == "list" else None
        self._checked = replace(roles, auction=[], bidder=lists, time=None, traits={}, also=())
        self._roles, self._form, self._new_sieve = roles, form, new_sieve
        self.sampled: dict[str, np.uint64] = {}
        self.counted: dict[str, np.uint64] = {}
        #: A task of many pieces sifts its own, or it would return every row of a large file.
        self._sieve: Sieve | None = None

    def __call__(self, table: AlignedTable, _: object) -> PieceScan:
        outline, roles = Outline.of(table, np.arange(0)), self._checked
        if not table.size:
            return PieceScan(outline, {}, Omitted(), {}, {}, False, [set() for _ in roles.filters])
        sieve = self._sieve = self._sieve or self._new_sieve()
        sieve.tidy()
        table.check_has({*self._roles.texts, *self._roles.numbers}, roles.layout == "wide")
        loaded, problems = load_rows(table, roles)
        hashes = self._hashes(table, problems)
        marks: dict[str, str] = {}
        entries = flatten(table, roles, loaded, self._form, problems, marks)
        self._flag_missing_bids(table, entries, hashes, problems)
        group = groups_of(table, roles, loaded)
        signs = currency_signs(entries.currencies, roles, loaded)
        currencies = check_currencies(table, signs, group, self._form.currency, problems)
        amounts = _sums_by_row(entries, table.size, roles.layout)
        groups = {
            name: self._of_group(sieve, name, rows, hashes, amounts, table.places)
            for name, rows in _rows_by_group(group, problems.good).items()
        }
        cells = [
            each.relevant(as_cells(loaded[each.column]).as_text().distinct.tolist())
            for each in roles.filters
        ]
        return PieceScan(outline, groups, problems.omitted, marks, currencies, bool(signs), cells)

    def _hashes(self, table: AlignedTable, problems: Problems) -> Hashes:
        """Rows that are auctions and have no id go by their place, since equal ones must part."""
        columns = [table.hashes(column) for column in self._roles.auction]
        for hashes in columns:
            problems.flag(hashes == EMPTY, lambda row: NO_AUCTION)
            if table.delimiter:  # other totals are found in the sample
                problems.flag(np.isin(hashes, _totals()), lambda row: TOTALS)
        if not columns:
            file = hash_cells(Cells.repeated(table.short_name, table.size))
            columns = [file, hash_numbers(table.places)]
        return reduce(combined, columns)

    def _flag_missing_bids(
        self, table: AlignedTable, entries: Entries, hashes: Hashes, problems: Problems
    ) -> None:
        """An empty bid stands for an auction without any, unless it has a bidder or a rival."""
        if self._roles.layout != "long":
            return
        is_nan = np.isnan(entries.amount)
        empty = is_nan & problems.good
        if (rows := np.flatnonzero(empty)).size:
            by, bidder = self._roles.by, self._roles.bidder
            auctions = hashes if by is None else combined(hashes, table.hashes(by))
            is_missing = np.isin(auctions[rows], auctions[~is_nan])
            if bidder is not None:
                names = as_cells(table.load([bidder], [], rows)[bidder]).as_text()
                is_missing |= ~names.where(is_unnamed)
            empty[rows] = is_missing
            problems.flag(empty, lambda row: NO_BID)

    def _of_group(
        self,
        sieve: Sieve,
        name: str,
        rows: Ints | None,
        hashes: Hashes,
        amounts: Floats,
        places: Ints,
    ) -> GroupScan:
        if rows is not None:
            hashes, amounts = hashes[rows], amounts[rows]
        cutoff = min(known.get(sieve.key(name), HIGHEST) for known in (self.sampled, sieve.cutoffs))
        chosen, counted, amount = _sifted(hashes, amounts, cutoff, self.counted.get(name, HIGHEST))
        own = chosen.copy() if rows is None else rows[chosen]
        candidates = Candidates(hashes[chosen], own, places[own], np.nan_to_num(amounts[chosen]))
        sieve.add(name, len(hashes), candidates)
        return GroupScan(len(hashes), amount, counted.copy(), candidates)


@cache
def _totals() -> Hashes:
    names = [
        spell(name) for name in ("total", "grand total") for spell in (str, str.title, str.upper)
    ]
    return hash_cells(Cells.of(np.array(names, dtype=object)))


@kernel
def _sifted(
    hashes: Hashes, amounts: Floats, sampled: np.uint64, counted: np.uint64
) -> tuple[Ints, Hashes, float]:
    """The rows to keep; the hashes to count, once for each run of them; and the sum of the bids."""
    chosen, runs = np.empty(len(hashes), np.int64), np.empty(len(hashes), np.uint64)
    kept, found, total = 0, 0, 0.0
    for row, own in enumerate(hashes):
        # Writing each and moving on only if it counts spares a branch that cannot be foreseen.
        chosen[kept], runs[found] = row, own
        kept += own <= sampled
        found += (own <= counted) & ((row == 0) | (own != hashes[row - 1]))
        total += 0.0 if np.isnan(amounts[row]) else amounts[row]
    return chosen[:kept], runs[:found], total


def _sums_by_row(entries: Entries, size: int, layout: str) -> Floats:
    if layout == "long":
        return entries.amount
    return np.bincount(entries.row, np.nan_to_num(entries.amount), size).astype(np.float64)


def _rows_by_group(group: Cells, good: Mask) -> dict[str, Ints | None]:
    """None stands for every row."""
    if len(group.distinct) == 1 and good.all():
        return {group.distinct[0]: None}
    rows = np.flatnonzero(good)
    codes = group.codes[rows].astype(np.min_scalar_type(len(group.distinct)))
    sizes = np.bincount(codes, minlength=len(group.distinct))
    check_groups(int(np.count_nonzero(sizes)), is_complete=False)
    rows, ends = rows[np.argsort(codes, kind="stable")], np.cumsum(sizes)
    return {group.distinct[g]: rows[ends[g] - sizes[g] : ends[g]] for g in np.flatnonzero(sizes)}
