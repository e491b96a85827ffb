"""One piece of a log, under the columns of the whole log."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from auctions.foundation.arrays import Ints
from auctions.foundation.errors import InputError
from auctions.tables.cells import Cells, Loaded
from auctions.tables.hashing import Hashes
from auctions.tables.table import Fault, Table

#: Files may spell a name in another case or spacing. The number tells equal names apart.
Key = tuple[str, int]


def keys_of(header: Iterable[str]) -> list[Key]:
    seen: Counter[str] = Counter()
    keys = []
    for name in header:
        spelling = re.sub(r"[\s_]+", "", name.casefold())
        keys.append((spelling, seen[spelling]))
        seen[spelling] += 1
    return keys


class AlignedTable(Table):
    """``constants`` are the columns that its file's path gives.

    Among several files, ``label`` names this one in messages, and ``short_name`` in hashes.
    """

    def __init__(
        self,
        table: Table,
        header: Sequence[str],
        constants: dict[str, str],
        label: str,
        short_name: str,
    ) -> None:
        super().__init__()
        self.piece, self.header, self.label = table, list(header), label
        self.short_name, self.is_sparse = short_name, table.is_sparse
        self.has_header, self.unit = table.has_header, table.unit
        self.delimiter, self.constants = table.delimiter, constants
        own = {key: index for index, key in enumerate(keys_of(table.header))}
        given = dict(zip(keys_of(constants), constants.values(), strict=True))
        keys = dict(enumerate(keys_of(header)))
        self._own = {index: own[key] for index, key in keys.items() if key in own}
        self._given = {index: given[key] for index, key in keys.items() if key in given}

    @property
    def places(self) -> Ints:
        return np.asarray(self.piece.places)

    def load(
        self, texts: Collection[int], numbers: Collection[int], rows: Ints | None = None
    ) -> dict[int, Loaded]:
        found = self.piece.load(self._in_piece(texts), self._in_piece(numbers), rows)
        size = self.size if rows is None else len(rows)
        loaded: dict[int, Loaded] = {}
        for index in {*texts, *numbers}:
            if index in self._own:
                loaded[index] = found[self._own[index]]
            elif index in self._given or index in texts:
                loaded[index] = Cells.repeated(self._given.get(index, ""), size)
            else:
                loaded[index] = np.full(size, np.nan)
        return loaded

    def faults(self, used: Collection[int], ragged: bool) -> list[Fault]:
        self.check_has(used, ragged)
        return self.piece.faults(self._in_piece(used), ragged)

    def check_has(self, used: Collection[int], ragged: bool) -> None:
        """A file of the wide layout may lack some bidders, but no file may lack another column."""
        lacking = sorted(set(used) - self._own.keys() - self._given.keys())
        may_lack = self.piece.is_sparse or (ragged and len(lacking) < len(used) - 1)
        if lacking and self.size and not may_lack:
            raise InputError(
                f"it has no column {self.header[lacking[0]]!r}, which the other files have; "
                "give all files the same columns, or leave this one out",
                "file",
            )

    def hashes(self, index: int) -> Hashes:
        return self.piece.hashes(self._own[index]) if index in self._own else super().hashes(index)

    def place(self, row: int) -> str:
        return ", ".join(filter(None, [self.label, self.piece.place(row)]))

    def short_place(self, row: int) -> str:
        return ":".join(filter(None, [self.label, self.piece.short_place(row)]))

    def _in_piece(self, columns: Collection[int]) -> list[int]:
        return [self._own[index] for index in columns if index in self._own]
