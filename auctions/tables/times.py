"""Cells to points in time. Only their order matters."""

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Floats
from auctions.foundation.errors import InputError
from auctions.tables.amounts import parse_amounts
from auctions.tables.cells import Cells, Loaded, quoted

_SHORT_DATE = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d),?(.*)", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)(?!\d)日?(.*)", re.ASCII)
_WITH_MONTH_NAME = re.compile(
    r"(?=.*\d\D+\d)(?=.*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec))", re.I
)
_NUMBER = re.compile(r"\d+([.,]\d+)?", re.ASCII)
_NOT_ISO = re.compile(r"\0(?!\d{4}-\d\d-\d\d(?:[T ][\d:.+\-Z]+)?\0|\Z)", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.I)
_CLOCK = re.compile(r"\d\d?:\d\d.*?(?= \d{4}$|$)")
_ZONE = re.compile(r"(?<=[\dMm]) ?(?:(?:GMT|UTC) ?([-+])(\d\d?):?(\d\d)?| ([A-Z]{3,4})\b)")
#: Hours from UTC. Only the order of times matters, so a log in one zone cannot be misread.
_OFFSETS = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_OFFSETS |= {"BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11}


def parse_times(column: Loaded, order: str | None, place: Callable[[int], str]) -> Floats:
    """Numbers as they are, and dates as seconds; NaN where a cell is neither."""
    if not isinstance(column, Cells):
        return _numbers(np.where(np.isfinite(column), column, np.nan), order, place)
    column = column.as_text()
    texts: list[str] = column.distinct.tolist()
    if not _NOT_ISO.search("\0".join(["", *texts, ""])):
        return _seconds(texts, ["ISO8601"])[column.codes]
    if 2 * sum(bool(_NUMBER.fullmatch(text)) for text in texts) >= sum(map(bool, texts)):
        mark = "," if any("," in text for text in texts) else "."
        (numbers,) = parse_amounts([column], mark, None, lambda _, row: place(row))
        return _numbers(numbers.values, order, place)

    texts = [_ZONE.sub(_offset, _WEEKDAY.sub("", text)) for text in texts]
    short = {i: found for i, text in enumerate(texts) if (found := _SHORT_DATE.fullmatch(text))}
    if short and order is None:
        row = int(np.isin(column.codes, list(short)).argmax())
        order = _date_order(list(short.values()), f"{quoted(column[row])} at {place(row)}")
    spelled = []
    for i, text in enumerate(texts):
        if i in short:
            parts = dict(zip(order or "", short[i].group(1, 3, 4), strict=True))
            century = ""
            if len(parts["y"]) < 4:
                century = "19" if int(parts["y"]) > 68 else "20"
            text = _iso(century + parts["y"].zfill(2), parts["m"], parts["d"], short[i][5])
        elif found := _YEAR_FIRST.fullmatch(text):
            text = _iso(*found.groups())
        elif re.fullmatch(r"\d{4}-\d\d|\d{8}T.*", text):
            pass
        elif not _WITH_MONTH_NAME.match(_CLOCK.sub("", text)):
            text = ""  # a time of day, a day with no year or a word such as "today" places nothing
        spelled.append(text)
    return _seconds(spelled, ["ISO8601", "mixed"])[column.codes]


def _offset(zone: re.Match[str]) -> str:
    """A zone as a plain offset. dateutil drops most names, and takes GMT+2 for two hours west."""
    sign, hours, minutes, name = zone.groups()
    if name is None:
        return f" {sign}{hours:0>2}{minutes or '00'}"
    return f" {_OFFSETS[name]:+03}00" if name in _OFFSETS else zone[0]


def _numbers(values: Floats, order: str | None, place: Callable[[int], str]) -> Floats:
    """Numbers sort as they are, except dates such as 13022024, which end with the year."""
    known = values[~np.isnan(values)]
    if not known.size or known.min() < 1_011_900 or known.max() > 31_129_999 or order == "ymd":
        return values
    first, second, year = known // 10**6, known // 10**4 % 100, known % 10**4
    if not ((abs(year - 2000) < 100) & (second >= 1) & (np.minimum(first, second) <= 12)).all():
        return values
    column = Cells.of(values)
    digits = [f"{value:08.0f}" if value != "" else "" for value in column.distinct]
    dates = [f"{text[:2]}/{text[2:4]}/{text[4:]}" for text in digits]
    return parse_times(Cells(column.codes, np.array(dates, dtype=object)), order, place)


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


def _seconds(texts: list[str], forms: list[str]) -> Floats:
    seconds = np.full(len(texts), np.nan)
    cells = np.array(texts, dtype=object)
    for form in forms:
        todo = np.isnan(seconds) & (cells != "")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            times = pd.to_datetime(pd.Series(cells[todo]), format=form, utc=True, errors="coerce")
        # Nanoseconds cannot hold placeholders such as 9999-12-31.
        instants = times.dt.tz_localize(None).to_numpy().astype("datetime64[us]")
        seconds[todo] = (instants - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    for i in np.flatnonzero(np.isnan(seconds) & (cells != "")):  # pandas 2 ends at the year 2262
        with suppress(ValueError):
            instant = datetime.fromisoformat(cells[i])
            seconds[i] = instant.replace(tzinfo=instant.tzinfo or UTC).timestamp()
    return seconds
