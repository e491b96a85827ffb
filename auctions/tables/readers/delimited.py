"""CSV and its relatives."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.errors import InputError
from auctions.tables import limits
from auctions.tables.cells import Loaded
from auctions.tables.options import LogFormat
from auctions.tables.readers.dialect import Dialect, dialect_of
from auctions.tables.readers.part import Part
from auctions.tables.readers.quoting import OpenQuoteError, whole_rows, with_standard_quotes
from auctions.tables.readers.rows import POOL, Rows
from auctions.tables.readers.splitting import load_columns
from auctions.tables.readers.text import Block, blocks_of
from auctions.tables.sources import OpenFile
from auctions.tables.table import Fault, Table


def delimited_parts(file: OpenFile, form: LogFormat) -> Iterator[Part]:
    dialect, rest = None, b""
    for block in blocks_of(file.stream, form.encoding):
        if is_first := dialect is None:
            block, dialect = dialect_of(block, form)
        assert dialect is not None
        line = block.first_line - rest.count(b"\n")
        data, rest = whole_rows(rest + block.data, dialect.delimiter.encode())
        if rest and (block.is_last or len(rest) > limits.MAX_LINE_MEGABYTES * limits.MEGABYTE):
            raise _open_quote(rest, dialect.delimiter, line + data.count(b"\n"))
        piece = partial(
            DelimitedTable, replace(block, data=data, first_line=line), dialect, is_first
        )
        yield Part([piece], file.share_read)


def _open_quote(rows: bytes, delimiter: str, line: int) -> InputError:
    try:
        with_standard_quotes(rows, delimiter.encode())
    except OpenQuoteError as error:
        line += rows.count(b"\n", 0, error.position)
    return InputError(
        f"line {line}: a quotation mark opens a cell and is not closed; remove it", "row"
    )


class DelimitedTable(Table):
    """A block of a text file, with a row on each line unless a quoted cell has a line break."""

    unit = "line"
    delimiter: str

    def __init__(self, block: Block, dialect: Dialect, is_first: bool) -> None:
        super().__init__()
        heading = dialect.heading
        self.header, self.has_header = heading.names, heading.has_header
        self.delimiter, self._dialect = dialect.delimiter, dialect
        self.notes += [*block.notes, *heading.notes]
        self._ends_inside_line = not block.data.endswith(b"\n")
        rows = Rows.of(block.data or b"\n", self.delimiter)[heading.rows if is_first else 0 :]
        blank = rows.blank()
        self._rows = rows[~blank] if blank.any() else rows
        self.bytes_held = len(block.data) + 30 * len(rows)
        self._places = self._rows.lines + np.int64(block.first_line - 1)

    @property
    def places(self) -> Ints:
        return self._places

    @cached_property
    def preview(self) -> list[list[str]]:
        return self._dialect.preview

    def faults(self, used: Collection[int], ragged: bool) -> list[Fault]:
        if not self.size:
            return []
        width, widths = len(self.header), self._rows.widths
        long = widths > width
        if long.any():
            # Empty cells past the last column do no harm if most rows have as many.
            usual = long & (widths == np.bincount(widths).argmax())
            long[usual] = self._rows[usual].filled_widths() > width
        short = (widths < width) & (widths > 1)
        # Some programs leave out the empty cells at the end of a row, but then many rows are short.
        cut_off = short[-1] and short.sum() == 1 and self._ends_inside_line
        many = short.sum() >= max(2, len(widths) / 20)
        if not cut_off and (ragged or many or self._ends_blank(short)):
            short[:] = False

        def wrong_width(row: int) -> str:
            reason = f"it has {widths[row]} cells where the table has {width} columns"
            if long[row]:
                reason += f" (a cell with {self.delimiter!r} in it needs quotation marks)"
            return reason

        joined = "a stray quotation mark joins it to the row on the next line"
        return [(self._joined_by_quotes(), lambda row: joined), (long | short, wrong_width)]

    def release(self) -> None:
        del self._rows
        POOL.release_unused()

    def _joined_by_quotes(self) -> Mask:
        """Rows of several lines of which each would be a whole row, as ditto marks cause."""
        found = self._rows.multiline.copy()
        mark = self.delimiter.encode()
        between = len(self.header) - 1
        found[found] = [
            between > 1 and all(line.count(mark) == between for line in text.encode().splitlines())
            for text in self._rows[found].texts().to_pylist()
        ]
        return found

    def _ends_blank(self, short: Mask) -> bool:
        """Whether the cells that short rows lack are empty in some whole row too."""
        if not short.any():
            return False
        whole = self._rows[self._rows.widths >= len(self.header)]
        return bool((whole.filled_widths() <= self._rows.widths[short].min()).any())

    def load(
        self, texts: Collection[int], numbers: Collection[int], rows: Ints | None = None
    ) -> dict[int, Loaded]:
        wanted = {*texts, *numbers}
        plain = {index for index in numbers if index not in texts and self._is_plain(index)}
        chosen = self._rows if rows is None else self._rows[rows]
        return load_columns(chosen, wanted, plain)

    def _is_plain(self, index: int) -> bool:
        """Whether a column begins with numbers in which a point can only be a decimal point."""
        cells = self.column(index)
        if self._dialect.decimal == "," or not all(
            re.fullmatch(r"\d+(\.\d+)?", cell) for cell in cells
        ):
            return False
        proof = any(re.search(r"\.(\d\d?|\d{4,})$", cell) for cell in cells)
        return bool(cells) and (self.delimiter == "," or proof)
