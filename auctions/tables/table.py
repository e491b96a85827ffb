"""A table of cells, wherever it came from."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctions.foundation.arrays import Ints, Mask
from auctions.tables.cells import Cells, Loaded, as_cells
from auctions.tables.hashing import Hashes, hash_cells

#: How many rows are looked at to find the header and the layout, and how much of each cell.
PREVIEW, PREVIEW_CHARACTERS = 200, 2000

#: Some bad rows, and what is wrong with a row of them.
Fault = tuple[Mask, Callable[[int], str]]


class Table(ABC):
    """Named columns, with the place of each row in the user's own file."""

    #: The columns' names; with no header, their numbers.
    header: list[str]
    has_header: bool = True
    #: Whether a column is left out wherever it is empty, as in JSON.
    is_sparse: bool = False
    #: What a place is called.
    unit = "row"
    #: The character between cells, in a text file.
    delimiter: str | None = None
    #: The name of its file, unless its places say it.
    file = ""
    #: About how much memory it takes to keep it open. If that is not known, it is opened anew.
    bytes_held = math.inf

    def __init__(self) -> None:
        self.notes: list[str] = []

    @property
    @abstractmethod
    def places(self) -> NDArray[np.signedinteger[Any]]:
        """Each row's line or row number, for messages."""

    @abstractmethod
    def load(
        self, texts: Collection[int], numbers: Collection[int], rows: Ints | None = None
    ) -> dict[int, Loaded]:
        """Those columns, in all rows or in some, which must be in rising order.

        ``numbers`` may come as such, if beyond doubt.
        """

    def faults(self, used: Collection[int], ragged: bool) -> list[Fault]:
        """The rows whose ``used`` columns cannot be read. ``ragged`` rows may lack cells."""
        return []

    def load_checked(
        self, texts: Collection[int], numbers: Collection[int], ragged: bool
    ) -> tuple[dict[int, Loaded], list[Fault]]:
        return self.load(texts, numbers), self.faults({*texts, *numbers}, ragged)

    def hashes(self, index: int) -> Hashes:
        """By row, a hash of the cell's text."""
        return hash_cells(as_cells(self.load([index], [])[index]))

    def release(self) -> None:  # noqa: B027
        """Let go of the file's contents, once all that is needed has been loaded and checked."""

    @property
    def size(self) -> int:
        return len(self.places)

    @cached_property
    def preview(self) -> list[list[str]]:
        """The first rows, as text."""
        everything = range(len(self.header))
        loaded = self.load(everything, [], np.arange(min(self.size, PREVIEW)))
        columns = [_beginnings(as_cells(loaded[index])) for index in everything]
        return [list(row) for row in zip(*columns, strict=True)]

    def column(self, index: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return [row[index] for row in self.preview if index < len(row) and row[index]]

    def files_of(self, rows: Ints) -> Cells | None:
        """The name of each row's file, if there are several."""
        return None

    def place(self, row: int) -> str:
        return f"{self.unit} {self.places[row]}"

    def short_place(self, row: int) -> str:
        """For a list of several."""
        return str(self.places[row])


def _beginnings(cells: Cells) -> list[str]:
    text = cells.as_text()
    distinct = [cell[:PREVIEW_CHARACTERS] for cell in text.distinct]
    return [distinct[code] for code in text.codes]
