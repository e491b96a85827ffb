"""Rows to columns of text or of numbers, by Arrow's CSV reader."""

import codecs
import re
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from auctions.foundation.arrays import Floats
from auctions.tables.cells import Cells, Loaded
from auctions.tables.readers.rows import POOL, Rows, as_numpy

#: Arrow is given this many rows or this many cells at a time, whichever is less.
BATCH_ROWS, BATCH_CELLS = 2**17, 2**23
#: For a column of plain strings, Arrow would set aside as much memory as the whole batch takes.
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())


def load_columns(rows: Rows, wanted: Collection[int], plain: Collection[int]) -> dict[int, Loaded]:
    """The ``wanted`` columns. Those in ``plain`` come as numbers if all cells are such as 12.5.

    Spaces at the start of a cell are dropped. Past the end of a row, cells are empty.
    """
    if not wanted or not len(rows):
        return dict.fromkeys(wanted, Cells.of(np.array([], dtype=object)))
    columns = {index: _Column(len(rows)) for index in sorted(wanted)}
    usual_width = int(np.bincount(rows.widths).argmax())
    width = max(usual_width, max(wanted) + 1)
    size = max(1, min(BATCH_ROWS, BATCH_CELLS // width))
    for start in range(0, len(rows), size):
        batch = _split(rows[start : start + size], width, list(columns))
        for column, cells in zip(columns.values(), batch.columns, strict=True):
            for chunk in cells.chunks:
                column.append(chunk)
    return {index: columns.pop(index).loaded(index in plain) for index in sorted(wanted)}


class _Column:
    """The distinct cells of each batch, one batch after another, and each row's index in them."""

    def __init__(self, rows: int) -> None:
        self._codes: NDArray[np.int32] = np.empty(rows, dtype=np.int32)
        self._batches: list[pa.Array] = []
        self._rows = self._cells = 0

    def append(self, chunk: pa.Array) -> None:
        self._codes[self._rows : self._rows + len(chunk)] = chunk.indices.to_numpy() + self._cells
        self._batches.append(pc.ascii_ltrim(chunk.dictionary, " ", memory_pool=POOL))
        self._rows += len(chunk)
        self._cells += len(chunk.dictionary)

    def loaded(self, plain: bool) -> Loaded:
        cells = pa.concat_arrays(self._batches, memory_pool=POOL)
        if plain and (numbers := _plain_numbers(cells)) is not None:
            return numbers[self._codes]
        merged = pc.dictionary_encode(cells, memory_pool=POOL)
        codes = as_numpy(merged.indices, np.int64)[self._codes]
        return Cells(codes, merged.dictionary.to_numpy(zero_copy_only=False))


def _split(rows: Rows, width: int, columns: list[int]) -> pa.Table:
    stream = pa.BufferOutputStream(memory_pool=POOL)
    stream.write(codecs.BOM_UTF8)  # Arrow drops one, which must not be part of the first cell
    stream.write(_of_one_width(rows, width))
    text = stream.getvalue()
    names = [str(index) for index in columns]
    return pyarrow.csv.read_csv(
        pa.BufferReader(text),
        pyarrow.csv.ReadOptions(
            column_names=[str(index) for index in range(width)],
            block_size=text.size,  # a row may not be longer than a block
            use_threads=False,
        ),
        pyarrow.csv.ParseOptions(
            delimiter=rows.delimiter, newlines_in_values=True, ignore_empty_lines=False
        ),
        pyarrow.csv.ConvertOptions(
            include_columns=names, column_types=dict.fromkeys(names, _CODED_TEXT), check_utf8=False
        ),
        memory_pool=POOL,
    )


def _of_one_width(rows: Rows, width: int) -> pa.Buffer | bytes:
    """The rows' text, with short rows padded and long ones cut, since Arrow refuses both."""
    texts = rows.texts()
    misfits = np.flatnonzero(rows.widths != width)
    if not misfits.size:
        _, bounds, data = texts.buffers()
        begin, end = np.frombuffer(bounds, np.int64)[[texts.offset, texts.offset + len(texts)]]
        return data[begin:end]
    mark = re.escape(rows.delimiter)
    cell = rf'(?:(?:"[^"]*+")+|[^"{mark}]*+)'
    first_cells = re.compile(rf"{cell}(?:{mark}{cell}){{{width - 1}}}")
    fitted: list[str] = texts.to_numpy(zero_copy_only=False).tolist()
    for row, cells in zip(misfits.tolist(), rows.widths[misfits].tolist(), strict=True):
        if cells < width:
            fitted[row] = fitted[row].rstrip("\r\n") + rows.delimiter * (width - cells) + "\n"
        else:
            kept = first_cells.match(fitted[row])
            assert kept is not None
            fitted[row] = kept[0] + "\r\n"
    return "".join(fitted).encode()


def _plain_numbers(cells: pa.Array) -> Floats | None:
    """NaN for an empty cell. None if some cell has more than digits and a point after a digit."""
    _, bounds, data = cells.buffers()
    offsets = np.frombuffer(bounds, np.int32, count=len(cells) + 1)
    text = data.to_pybytes()[: offsets[-1]]
    filled = np.diff(offsets) > 0
    first_bytes = np.frombuffer(text, np.uint8)[offsets[:-1][filled]]
    if text.translate(None, b"0123456789.") or (first_bytes == ord(".")).any():
        return None
    if not filled.all():
        cells = pc.filter(cells, pa.array(filled, memory_pool=POOL), memory_pool=POOL)
    numbers = np.full(len(filled), np.nan)
    try:
        numbers[filled] = pc.cast(cells, pa.float64(), memory_pool=POOL).to_numpy()
    except pa.ArrowInvalid:  # a cell has two points
        return None
    return numbers
