"""Stata's .dta files, by pandas. Rows are counted from 1, as Stata counts observations."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from auctions.tables.options import LogFormat
from auctions.tables.readers import part
from auctions.tables.readers.frames import FrameTable
from auctions.tables.readers.part import Part
from auctions.tables.sources import OpenFile
from auctions.tables.streams import by_library
from auctions.tables.table import Table

_SAME_LABELS = "Some values share a label, so all columns were read as their codes."


def stata_parts(file: OpenFile, form: LogFormat) -> Iterator[Part]:
    with (
        file.seekable("a Stata file") as stored,
        by_library("this is not a readable Stata file"),
        pd.read_stata(stored, iterator=True, compression=None) as reader,
    ):
        labels = reader.value_labels().values()
        has_labels = all(len(set(each.values())) == len(each) for each in labels)
        size = max(1, 4 * part.PIECE_ROWS // max(len(reader.variable_labels()), 4))
        first = 1
        while (frame := _next_rows(reader, size, has_labels)) is not None:
            yield Part([partial(_table, frame, first, has_labels)], file.share_of(stored.tell()))
            first += len(frame)
            if len(frame) < size:
                break


def _next_rows(reader: Any, size: int, has_labels: bool) -> pd.DataFrame | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the order of labels, which does not matter here
        try:
            frame: pd.DataFrame = reader.read(size, convert_categoricals=has_labels)
        except StopIteration:
            return None
    return frame


def _table(frame: pd.DataFrame, first: int, has_labels: bool) -> Table:
    table = FrameTable(frame, first)
    table.notes += [] if has_labels else [_SAME_LABELS]
    return table
