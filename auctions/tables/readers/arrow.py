"""Columns of Arrow, in which the fields of a struct are dotted columns."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from auctions.foundation.arrays import Ints
from auctions.tables import limits
from auctions.tables.cells import Cells
from auctions.tables.hashing import Hashes, hash_array
from auctions.tables.options import Column
from auctions.tables.readers.frames import TypedTable
from auctions.tables.readers.nesting import Path, Shape, path_to_bids
from auctions.tables.readers.records import RecordsTable
from auctions.tables.streams import by_library
from auctions.tables.table import Table


@dataclass(frozen=True)
class Field:
    path: Path
    #: How many columns before it have the same name.
    namesakes: int = 0

    @property
    def name(self) -> str:
        return ".".join(self.path)

    def of(self, data: Any) -> Any:
        """Its array in a batch or a table."""
        array = data.column(data.schema.get_all_field_indices(self.path[0])[self.namesakes])
        return pc.struct_field(array, list(self.path[1:])) if self.path[1:] else array


def fields_of(schema: pa.Schema) -> list[Field]:
    """As in a DataFrame, the named columns of an index come first, and the others are none."""
    limits.check_columns(len(schema))
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    seen: dict[str, int] = {}
    fields = []
    for column in sorted(schema, key=lambda column: column.name not in index):
        seen[column.name] = seen.get(column.name, -1) + 1
        if not (column.name in index and column.name.startswith("__index_level_")):
            fields += [Field(path, seen[column.name]) for path in _paths(column, ())]
    limits.check_columns(len(fields))
    return fields


def _paths(column: pa.Field, above: Path) -> Iterator[Path]:
    if len(above) == limits.MAX_DEPTH:
        raise limits.too_deep(f"the column {above[0]!r}")
    if pa.types.is_struct(column.type):
        for inner in column.type:
            yield from _paths(inner, (*above, column.name))
    else:
        yield (*above, column.name)


def has_lists_of_bids(schema: pa.Schema, bid_columns: Sequence[Column]) -> bool:
    """Whether its rows must be read as nested records."""
    return bool(path_to_bids(Shape.of([_example(pa.struct(schema), 0)]), bid_columns))


def _example(kind: pa.DataType, depth: int) -> Any:
    if depth > 2 * limits.MAX_DEPTH:
        raise limits.too_deep("a column")
    if pa.types.is_struct(kind):
        return {inner.name: _example(inner.type, depth + 1) for inner in kind}
    is_list = pa.types.is_list(kind) or pa.types.is_large_list(kind)
    return [_example(kind.value_type, depth + 1)] if is_list else 0


def records_table(data: Any, first: int, bid_columns: Sequence[Column]) -> Table:
    return RecordsTable(data.to_pylist(), first + np.arange(len(data)), "row", bid_columns, {})


class ArrowTable(TypedTable):
    """Rows are counted from ``first``. Those with nothing in any column are not among them."""

    def __init__(self, fields: list[Field], first: int, size: int, begins_null: bool) -> None:
        self._fields = fields
        self._filled = self._filled_rows(size) if begins_null else None
        places = np.arange(first, first + size) if self._filled is None else first + self._filled
        super().__init__([field.name.strip() for field in fields], places)

    @abstractmethod
    def arrays(self, field: Field, rows: Ints | None, coded: bool) -> list[pa.Array]:
        """A column in stretches. ``coded`` asks that a repeated text be held only once."""

    def cells(self, index: int, rows: Ints | None) -> "pd.Series[Any] | Cells":
        if self._filled is not None:
            rows = self._filled if rows is None else self._filled[rows]
        arrays = self.arrays(self._fields[index], rows, coded=True)
        if not arrays:
            return Cells.repeated("", 0)
        if not pa.types.is_dictionary(arrays[0].type):
            return _series(pa.chunked_array(arrays))
        if pa.types.is_primitive(arrays[0].type.value_type):
            return _series(pa.chunked_array([array.dictionary_decode() for array in arrays]))
        return Cells.joined([_coded_cells(array) for array in arrays])

    def hashes(self, index: int) -> Hashes:
        arrays = self.arrays(self._fields[index], self._filled, coded=False)
        found = [hashes for array in arrays if (hashes := hash_array(array)) is not None]
        return np.concatenate(found) if 0 < len(found) == len(arrays) else super().hashes(index)

    def _filled_rows(self, size: int) -> Ints | None:
        empty = np.arange(size)
        for field in self._fields:
            nulls = [
                array.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
                for array in self.arrays(field, empty, coded=True)
            ]
            if not nulls or not (empty := empty[np.concatenate(nulls)]).size:
                return None
        return np.setdiff1d(np.arange(size), empty)


def _series(array: Any) -> "pd.Series[Any]":
    """Integers with gaps must not become floats, which would run long ids together."""
    series: pd.Series[Any] = array.to_pandas(integer_object_nulls=True)
    return series


def _coded_cells(array: pa.Array) -> Cells:
    """Only the texts that these rows have become objects of Python."""
    indices = array.indices.cast(pa.int64()).fill_null(-1).to_numpy()
    codes, used = pd.factorize(indices)
    texts = array.dictionary.take(pa.array(used, mask=used < 0))
    cells = Cells.of(texts.to_numpy(zero_copy_only=False))
    return Cells(cells.codes[codes], cells.distinct)


class _HeldTable(ArrowTable):
    def __init__(self, data: pa.Table) -> None:
        self._data = data
        fields = fields_of(data.schema)
        super().__init__(fields, 0, len(data), bool(fields and fields[0].of(data).null_count))

    def arrays(self, field: Field, rows: Ints | None, coded: bool) -> list[pa.Array]:
        column = field.of(self._data)
        if pa.types.is_string_view(column.type):  # few of Arrow's functions take these
            column = column.cast(pa.large_string())
        return list((column if rows is None else column.take(rows)).chunks)


def table_of_arrow(data: Any, bid_columns: Sequence[Column]) -> Table:
    """From anything that hands its columns over to Arrow, as Polars does."""
    with by_library("this table cannot be handed to Arrow", "leave out columns of unusual types"):
        if type(data).__module__.startswith("polars."):  # Arrow lacks the widest integers of Polars
            wide = {name: str for name, kind in data.schema.items() if str(kind).endswith("Int128")}
            data = data.cast(wide).to_arrow()
        held = pa.table(data)
    if has_lists_of_bids(held.schema, bid_columns):
        return records_table(held, 0, bid_columns)
    return _HeldTable(held)
