"""From a table of any size to the rows that are to be read."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from auctions.foundation.errors import InputError
from auctions.logs.census import Census, untypical
from auctions.logs.grouping import check_groups
from auctions.logs.roles import Roles
from auctions.logs.sampling.counter import AuctionCounter
from auctions.logs.sampling.scan import PieceScan, Scanner
from auctions.logs.sampling.sieve import Sieve
from auctions.logs.where import Filter
from auctions.tables import formats
from auctions.tables.amounts import decimal_mark
from auctions.tables.currencies import Found, check_is_named, mixed_currencies
from auctions.tables.joined import JoinedTable
from auctions.tables.options import LogFormat
from auctions.tables.pieces import Address, Outline
from auctions.tables.problems import Omitted
from auctions.tables.table import Table

_NO_IDS = (
    "The log has no auction id, so the sample goes by the rows' places, and another order would "
    "give another sample."
)


@dataclass(frozen=True)
class Drawn:
    """A whole table, or a sample of one with its ``census``; and how to read it."""

    table: Table
    roles: Roles
    form: LogFormat
    census: Census | None = None

    @property
    def rows(self) -> int:
        """Of the whole log."""
        return self.table.size if self.census is None else self.census.rows

    @property
    def omitted(self) -> Omitted | None:
        return None if self.census is None else self.census.omitted


def draw(
    table: Table, form: LogFormat, find_roles: Callable[[Table], Roles], by_group: bool = True
) -> Drawn:
    """Without ``by_group`` all groups are sampled at one rate, as the arms of a test must be."""
    earlier_notes = len(table.notes)
    roles = find_roles(table)
    if form.sample is None and not _is_too_large(table, roles):
        return Drawn(table, roles, form)
    notes = table.notes[earlier_notes:]
    found, filters = _filtered_pass(
        table, roles if by_group else replace(roles, by=None), form, notes
    )
    sample, census = found.result()
    # A column may first appear after the pieces by which the roles were found.
    if isinstance(table, JoinedTable) and len(sample.header) > len(table.header):
        table.widen(sample.header)
        del table.notes[earlier_notes:]
        return draw(table, form, find_roles, by_group)
    sample.notes += [*notes, *([_NO_IDS] if census.auctions and not roles.auction else [])]
    if not sample.size:
        if census.omitted.bad and not form.skip_bad_rows:
            raise census.omitted.refusal(table.file)
        said = [*sample.notes, *census.omitted.notes]
        raise InputError(" ".join(["the log has no bids that can be used.", *said]), "file")
    if "?" in found.marks:  # the sample may lack the cell that settles it
        form = replace(form, decimal="," if decimal_mark(found.marks) == "," else ".")
    return Drawn(sample, replace(roles, filters=filters), form, census)


def _is_too_large(table: Table, roles: Roles) -> bool:
    """A table that the user holds in memory is not."""
    if isinstance(table, JoinedTable) and not table.is_complete:
        return True
    cells = table.size * len({*roles.texts, *roles.numbers})
    return isinstance(table, JoinedTable) and cells > formats.WHOLE_CELLS


def _filtered_pass(
    table: Table, roles: Roles, form: LogFormat, notes: list[str]
) -> tuple["_Pass", tuple[Filter, ...]]:
    """Which cells a value of --where means depends on all pieces. Mostly it is that very text."""
    guessed = tuple(replace(each, cells=frozenset(each.condition.values)) for each in roles.filters)
    found = _Pass(table, replace(roles, filters=guessed), form, stops_early=not guessed)
    seen = found.filtered_cells
    meant = tuple(each.resolved(own, notes) for each, own in zip(roles.filters, seen, strict=True))
    if any(
        own.intersection(one.cells or ()) != own.intersection(other.cells or ())
        for one, other, own in zip(guessed, meant, seen, strict=True)
    ):
        found = _Pass(table, replace(roles, filters=meant), form, stops_early=True)
    return found, meant


class _Pass:
    """One pass over every row. It ``stops_early`` at a bad one, unless those are to be skipped."""

    def __init__(self, table: Table, roles: Roles, form: LogFormat, stops_early: bool) -> None:
        self._pieces, self._form, self._file = formats.in_pieces(table, form), form, table.file
        self._sieve, self._counter = Sieve(form.sample, len(roles.bids)), AuctionCounter()
        self._by_group = roles.by is not None
        self._outlines: dict[Address, Outline] = {}
        self._amounts: dict[str, float] = {}
        self._currencies: dict[str, Found] = {}
        self._rows, self._omitted, self._names_currency = 0, Omitted(), False
        self.marks: dict[str, str] = {}
        self.filtered_cells: list[set[str]] = [set() for _ in roles.filters]
        scanner = Scanner(roles, form)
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
            self._amounts[name] = self._amounts.get(name, 0.0) + group.amount
        check_groups(len(self._amounts), is_complete=False)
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
        auctions = {name: counts[name] for name in self._sieve.cutoffs}
        census = Census(
            rows=self._rows,
            omitted=self._omitted,
            auctions=auctions,
            is_exact=not auctions.keys() & self._counter.cutoffs.keys(),
            cautions=untypical(
                {name: (own.hashes, own.amounts) for name, own in kept.items()},
                auctions,
                self._amounts,
            ),
            by_group=self._by_group,
        )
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
        return sample, census
