"""Nested records as a table, with a dotted name for each field and a row for each bid."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Ints
from auctions.tables.cells import Cells, text_of
from auctions.tables.limits import check_columns
from auctions.tables.options import Column
from auctions.tables.readers.frames import FrameTable, TypedTable
from auctions.tables.readers.nesting import Path, Record, Shape, path_to_bids
from auctions.tables.table import PREVIEW, Fault, Table


@dataclass(frozen=True)
class _Level:
    """The records at one depth on the way to the bids, and which of them each row is in."""

    records: Sequence[Record]
    of_rows: Ints


class RecordsTable(TypedTable):
    """A record with a list of bids gives a row for each, or one with no bid if the list is empty.

    ``unreadable`` has a reason for each record that stands in for one that could not be read.
    """

    is_sparse = True

    def __init__(
        self,
        records: Sequence[Record],
        places: Ints,
        unit: str,
        bid_columns: Sequence[Column],
        unreadable: Mapping[int, str],
    ) -> None:
        self.unit, self._unreadable = unit, dict(unreadable)
        self._levels = [_Level(records, np.arange(len(records)))]
        self._fields: dict[str, list[tuple[int, Path]]] = defaultdict(list)
        shape = Shape.of(records)
        path = path_to_bids(shape, bid_columns)
        for depth, key in enumerate([*path, None]):
            for field in shape.fields(but=key):
                self._fields[".".join([*path[:depth], *field])].append((depth, field))
            check_columns(len(self._fields))
            if key is not None:
                self._descend(key)
                shape = shape.inner[key]
        super().__init__(list(self._fields), places[self._levels[0].of_rows])
        self.bytes_held = self.size * (200 + 70 * len(self.header))

    def _descend(self, key: str) -> None:
        """Give each member of the lists under this key a row."""
        last = self._levels[-1]
        lists = [_members(record.get(key)) for record in last.records]
        lengths = np.fromiter(map(len, lists), np.int64, len(lists))
        members = [member for each in lists for member in each]
        self._levels = [
            _Level(level.records, level.of_rows.repeat(lengths)) for level in self._levels
        ]
        for row, member in enumerate(members):
            if type(member) is not dict:
                members[row] = {}
                record = int(self._levels[0].of_rows[row])
                self._unreadable[record] = f"its {key!r} holds something that is not a record"
        self._levels.append(_Level(members, np.arange(len(members))))

    def cells(self, index: int, rows: Ints | None) -> "pd.Series[Any] | Cells":
        found: list[Any] = []
        for depth, path in self._fields[self.header[index]]:  # "a.b" may also be a key of its own
            level = self._levels[depth]
            chosen = level.of_rows if rows is None else level.of_rows[rows]
            values: list[Any] = [level.records[record] for record in chosen.tolist()]
            for key in path:
                values = [value.get(key) if type(value) is dict else None for value in values]
            found = [b if a is None else a for a, b in zip(found or values, values, strict=True)]
        return _column(found)

    def faults(self, used: Collection[int], ragged: bool) -> list[Fault]:
        record = self._levels[0].of_rows
        bad = np.isin(record, list(self._unreadable))
        return [(bad, lambda row: self._unreadable[int(record[row])])]

    def place(self, row: int) -> str:
        record = self._levels[0].of_rows
        first, end = np.searchsorted(record, [record[row], record[row] + 1])
        return super().place(row) + (f", item {row - first + 1}" if end - first > 1 else "")


def table_of_frame(frame: pd.DataFrame, bid_columns: Sequence[Column]) -> Table:
    """A DataFrame whose cells hold lists of bids, each a dictionary, is read as records."""
    first = frame.head(PREVIEW).to_numpy().flat
    has_lists = any(isinstance(cell, list | np.ndarray) for cell in first)
    if not (has_lists and path_to_bids(Shape.of(_records_of(frame.head(PREVIEW))), bid_columns)):
        return FrameTable(frame)
    return RecordsTable(_records_of(frame), np.arange(len(frame)), "row", bid_columns, {})


def _records_of(frame: pd.DataFrame) -> list[Record]:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [text_of(name) for name in frame.columns]
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    return [
        {n: c.tolist() if isinstance(c, np.ndarray) else c for n, c in zip(names, row, strict=True)}
        for row in rows
    ]


def _members(value: Any) -> list[Any]:
    if value is None or value == []:
        return [{}]
    return value if type(value) is list else [value]


def _column(values: list[Any]) -> "pd.Series[Any] | Cells":
    kinds = set(map(type, values))
    if kinds <= {int, float, type(None)}:
        with suppress(OverflowError):
            numbers = np.array(values, dtype=np.float64)
            if not (abs(numbers) >= 2**53).any():  # or else long ids would run together
                return pd.Series(numbers)
    if bool in kinds:  # Python takes True for 1
        values = [str(value) if type(value) is bool else value for value in values]
    return Cells.of(np.fromiter(values, dtype=object, count=len(values)))
