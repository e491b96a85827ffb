"""One pass over every row of a log, whose pieces' scans add up to its sample and its census."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from auctions.logs.census import Census, untypical
from auctions.logs.grouping import check_groups
from auctions.logs.roles import Roles
from auctions.logs.sampling.counter import AuctionCounter
from auctions.logs.sampling.scan import PieceScan, Scanner
from auctions.logs.sampling.sieve import Candidates, Sieve
from auctions.tables.amounts import decimal_mark
from auctions.tables.currencies import Found, check_is_named, mixed_currencies
from auctions.tables.formats import in_pieces
from auctions.tables.joined import JoinedTable
from auctions.tables.options import LogFormat
from auctions.tables.pieces import Address, Outline
from auctions.tables.problems import Omitted
from auctions.tables.table import Table


class LogPass:
    """It ``stops_early`` at a bad row, unless those are to be skipped."""

    def __init__(
        self, table: Table, roles: Roles, form: LogFormat, pooled: bool, stops_early: bool
    ) -> None:
        self._pieces, self._form, self._file = in_pieces(table, form), form, table.file
        new_sieve = partial(Sieve, form.sample, len(roles.bids), pooled)
        self._sieve, self._counter = new_sieve(), AuctionCounter()
        self._outlines: dict[Address, Outline] = {}
        self._amounts: dict[str, float] = defaultdict(float)
        self._currencies: dict[str, Found] = {}
        self._rows, self._omitted, self._names_currency = 0, Omitted(), False
        self.marks: dict[str, str] = {}
        self.filtered_cells: list[set[str]] = [set() for _ in roles.filters]
        scanner = Scanner(roles, form, new_sieve)
        for address, scan in self._pieces.visit(scanner, table.header):
            if stops_early and self._omitted.bad and not form.skip_bad_rows:
                raise self._omitted.refusal(self._file, "At least")
            self._add(address, scan)
            seen = zip(roles.filters, self.filtered_cells, scan.filtered_cells, strict=True)
            self.filtered_cells = [each.relevant(cells | more) for each, cells, more in seen]
            scanner.sampled, scanner.counted = self._sieve.cutoffs, self._counter.cutoffs

    def _add(self, address: Address, scan: PieceScan) -> None:
        for name, group in scan.groups.items():
            in_log = group.candidates._replace(rows=group.candidates.rows + self._rows)
            self._sieve.add(name, group.rows, in_log)
            self._counter.add(name, group.hashes)
            self._amounts[self._sieve.key(name)] += group.amount
        check_groups(self._counter.groups, is_complete=False)
        self._sieve.tidy()
        self._counter.tidy()
        self._outlines[address] = scan.outline
        self._rows += scan.outline.size
        self._omitted += scan.omitted
        self._names_currency |= scan.names_currency
        self.marks = scan.marks | self.marks
        for name, found in scan.currencies.items():
            if self._currencies.setdefault(name, found).currency != found.currency:
                raise mixed_currencies(self._currencies[name], found)

    def result(self) -> tuple[JoinedTable, Census]:
        decimal_mark(self.marks)  # it refuses a log with both
        check_is_named(self._form.currency, self._names_currency)
        kept, counts = self._sieve.settled(), self._counter.counts()
        cut = {
            name: counts[name]
            for name in sorted(counts)
            if self._sieve.key(name) in self._sieve.cutoffs
        }
        means = {
            key: self._amounts[key] / self._sieve.rows[key] for key in map(self._sieve.key, cut)
        }
        estimated = [cutoff for name, cutoff in self._counter.cutoffs.items() if name in cut]
        census = Census(
            rows=self._rows,
            omitted=self._omitted,
            auctions=cut,
            share_counted=float(min(estimated)) / 2**64 if estimated else 1.0,
            currencies=self._currencies,
            cautions=untypical(
                {key: (own.hashes, own.amounts) for key, own in kept.items()}, means
            ),
        )
        return self._table_of(kept), census

    def _table_of(self, kept: dict[str, Candidates]) -> JoinedTable:
        nothing = np.empty(0, np.int64)
        rows = np.concatenate([nothing, *(each.rows for each in kept.values())])
        places = np.concatenate([nothing, *(each.places for each in kept.values())])
        order = np.argsort(rows, kind="stable")
        rows, places = rows[order], places[order]
        outlines, first = {}, 0
        for address, outline in self._outlines.items():
            own = slice(*rows.searchsorted([first, first + outline.size]))
            outlines[address] = replace(outline, rows=rows[own] - first, places=places[own])
            first += outline.size
        sample = JoinedTable(self._pieces, outlines)
        sample.file = self._file
        return sample
