"""Columns that hold one value for each auction: its scale, its count and its features."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from auctions.foundation.arrays import Floats, Ints
from auctions.foundation.errors import InputError
from auctions.tables.amounts import MISSING, parse_amounts, readings
from auctions.tables.cells import Cells, quoted
from auctions.tables.names import folded
from auctions.tables.problems import Problems
from auctions.tables.table import Table

#: A column is one of numbers if this share of its filled cells are.
_MOSTLY = 0.9
_WHOLE = re.compile(r"^(-?)0*(\d+)(?:\.0*)?$")


@dataclass(frozen=True, eq=False)
class Trait:
    """One column, by auction. ``numbers`` is NaN where a cell is none, and None for words."""

    cells: Cells
    numbers: Floats | None

    def take(self, auctions: Ints) -> "Trait":
        numbers = None if self.numbers is None else self.numbers[auctions]
        return Trait(Cells(self.cells.codes[auctions], self.cells.distinct), numbers)

    @property
    def texts(self) -> list[str]:
        return list(self.cells.distinct[self.cells.codes])

    @cached_property
    def levels(self) -> Cells:
        """The cells as any export would agree on them: "True" is "TRUE", and "005" is "5.0"."""
        plain = [_WHOLE.sub(r"\1\2", text.casefold()) for text in self.cells.distinct]
        distinct, codes = np.unique(np.array(plain, dtype=object), return_inverse=True)
        return Cells(codes[self.cells.codes], distinct)


@dataclass(frozen=True, eq=False)
class Traits:
    """What is known of some auctions besides their bids, by the name of its column."""

    auctions: int
    columns: Mapping[str, Trait] = field(default_factory=dict)

    def take(self, auctions: Ints) -> "Traits":
        return Traits(len(auctions), {name: t.take(auctions) for name, t in self.columns.items()})

    def __getitem__(self, name: str) -> Trait:
        """By its exact name, or else in any case and spacing."""
        alike = [other for other in self.columns if folded(other) == folded(name)]
        if name not in self.columns and not alike:
            raise InputError(f"the column {name!r} is needed, and was not read", "log")
        return self.columns[name if name in self.columns else alike[0]]

    def numbers(self, name: str) -> Floats:
        """NaN where a cell is no number."""
        found = self[name].numbers
        return np.full(self.auctions, np.nan) if found is None else found


def read_trait(
    table: Table, column: int, cells: Cells, auction: Ints, problems: Problems, decimal: str | None
) -> Trait:
    """Some of an auction's rows may leave the cell empty. The others must agree."""
    cells = cells.as_text()
    rows = np.flatnonzero(problems.good & (cells.distinct != "")[cells.codes])
    some_row = np.zeros(int(auction.max()) + 1, dtype=np.int64)
    some_row[auction[problems.good]] = np.flatnonzero(problems.good)
    some_row[auction[rows]] = rows
    numbers = _numbers(table, cells, decimal)
    other = some_row[auction[rows]]
    differs = cells.codes[rows] != cells.codes[other]
    if numbers is not None:
        differs &= numbers[rows] != numbers[other]  # "5" is "5.0"
    if differs.any():
        one, two = rows[differs][0], other[differs][0]
        raise InputError(
            f"the column {table.header[column]!r} must hold one value for each auction, but one "
            f"auction has {quoted(cells[one])} at {table.place(one)} and {quoted(cells[two])} at "
            f"{table.place(two)}",
            "log",
        )
    return Trait(cells, numbers).take(some_row)


def _numbers(table: Table, cells: Cells, decimal: str | None) -> Floats | None:
    texts = cells.distinct.tolist()
    filled = np.array([text.casefold() not in MISSING for text in texts])[cells.codes]
    readable = np.array([readings(text) is not None for text in texts])[cells.codes]
    if not readable.any() or readable.sum() < _MOSTLY * filled.sum():
        return None
    (amounts,) = parse_amounts(
        [cells], decimal, table.delimiter, lambda _, row: table.place(row), signed=True
    )
    return amounts.values


def flag_bad_scales(name: str, trait: Trait, auction: Ints, problems: Problems) -> None:
    fine = (
        np.zeros(len(trait.cells.codes), np.bool_) if trait.numbers is None else trait.numbers > 0
    )
    problems.flag(
        ~fine[auction],
        lambda row: f"the scale {name!r} must be above 0, not {quoted(trait.cells[auction[row]])}",
    )


def flag_bad_counts(name: str, trait: Trait, auction: Ints, problems: Problems) -> None:
    fine = np.zeros(len(trait.cells.codes), np.bool_)
    if trait.numbers is not None:
        fine = (trait.numbers >= 0) & (trait.numbers <= 1e6) & (trait.numbers % 1 == 0)
    problems.flag(
        ~fine[auction],
        lambda row: (
            f"the count {name!r} must be a whole number up to a million, not "
            f"{quoted(trait.cells[auction[row]])}"
        ),
    )
