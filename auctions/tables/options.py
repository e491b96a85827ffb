"""How to read a log, where the file leaves that open."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from auctions.foundation.errors import InputError
from auctions.foundation.validation import flag, one_of, whole
from auctions.foundation.workers import MAX_WORKERS, refuse_both

#: A column's name, or its number counted from 1.
Column = str | int


@dataclass(frozen=True, kw_only=True)
class LogFormat:
    """How to read a log of bids. What is not given is found from the file.

    Each field is also a keyword of `read_log` and a flag of ``auctions reserves``. Name a column by
    its heading, in any case and spacing, or by its number counted from 1.

    Attributes
    ----------
    auction
        The column, or the columns together, that tell one auction from another.
    bidder, bid
        The columns of who bid, and how much. Several ``bid`` columns are one for each bidder.
    by
        A column by which to group the auctions.
    floor
        The column of the reserve that was in force. It may differ from bidder to bidder.
    no_floor
        No reserve was in force, whatever a column looks like.
    where
        Keep only some rows: ``"status=won,lost"``, ``"status!=late"``, a list of such texts, or a
        dictionary of the values to keep in each column.
    ignore
        The columns that say nothing on how the auctions ran, whatever they look like.
    procurement
        The lowest bid wins. Each bidder then counts at her lowest, and ``floor`` is the ceiling.
    scale
        The column of an appraisal or estimate, of which reserves are to be multiples.
    feature
        The columns, known before each auction, on which reserves may depend.
    count
        The column of the number of bidders, where only the winner or the price is logged.
    time
        The column of when an auction took place.
    layout
        ``long`` has a row for each bid. ``wide`` and ``list`` have a row for each auction, with a
        column for each bidder or with all bids in one cell.
    header
        Whether the file has a row of names.
    delimiter, decimal, encoding
        The character between cells, the decimal mark, and the name of the text encoding.
    currency
        Keep only the rows in this currency, and count the others.
    date_order
        ``dmy``, ``mdy`` or ``ymd``, for dates such as 01/02/03.
    sheet
        The sheet of a workbook, or the table of a z-Tree file.
    skip_bad_rows
        Skip and count the rows that cannot be read, in place of refusing the file.
    sample
        Keep at most this many whole auctions of each group, chosen by a hash of their ids. A log
        of over 30 million rows is sampled unasked.
    workers, scheduler
        Read on this many processes, or on the Dask cluster at this address. The result is the same.

    Examples
    --------
    A log with unusual headings, decimal commas and a bid that came too late:

    >>> import pandas as pd
    >>> import auctions as au
    >>> frame = pd.DataFrame(
    ...     [[1, "ann", "7,50", "ok"], [1, "bob", "9,25", "ok"], [1, "eve", "12,00", "late"]],
    ...     columns=["Los", "Bieter", "Gebot", "Status"],
    ... )
    >>> form = au.LogFormat(auction="Los", bidder="Bieter", bid=3, where="Status!=late")
    >>> au.read_log(frame, form).groups[0].amount.tolist()
    [9.25, 7.5]
    """

    auction: Column | Sequence[Column] | None = None
    bidder: Column | None = None
    bid: Column | Sequence[Column] | None = None
    by: Column | None = None
    floor: Column | None = None
    time: Column | None = None
    layout: Literal["long", "wide", "list"] | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    currency: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    sheet: str | None = None
    skip_bad_rows: bool = False
    no_floor: bool = False
    where: str | Sequence[str] | Mapping[Column, Any] | None = None
    ignore: Column | Sequence[Column] | None = None
    procurement: bool = False
    scale: Column | None = None
    feature: Column | Sequence[Column] | None = None
    count: Column | None = None
    sample: int | None = None
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        flag("procurement", self.procurement)
        for field, most in (("sample", math.inf), ("workers", MAX_WORKERS)):
            if getattr(self, field) is not None:
                object.__setattr__(self, field, whole(field, getattr(self, field), 1, most))
        if not isinstance(self.scheduler, str | None):
            raise InputError("give the scheduler's address, such as tcp://host:8786", "scheduler")
        refuse_both(self.workers, self.scheduler)
        for role in ("scale", "count"):
            if len(self.named(role)) > 1:
                raise InputError(f"--{role} takes one column", role)
        if flag("no_floor", self.no_floor) and self.floor is not None:
            raise InputError("--floor names a floor, and --no-floor denies it; give one", "floor")
        for field, choices in (
            ("layout", ("long", "wide", "list")),
            ("decimal", (".", ",")),
            ("date_order", ("dmy", "mdy", "ymd")),
        ):
            if getattr(self, field) is not None:
                one_of(field, getattr(self, field), choices)
        if self.delimiter in ("tab", "\\t"):
            object.__setattr__(self, "delimiter", "\t")
        mark = self.delimiter
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise InputError(f"delimiter must be one character, or tab, not {mark!r}", "delimiter")

    def named(self, role: str) -> list[Column]:
        """The columns that were given for a role."""
        given = getattr(self, role)
        if given is None:
            return []
        return (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )

    def all_names(self) -> list[str]:
        roles = ("auction", "bidder", "bid", "by", "floor", "time", "scale", "feature", "count")
        return [str(column) for role in roles for column in self.named(role)]

    def highest_number(self) -> int:
        """Of the columns that were given by number, or 0."""
        numbers = [name for name in self.all_names() if name.isdecimal() and len(name) < 10]
        return max(map(int, numbers), default=0)


class ColumnFormat(LogFormat):
    """For a file that may well be a single column of amounts."""
