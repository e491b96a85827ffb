"""Parquet, a column and a batch of rows at a time."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa

from auctions.foundation.arrays import Ints
from auctions.tables import limits
from auctions.tables.cells import Cells
from auctions.tables.options import LogFormat
from auctions.tables.readers import part
from auctions.tables.readers.arrow import (
    ArrowTable,
    Field,
    fields_of,
    has_lists_of_bids,
    records_table,
)
from auctions.tables.readers.frames import FrameTable
from auctions.tables.readers.part import Part
from auctions.tables.sources import OpenFile
from auctions.tables.streams import by_library

_DAMAGED = "this is not a readable Parquet file"
#: A batch has at most this many rows, and about this many bytes.
_BATCH_ROWS, _BATCH_BYTES = 2**18, 32 * limits.MEGABYTE
_NESTED_BATCH_ROWS = 2**14


def _open(where: Any, **options: Any) -> Any:
    from pyarrow.parquet import ParquetFile  # slow to load, and seldom needed

    source = pa.OSFile(where) if isinstance(where, str) else pa.BufferReader(where)
    return ParquetFile(source, buffer_size=limits.MEGABYTE, pre_buffer=False, **options)


def parquet_parts(file: OpenFile, form: LogFormat) -> Iterator[Part]:
    where = file.for_seeking("Parquet")
    bids = form.named("bid")
    with by_library(_DAMAGED):
        opened = _open(where)
        schema, about = opened.schema_arrow, opened.metadata
        if _needs_pandas(schema):
            yield Part([partial(FrameTable, _whole_frame(opened))], is_portable=False)
        elif has_lists_of_bids(schema, bids):
            first = 0
            for batch in opened.iter_batches(_NESTED_BATCH_ROWS, use_threads=False):
                yield Part([partial(records_table, batch, first, bids)], first / about.num_rows)
                first += len(batch)
        else:
            yield from _flat_parts(where, about, fields_of(schema))


def _needs_pandas(schema: pa.Schema) -> bool:
    """Whether pandas wrote a pivot, or an index that is only described, as "0 to 99"."""
    about = schema.pandas_metadata or {}
    counted = [each for each in about.get("index_columns", []) if isinstance(each, dict)]
    return len(about.get("column_indexes", [])) > 1 or any(each["name"] for each in counted)


def _whole_frame(opened: Any) -> Any:
    about = opened.metadata
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    size = max(size, about.num_rows * about.num_columns)
    limits.check_whole(size, "a pivot or a frame with a named range as index", "reset its index")
    return opened.read().to_pandas(integer_object_nulls=True)


def _flat_parts(where: Any, about: Any, fields: list[Field]) -> Iterator[Part]:
    """Small row groups join into one piece, and a large one is cut into several."""
    sizes = [about.row_group(group).num_rows for group in range(about.num_row_groups)]
    runs: list[list[int]] = [[]]
    rows = 0
    for group, size in enumerate(sizes):
        if rows and rows + size > part.PIECE_ROWS:
            runs.append([])
            rows = 0
        runs[-1].append(group)
        rows += size
    first = 0
    for run in runs:
        groups, rows = _RowGroups(where, about, run), sum(sizes[group] for group in run)
        pieces = [
            partial(_Piece, groups, fields, first, start, min(start + part.PIECE_ROWS, rows))
            for start in range(0, max(rows, 1), part.PIECE_ROWS)
        ]
        first += rows
        yield Part(pieces, first / max(about.num_rows, 1), isinstance(where, str), True)


class _RowGroups:
    """Arrow reads a row group only from its top. So a column goes on where it left off."""

    def __init__(self, where: Any, about: Any, groups: list[int]) -> None:
        self._where, self._about, self._groups = where, about, groups
        self._rows = sum(about.row_group(group).num_rows for group in groups)
        self._leaves = {about.schema.column(i).path: i for i in range(about.num_columns)}
        #: For each column: its next row, the rest of its last batch, and the batches to come.
        self._cursors: dict[tuple[Field, bool], tuple[int, list[pa.Array], Iterator[pa.Array]]] = {}

    def stretches(
        self, field: Field, coded: bool, start: int, stop: int
    ) -> Iterator[tuple[int, pa.Array]]:
        """The column from row ``start`` to ``stop``, with the first row of each stretch."""
        cursor = self._cursors.pop((field, coded), None)
        if cursor is None or cursor[0] > start:
            cursor = 0, [], self._batches(field, coded)
        row, rest, batches = cursor
        while row < stop:
            batch = rest.pop() if rest else next(batches)
            if row + len(batch) > stop:
                batch, rest = batch[: stop - row], [batch[stop - row :]]
            if row + len(batch) > start:
                yield max(row, start), batch[max(start - row, 0) :]
            row += len(batch)
        if row < self._rows:
            self._cursors[field, coded] = row, rest, batches

    def has_nulls(self, field: Field) -> bool:
        found = [chunk.statistics for chunk in self._chunks(field)]
        return not found or any(each is None or each.null_count != 0 for each in found)

    def _chunks(self, field: Field) -> list[Any]:
        """What the file says of a column in each row group; nothing for a column of lists."""
        leaf = self._leaves.get(field.name)
        groups = [] if leaf is None else self._groups
        return [self._about.row_group(group).column(leaf) for group in groups]

    def _batches(self, field: Field, coded: bool) -> Iterator[pa.Array]:
        chunks = self._chunks(field)
        row_bytes = sum(chunk.total_uncompressed_size for chunk in chunks) / max(self._rows, 1)
        # A text that is stored once for many rows must not be copied for each.
        can_code = all(
            chunk.physical_type == "BYTE_ARRAY" and "DELTA" not in " ".join(chunk.encodings)
            for chunk in chunks
        )
        names = [field.name] if chunks and can_code and (coded or row_bytes < 2) else None
        # How much memory other texts and lists will take is not known beforehand.
        is_known = names or (chunks and chunks[0].physical_type != "BYTE_ARRAY")
        most = _BATCH_ROWS if is_known else _NESTED_BATCH_ROWS
        size = min(most, int(_BATCH_BYTES / max(row_bytes, 1)) + 1)
        opened = _open(self._where, metadata=self._about, read_dictionary=names)
        batches = opened.iter_batches(size, self._groups, [field.name], use_threads=False)
        return map(field.of, batches)


class _Piece(ArrowTable):
    def __init__(
        self, groups: _RowGroups, fields: list[Field], first: int, start: int, stop: int
    ) -> None:
        self._groups, self._start, self._stop = groups, start, stop
        with by_library(_DAMAGED):
            begins_null = bool(fields) and groups.has_nulls(fields[0])
        super().__init__(fields, first + start, stop - start, begins_null)

    def arrays(self, field: Field, rows: Ints | None, coded: bool) -> list[pa.Array]:
        start, stop = self._start, self._stop
        if rows is not None:
            rows = rows + start
            stop = int(rows[-1]) + 1 if len(rows) else 0
        arrays = []
        with by_library(_DAMAGED):
            for first, array in self._groups.stretches(field, coded, start, stop):
                if rows is not None:
                    low, high = rows.searchsorted([first, first + len(array)])
                    array = array.take(rows[low:high] - first)
                if len(array):
                    arrays.append(array)
        return arrays

    def cells(self, index: int, rows: Ints | None) -> "pd.Series[Any] | Cells":
        with by_library(f"the column {self.header[index]!r} cannot be read", "export it as text"):
            return super().cells(index, rows)
