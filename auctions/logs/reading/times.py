"""Cells to points in time. Only their order matters."""

import re
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from auctions.errors import InputError
from auctions.logs.reading.amounts import parse_amounts
from auctions.logs.reading.table import Cells, Loaded, quoted
from distributions.checks import Floats

_SHORT_DATE = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d),?(.*)", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?!\d)日?(.*)", re.ASCII)
_WITH_MONTH_NAME = re.compile(
    r"(?=.*\d\D+\d)(?=.*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))", re.I
)
_NUMBER = re.compile(r"\d+([.,]\d+)?", re.ASCII)


def parse_times(column: Loaded, order: str | None, place: Callable[[int], str]) -> Floats:
    """Numbers as they are, and dates as seconds; NaN where a cell is neither."""
    if not isinstance(column, Cells):
        return np.where(np.isfinite(column), column, np.nan)
    column = column.as_text()
    texts: list[str] = column.distinct.tolist()
    if 2 * sum(bool(_NUMBER.fullmatch(text)) for text in texts) >= sum(map(bool, texts)):
        mark = "," if any("," in text for text in texts) else "."
        return parse_amounts([column], mark, None, lambda _, row: place(row))[0].values

    short = {i: found for i, text in enumerate(texts) if (found := _SHORT_DATE.fullmatch(text))}
    if short and order is None:
        row = int(np.isin(column.codes, list(short)).argmax())
        order = _date_order(list(short.values()), f"{quoted(column[row])} at {place(row)}")
    spelled = []
    for i, text in enumerate(texts):
        if i in short:
            parts = dict(zip(order or "", short[i].group(1, 3, 4), strict=True))
            century = "" if len(parts["y"]) == 4 else "19" if int(parts["y"]) > 68 else "20"
            text = _iso(century + parts["y"].zfill(2), parts["m"], parts["d"], short[i][5])
        elif found := _YEAR_FIRST.fullmatch(text):
            text = _iso(*found.groups())
        elif not _WITH_MONTH_NAME.match(text) and not re.match(r"\d{8}T", text):
            text = ""  # a time of day alone, or a word such as "today", places nothing
        spelled.append(text)
    return _seconds(spelled)[column.codes]


def _iso(year: str, month: str, day: str, rest: str) -> str:
    # An impossible month must stay impossible, and not be swapped with the day.
    return f"{year}-{month:0>2}-{day:0>2}{rest}" if int(month) <= 12 else ""


def _date_order(dates: list[re.Match[str]], example: str) -> str:
    first, second, third = ({int(date[part]) for date in dates} for part in (1, 3, 4))
    day_first, month_first = max(first) > 12, max(second) > 12
    if not day_first and not month_first and all(date[2] == "." for date in dates):
        day_first = True  # nobody writes the month first with points
    maybe_year_first = max(third) <= 31 and len(first) < len(third)
    if maybe_year_first or (day_first == month_first and any(d[1] != d[3] for d in dates)):
        raise InputError(
            f"the date {example} can be read in more than one way; "
            "pass --date-order dmy, mdy or ymd",
            "date_order",
        )
    return "dmy" if day_first else "mdy"


def _seconds(texts: list[str]) -> Floats:
    seconds = np.full(len(texts), np.nan)
    cells = np.array(texts, dtype=object)
    for form in ("ISO8601", "mixed"):
        todo = np.isnan(seconds) & (cells != "")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            times = pd.to_datetime(pd.Series(cells[todo]), format=form, utc=True, errors="coerce")
        seconds[todo] = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
    return seconds
