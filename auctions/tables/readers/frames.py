"""Tables whose cells have types, such as a DataFrame."""

from abc import abstractmethod
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Ints
from auctions.tables.cells import Cells, Loaded, text_of
from auctions.tables.table import Table


class TypedTable(Table):
    def __init__(self, header: list[str], places: Ints) -> None:
        super().__init__()
        self.header, self._places = header, places

    @property
    def places(self) -> Ints:
        return self._places

    @abstractmethod
    def cells(self, index: int, rows: Ints | None) -> "pd.Series[Any] | Cells":
        """One column, in all rows or in some."""

    def load(
        self, texts: Collection[int], numbers: Collection[int], rows: Ints | None = None
    ) -> dict[int, Loaded]:
        return {i: _loaded(self.cells(i, rows), i in texts) for i in {*texts, *numbers}}


def _loaded(column: "pd.Series[Any] | Cells", is_text: bool) -> Loaded:
    if isinstance(column, Cells):
        return column
    if is_text or column.dtype.kind not in "iuf":
        return Cells.of(column)
    values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    if str(column.dtype).lower() == "float32":  # or else 5.1 becomes 5.0999999
        distinct, codes = np.unique(values.astype(np.float32), return_inverse=True)
        values = distinct.astype(str).astype(np.float64)[codes]
    return values


class FrameTable(TypedTable):
    """A DataFrame, whose rows are counted from ``first``."""

    def __init__(self, frame: pd.DataFrame, first: int = 0) -> None:
        if isinstance(frame.columns, pd.MultiIndex):  # a pivot, with the bidders on the last level
            names = [next(filter(None, map(text_of, name[::-1])), "") for name in frame.columns]
            frame = frame.set_axis(names, axis="columns")
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        places = np.arange(len(frame))
        if len(frame.columns) and frame.iloc[:, 0].hasnans:
            places = np.flatnonzero(frame.notna().any(axis="columns"))
            frame = frame.iloc[places]
        super().__init__([text_of(name) for name in frame.columns], places + first)
        self._frame = frame

    def cells(self, index: int, rows: Ints | None) -> "pd.Series[Any]":
        column = self._frame.iloc[:, index]
        return column if rows is None else column.iloc[rows]
