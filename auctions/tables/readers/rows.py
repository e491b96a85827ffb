"""The rows of a CSV file, with what Arrow does not tell: their lines and their numbers of cells."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from auctions.foundation.arrays import Ints, Mask

#: Arrow's own allocator reserves a gigabyte of addresses, and holds on to memory that was freed.
POOL = pa.system_memory_pool()

_QUOTE, _NEWLINE, _SPACE = b'"\n '
_CHUNK = 2**20


@dataclass(frozen=True)
class Rows:
    """Some rows of a file whose quotation marks are in the standard form of `quoting`."""

    delimiter: str
    #: Every row of the file with its line end. It is a view of the file's bytes.
    all_texts: pa.Array
    #: For each of these rows: its index in ``all_texts``, its first line, counted from 1, whether
    #: it runs over several lines, and how many cells it has.
    indices: NDArray[np.int32]
    lines: NDArray[np.int32]
    multiline: Mask
    widths: NDArray[np.int32]

    @classmethod
    def of(cls, data: bytes, delimiter: str) -> "Rows":
        line_ends = _line_ends(data)
        ends_row, widths = _row_ends_and_widths(data, delimiter)
        texts = view_as_texts(data, np.append(0, line_ends[ends_row]))
        lines = np.flatnonzero(np.append(True, ends_row)).astype(np.int32) + 1
        indices = np.arange(len(widths), dtype=np.int32)
        return cls(delimiter, texts, indices, lines[:-1], np.diff(lines) > 1, widths)

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, chosen: slice | Mask | Ints) -> "Rows":
        return replace(
            self,
            indices=self.indices[chosen],
            lines=self.lines[chosen],
            multiline=self.multiline[chosen],
            widths=self.widths[chosen],
        )

    def texts(self) -> pa.Array:
        if len(self) and (np.diff(self.indices) == 1).all():
            return self.all_texts.slice(self.indices[0], len(self))
        indices = pa.array(self.indices, memory_pool=POOL)
        return pc.take(self.all_texts, indices, memory_pool=POOL)

    def blank(self) -> Mask:
        """Which rows have nothing in any cell."""
        _, bounds, data = self.all_texts.buffers()
        first = np.frombuffer(data, np.uint8)[np.frombuffer(bounds, np.int64)[self.indices]]
        blank: Mask = (first <= _SPACE) | (first == _QUOTE) | (first == ord(self.delimiter))
        mark, cell = self._empty_cell_patterns()
        pattern = rf"^{cell}(?:{mark}{cell})*\n?$"
        found = pc.match_substring_regex(self[blank].texts(), pattern, memory_pool=POOL)
        blank[blank] = as_numpy(found, np.bool_)
        return blank

    def filled_widths(self) -> Ints:
        """How many cells each row has without the empty ones at its end. No row may be blank."""
        mark, cell = self._empty_cell_patterns()
        pattern = rf"(?P<end>(?:{mark}{cell})*)\n?$"
        found = pc.extract_regex(self.texts(), pattern, memory_pool=POOL)
        # A tab inside quotation marks is white space, even if it is also the delimiter.
        ends = pc.replace_substring_regex(found.field("end"), '"[^"]*"', "", memory_pool=POOL)
        empty = pc.count_substring(ends, self.delimiter, memory_pool=POOL)
        return np.asarray(self.widths - as_numpy(empty, np.int64))

    def _empty_cell_patterns(self) -> tuple[str, str]:
        """Regular expressions for the delimiter, and for a cell with only white space in it."""
        white = " \t\r".replace(self.delimiter, "")
        return re.escape(self.delimiter), rf'(?:"[\x01-\x20]*")?[{white}]*'


def view_as_texts(data: bytes, bounds: Ints) -> pa.Array:
    """The stretches of UTF-8 text between the ``bounds``, with no copy made."""
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(bounds) - 1, buffers)


def as_numpy(array: pa.Array, kind: type[np.generic]) -> NDArray[Any]:
    """A copy of an Arrow array that has no nulls."""
    if pa.types.is_boolean(array.type):  # NumPy cannot view Arrow's bits
        array = pc.cast(array, pa.uint8(), memory_pool=POOL)
    return np.array(array.to_numpy(), dtype=kind)


def _line_ends(data: bytes) -> Ints:
    """The position after each line."""
    every_byte = np.frombuffer(data, dtype=np.uint8)
    ends = [
        np.flatnonzero(every_byte[start : start + _CHUNK] == _NEWLINE) + (start + 1)
        for start in range(0, len(data), _CHUNK)
    ]
    if not data.endswith(b"\n"):
        ends.append(np.array([len(data)]))
    return np.concatenate(ends)


def _row_ends_and_widths(data: bytes, delimiter: str) -> tuple[Mask, NDArray[np.int32]]:
    """Which lines end a row, and the number of cells in each row."""
    text_bytes = bytes(set(range(256)) - {_QUOTE, _NEWLINE, ord(delimiter)})
    last_end = b"" if data.endswith(b"\n") else b"\n"
    marks = np.frombuffer(data.translate(None, text_bytes) + last_end, dtype=np.uint8)
    is_quote = marks == _QUOTE
    if is_quote.any():
        outside = ~(np.logical_xor.accumulate(is_quote) | is_quote)
        ends_row = outside[marks == _NEWLINE]
        marks = marks[outside]
    else:
        ends_row = np.ones(np.count_nonzero(marks == _NEWLINE), dtype=np.bool_)
    # Each mark that is left ends one cell.
    return ends_row, np.diff(np.flatnonzero(marks == _NEWLINE), prepend=-1).astype(np.int32)
