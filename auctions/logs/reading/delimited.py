"""CSV and its relatives.

pandas parses the cells. It tells neither which line a row came from nor that a row is short, so
one pass over the bytes finds that out first.
"""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from auctions.errors import InputError
from auctions.files import as_utf8
from auctions.logs.reading.amounts import readings
from auctions.logs.reading.names import is_usual
from auctions.logs.reading.options import LogFormat
from auctions.logs.reading.table import PREVIEW, Cells, Loaded, Problems, Table, check_size
from environments.jit import kernel

_QUOTE, _NEWLINE, _RETURN, _SPACE, _TAB = b'"\n\r \t'
_ROWS_AT_ONCE = 1_000_000


class DelimitedTable(Table):
    unit = "line"

    def __init__(self, data: bytes, options: LogFormat, lone_column: bool = False) -> None:
        super().__init__()
        data, guess = as_utf8(data, options.encoding)
        data = data.rstrip(b"\0")  # padding up to a block's size
        if (zero := data.find(b"\0")) >= 0:
            line = data.count(b"\n", 0, zero) + 1
            raise InputError(
                f"line {line} has a zero byte, so this is not a text file, or a damaged one; "
                "give CSV, TSV, gzip, xlsx or Parquet",
                "file",
            )
        if not data.isascii():  # files that were joined end to end keep their marks
            data = data.replace(b"\n" + codecs.BOM_UTF8, b"\n")
        if guess:
            self.notes.append(
                f"The file is not UTF-8, and was read as {guess}. If names look wrong, "
                "give its code page with --encoding."
            )
        data = data.removesuffix(b"\x1a")
        if b"\r" in data and re.search(rb"\r(?!\n)", data):
            data = re.sub(rb"\r*\n|\r", b"\n", data)
        if declared := re.match(rb'"?sep=([ -~\t])"?(?=\r?\n)', data):  # as Excel writes it
            data = data[declared.end() :]
        head = data[: 2**20].decode(errors="ignore")
        self.delimiter: str = options.delimiter or (
            declared[1].decode() if declared else _find_delimiter(head, options, lone_column)
        )
        self._data, self._decimal = data, options.decimal

        most = data.count(b"\n") + 1
        check_size(most, 1)
        bytes_ = np.frombuffer(data, dtype=np.uint8)
        shapes, broken = _row_shapes(bytes_, ord(self.delimiter), most)
        if broken:
            raise InputError(
                f"line {broken}: a quotation mark opens a cell and is not closed; remove it", "row"
            )
        rows = _first_rows(head, self.delimiter)
        if not shapes[:, 3].any():
            raise InputError("the file is empty; give one with a row for each bid", "file")
        if not any(map(any, rows)):
            raise InputError(f"found no table in the first {PREVIEW} lines; shorten them", "file")
        first, has_header = self.name_columns(rows, options), self.has_header
        self.preview = [row for row in rows[first + has_header :] if any(row)]
        self._start = int(shapes[first, 0])
        body = shapes[first + has_header :]
        self._bounds = np.append(body[:, 0], len(data))
        self._spanning = np.flatnonzero(
            np.diff(body[:, 1], append=most + 1 - data.endswith(b"\n")) > 1
        )
        self._kept = body[:, 3] > 0
        self.places, self._widths, self._filled = (body[self._kept, i] for i in (1, 2, 3))

    def flag_misshapen(self, problems: Problems, ragged: bool) -> None:
        width, widths = len(self.header), self._widths
        usual = np.bincount(widths).argmax()
        long = (self._filled > width) | ((widths > width) & (widths != usual))
        short = (widths < width) & (widths > 1)
        # Some programs leave out the empty cells at the end of a row, but then many rows are short.
        cut_off = short[-1] and short.sum() == 1 and not self._data.endswith(b"\n")
        many = short.sum() >= max(2, len(widths) / 20)
        if not cut_off and (ragged or many or self._ends_blank(short)):
            short[:] = False
        problems.flag(
            self._swallowing(),
            lambda row: "a stray quotation mark joins it to the row on the next line",
        )
        problems.flag(
            long | short,
            lambda row: (
                f"it has {widths[row]} cells where the table has {width} columns"
                + f" (a cell with {self.delimiter!r} in it needs quotation marks)" * bool(long[row])
            ),
        )

    def _swallowing(self) -> NDArray[np.bool_]:
        """Rows of several lines of which each would be a whole row, as ditto marks cause."""
        found = np.zeros(len(self._kept), dtype=np.bool_)
        mark, between = self.delimiter.encode(), len(self.header) - 1
        for row in self._spanning.tolist():
            lines = self._data[self._bounds[row] : self._bounds[row + 1]].splitlines()
            found[row] = between > 1 and all(line.count(mark) == between for line in lines)
        return found[self._kept]

    def _ends_blank(self, short: NDArray[np.bool_]) -> bool:
        """Whether the cells that short rows lack are empty in some whole row too."""
        whole = self._filled[self._widths >= len(self.header)]
        return bool(short.any() and whole.size and whole.min() <= self._widths[short].min())

    def load(self, texts: Collection[int], numbers: Collection[int]) -> dict[int, Loaded]:
        check_size(len(self.places), len({*texts, *numbers}))
        plain = {index for index in numbers if index not in texts and self._is_plain(index)}
        try:
            return self._parse({*texts, *numbers}, plain)
        except ValueError:  # a cell further down is not a plain number after all
            return self._parse({*texts, *numbers}, set())

    def _is_plain(self, index: int) -> bool:
        """Whether a column begins with numbers in which a point can only be a decimal point."""
        cells = self.column(index)
        if self._decimal == "," or not all(re.fullmatch(r"\d+(\.\d+)?", cell) for cell in cells):
            return False
        proof = any(re.search(r"\.(\d\d?|\d{4,})$", cell) for cell in cells)
        return bool(cells) and (self.delimiter == "," or proof)

    def _parse(self, columns: set[int], plain: set[int]) -> dict[int, Loaded]:
        # pandas takes the number of columns from the first row, so it is given a whole one.
        top = self.delimiter.join(["x"] * len(self.header)).encode() + b"\n"
        source = io.BytesIO(self._data if self.has_header else top + self._data[self._start :])
        source.seek(self._start if self.has_header else 0)
        parts: dict[int, list[Any]] = {index: [] for index in columns}
        blanks: dict[Any, list[str]] = {index: [""] for index in plain}
        with pd.read_csv(
            source,
            sep=self.delimiter,
            header=0,
            names=range(len(self.header)),
            index_col=False,
            usecols=sorted(columns),
            dtype={index: np.float64 if index in plain else object for index in columns},
            keep_default_na=False,
            na_values=blanks,
            skip_blank_lines=False,
            skipinitialspace=True,
            chunksize=_ROWS_AT_ONCE,
        ) as chunks:
            for chunk in chunks:
                for index in columns:
                    column = chunk[index].to_numpy()
                    parts[index].append(column if index in plain else Cells.of(column))
        return {index: self._joined(parts.pop(index)) for index in columns}

    def _joined(self, parts: list[Any]) -> Loaded:
        if not isinstance(parts[0], Cells):
            return self._without_blanks(np.concatenate(parts))
        if len(parts) == 1:
            return Cells(self._without_blanks(parts[0].codes), parts[0].distinct)
        merged = Cells.of(np.concatenate([part.distinct for part in parts]))
        starts = np.cumsum([0, *(len(part.distinct) for part in parts)])
        codes = [
            merged.codes[part.codes + start] for part, start in zip(parts, starts, strict=False)
        ]
        return Cells(self._without_blanks(np.concatenate(codes)), merged.distinct)

    def _without_blanks(self, column: NDArray[Any]) -> NDArray[Any]:
        if self._kept[len(column) :].any() or len(column) > len(self._kept):
            raise InputError("the rows cannot be told apart; check the quotation marks", "file")
        return column if self._kept.all() else column[self._kept[: len(column)]]


def _first_rows(head: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for row in itertools.islice(reader, PREVIEW):
            rows.append([cell.strip() for cell in row])
    except csv.Error:  # a huge cell; the rows before it are enough
        pass
    return rows


def _find_delimiter(head: str, options: LogFormat, lone_column: bool) -> str:
    """The character that splits out most known names, or else the most rows of one width."""

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [row for row in _first_rows(head, delimiter) if len(row) > 1]
        names = max((sum(map(is_usual, row[:50])) for row in rows[:20]), default=0)
        return names, max(Counter(map(len, rows)).values(), default=0)

    first_line, *lines = [line.strip() for line in head.lstrip().split("\n", PREVIEW)[:PREVIEW]]
    # In a tie a comma comes last, since it may well be a decimal comma. But the marks inside a
    # list of bids come after the one that ends the auction's id.
    marks = "\t;|,"
    best = max(sorted(marks, key=first_line.find) if options.layout == "list" else marks, key=fit)
    undivided = not re.search(r"[,;\t|]", first_line)
    amounts = lone_column and all(readings(line) for line in lines if line)
    if (amounts and (undivided or options.decimal == ",") and best == ",") or (
        undivided and is_usual(first_line) and not fit(best)[0]
    ):
        return "\t"  # a single column, whose commas can only be inside numbers or lists
    return best if fit(best)[1] else ","


@kernel
def _row_shapes(data: NDArray[np.uint8], delimiter: int, most: int) -> tuple[NDArray[Any], int]:
    """For each row: its first byte, its line, its cells, and its cells up to the last filled one.

    Also the line of a quotation mark that swallows the lines after it, or 0.
    """
    shapes = np.zeros((most, 4), dtype=np.int32)
    rows, line, position, size = 0, 1, 0, len(data)
    while position < size:
        shapes[rows, 0], shapes[rows, 1] = position, line
        cells, filled, fresh = 1, 0, True
        while position < size and data[position] != _NEWLINE:
            byte = data[position]
            position += 1
            if byte == delimiter:
                cells, fresh = cells + 1, True
            elif byte == _QUOTE and fresh:
                opened, fresh = line, False
                while True:
                    if position == size:
                        return shapes[:rows], opened
                    byte = data[position]
                    position += 1
                    if byte == _QUOTE:
                        if position == size or data[position] != _QUOTE:
                            break
                        position += 1
                    line += byte == _NEWLINE
                    filled = cells if byte > _SPACE else filled
                after = data[position] if position < size else _NEWLINE
                if line > opened and after != delimiter and after != _NEWLINE and after != _RETURN:
                    return shapes[:rows], opened
            elif byte != _SPACE:
                fresh = False
                filled = cells if byte != _RETURN and byte != _TAB else filled
        shapes[rows, 2], shapes[rows, 3] = cells, filled
        rows, line, position = rows + 1, line + 1, position + 1
    return shapes[:rows], 0
