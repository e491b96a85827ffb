"""What the first rows of a column say of its role."""

import re

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Ints
from auctions.tables.amounts import MISSING, are_codes, readings
from auctions.tables.cells import Cells, as_cells
from auctions.tables.table import PREVIEW, Table

#: So many rows are looked at, where the names leave a doubt.
ROWS = 200_000
#: Fewer rows may agree by chance.
_ENOUGH_ROWS = 10
_LIST = re.compile(r"[\[{(].*|\W{0,3}\d[^;|,a-z ]*[;|, ]+\W{0,3}\d[^a-z]*", re.S)
_NUMBERED = re.compile(r"(\d+)\.(\d{1,3})")
_DECIMAL = re.compile(r"-?\d*[.,]\d*[1-9]\d*")


class Contents:
    def __init__(self, table: Table) -> None:
        self.table = table
        self._rows = np.arange(min(table.size, ROWS))
        self._cells: dict[int, Cells] = {}
        self._ids: dict[tuple[int, ...], Ints] = {(): np.zeros_like(self._rows)}

    def cells(self, column: int) -> Cells:
        if column not in self._cells:
            loaded = self.table.load([column], [], self._rows)
            self._cells[column] = as_cells(loaded[column]).as_text()
        return self._cells[column]

    def filled(self, column: int) -> list[str]:
        """Its first different cells."""
        cells = self.table.column(column) or self.cells(column).distinct[:200].tolist()
        return [cell for cell in dict.fromkeys(cells) if cell.casefold() not in MISSING]

    def has_amounts(self, column: int) -> bool:
        """Not codes such as R23, nor a mark of 0 or 1."""
        cells = self.filled(column)
        return self.may_hold_bids(column) and not are_codes(cells) and set(cells) != {"0", "1"}

    def may_hold_bids(self, column: int) -> bool:
        """Whether most cells are amounts, or lists of them."""
        cells = self.filled(column)
        amounts = sum(bool(readings(cell) or _LIST.fullmatch(cell)) for cell in cells)
        return 2 * amounts >= len(cells) > 0

    def is_mostly_filled(self, column: int) -> bool:
        return bool(self.cells(column).where(lambda cell: cell.casefold() in MISSING).mean() < 0.25)

    def has_decimals(self, column: int) -> bool:
        """Not numbers that run 1.1, 1.2, 2.1, …, and not a few such as 12.5 among whole ones."""
        cells = self.filled(column)
        if 3 * sum(bool(_DECIMAL.fullmatch(cell)) for cell in cells) <= len(cells):
            return False
        found = map(_NUMBERED.fullmatch, self.cells(column).distinct.tolist())
        numbers = {(parts[1], int(parts[2])) for parts in found if parts}
        in_turn = sum(last <= 1 or (first, last - 1) in numbers for first, last in numbers)
        return in_turn <= 0.9 * len(numbers) or not any(last == 1 for _, last in numbers)

    def has_small_whole_numbers(self, column: int) -> bool:
        cells = self.filled(column)
        return bool(cells) and all(cell.isdecimal() and len(cell) <= 3 for cell in cells)

    def ids(self, columns: list[int]) -> Ints:
        """By row, a number for its cells in these columns."""
        key = tuple(columns)
        if key not in self._ids:
            cells = self.cells(columns[-1])
            pairs = self.ids(columns[:-1]) * len(cells.distinct) + cells.codes
            self._ids[key] = pd.factorize(pairs)[0]
        return self._ids[key]

    def repeats(self, columns: list[int]) -> bool:
        """Whether they are like the ids of a log with a row for each bid."""
        if not columns:
            return False
        cells = self.cells(columns[0])
        is_id = ~np.isin(cells.distinct, ["", self.table.header[columns[0]]])[cells.codes]
        again = pd.Index(self.ids(columns)[is_id]).duplicated()
        return bool(again[:PREVIEW].any() or again.sum() >= 10)

    def is_constant(self, column: int) -> bool:
        return len(self.cells(column).distinct) == 1 and len(self._rows) > 50

    def are_alike(self, columns: list[int]) -> bool:
        """Whether they tell the same rows apart, as an id and a name do."""
        together = self.ids(columns).max() + 1
        return together > 1 and all(len(self.cells(i).distinct) == together for i in columns)

    def is_by_auction(self, column: int, auction: list[int]) -> bool:
        """Whether it is the same in all rows of an auction, as its winner and its price are."""
        if self.variety(column, auction) != 0:
            return False
        return bool(len(self._rows) - self.ids(auction).max() > _ENOUGH_ROWS)

    def tells_apart(self, column: int, others: list[int], auction: list[int]) -> bool:
        """Whether it tells an auction's rows apart wherever one of the others does."""
        return bool(self.ids([*auction, column]).max() == self.ids([*auction, *others]).max())

    def variety(self, column: int, auction: list[int]) -> float | None:
        """From 0 if an auction's rows all have the same cell, to 1 if they all differ.

        None if no auction has several rows.
        """
        auctions = self.ids(auction).max() + 1 if auction else len(self._rows)
        if auctions == len(self._rows):
            return None
        pairs = self.ids([*auction, column]).max() + 1
        return float((pairs - auctions) / (len(self._rows) - auctions))
