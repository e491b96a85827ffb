"""Open a log of any kind as a table. The kind is told from the bytes, not from the name."""

import importlib
import io
import warnings
import zipfile
from typing import Any

import numpy as np
import pandas as pd

from auctions.errors import InputError, one_of
from auctions.files import FilePath, read_bytes, too_large
from auctions.logs.reading.delimited import DelimitedTable
from auctions.logs.reading.names import find_header, is_usual
from auctions.logs.reading.options import LogFormat
from auctions.logs.reading.table import PREVIEW, FrameTable, Table, check_size, text_of

#: The largest log, counted after decompression.
MAX_LOG_BYTES = 2**30

Source = FilePath | pd.DataFrame


def open_table(source: Source, options: LogFormat) -> Table:
    if isinstance(source, pd.DataFrame):
        return FrameTable(source)
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"give a log as a path or a DataFrame, not {type(source).__name__}", "log")
    data = read_bytes(source, MAX_LOG_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or a locked Excel file; save it as xlsx or CSV", "file")
    if not data.startswith((b"PAR1", b"PK\x03\x04")):
        return DelimitedTable(data, options)
    kind, reader = ("Parquet", _parquet) if data.startswith(b"PAR1") else ("xlsx", _workbook)
    try:
        return reader(data, options)
    except InputError:
        raise
    except Exception as error:  # each library has many errors of its own for a damaged file
        raise InputError(
            f"{source} is not a readable {kind} file ({error}); save it again", "file"
        ) from None


def require(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{extra} files need the {extra} extra; "
            f"in the project's folder run: pip install '.[{extra}]'",
            "file",
        ) from None


def _parquet(data: bytes, options: LogFormat) -> Table:
    file = require("pyarrow.parquet", "parquet").ParquetFile(io.BytesIO(data))
    about = file.metadata
    check_size(about.num_rows, about.num_columns)
    if sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)) > MAX_LOG_BYTES:
        raise too_large("the Parquet file, unpacked,", MAX_LOG_BYTES)
    # Integers with gaps must not become floats, which would run long ids together.
    return FrameTable(file.read().to_pandas(integer_object_nulls=True))


def _workbook(data: bytes, options: LogFormat) -> Table:
    if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_LOG_BYTES:
        raise too_large("the workbook, unpacked,", MAX_LOG_BYTES)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles, which do not matter here
        book = require("openpyxl", "xlsx").load_workbook(
            io.BytesIO(data), read_only=True, data_only=True
        )
        sheet = _choose_sheet(book, options.sheet)
        rows = list(sheet.iter_rows(values_only=True))
    texts = [[text_of(cell) for cell in row] for row in rows[:PREVIEW]]
    first, has_header = find_header(texts, options.all_names(), options.header)
    kept = [i for i in range(first + has_header, len(rows)) if any(map(text_of, rows[i]))]
    width = max(map(len, rows))
    check_size(len(kept), width)
    frame = pd.DataFrame([rows[i] for i in kept], dtype=object).reindex(columns=range(width))
    table = FrameTable(frame, np.array(kept, dtype=np.int64) + 1)
    names = texts[first] + [""] * (width - len(texts[first]))
    table.name_columns(names, has_header, sum(map(any, texts[:first])))
    if len(book.worksheets) > 1 and options.sheet is None:
        table.notes.append(f"Read the sheet {sheet.title!r}; --sheet chooses another.")
    return table


def _choose_sheet(book: Any, name: str | None) -> Any:
    tops = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
        rows = sheet.iter_rows(max_row=PREVIEW, values_only=True)
        if top := [[text_of(cell) for cell in row] for row in rows if any(map(text_of, row))]:
            tops[sheet.title] = top
    if not tops:
        raise InputError("the workbook is empty; give one with a row for each bid", "file")
    if name is not None:
        return book[one_of("sheet", name, tops)]
    likely = [
        title for title, top in tops.items() if any(sum(map(is_usual, row)) >= 2 for row in top)
    ] or list(tops)
    if len(likely) > 1:
        raise InputError(
            f"the sheets {likely} may each be the log; choose one with --sheet", "sheet"
        )
    return book[likely[0]]
