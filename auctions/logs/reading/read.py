"""Read a log of bids, or one column of values."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from auctions.errors import InputError
from auctions.logs.bidlog import BidLog, Rows, grouped
from auctions.logs.reading.amounts import currency_name, parse_amounts
from auctions.logs.reading.columns import Roles, find_roles, locate
from auctions.logs.reading.formats import Source, open_table
from auctions.logs.reading.layouts import Entries, as_cells, flatten
from auctions.logs.reading.options import Column, LogFormat
from auctions.logs.reading.remarks import remarks
from auctions.logs.reading.table import Cells, Loaded, Problems, Table, count, quoted
from auctions.logs.reading.times import parse_times
from distributions.checks import Floats
from environments.checks import Ints

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|average)\b:?", re.I)


def read_log(source: Source, format: LogFormat | None = None, **options: Any) -> BidLog:
    """Read bids from a path, from ``-`` for standard input, or from a DataFrame.

    ``options`` are the fields of `LogFormat`. Each bidder counts once in an auction, at her highest
    bid. The unnamed bids of one auction count as one bidder, so that nobody competes with herself.
    The order of the rows changes nothing.
    """
    form = LogFormat(**(vars(format) if format else {}) | options)
    table = _open(source, form)
    roles = find_roles(table, form)
    texts = [*roles.auction, roles.bidder, roles.by, roles.currency]
    numbers = [roles.floor, roles.time, roles.price]
    (texts if roles.layout == "list" else numbers).extend(roles.bids)
    loaded = table.load(*([c for c in columns if c is not None] for columns in (texts, numbers)))

    problems = Problems(table)
    _leave_out_headers(table, roles.bids[0], loaded, problems)
    table.flag_misshapen(problems, ragged=roles.layout == "wide")
    group = Cells(np.zeros(len(table.places), dtype=np.int64), np.array(["all"], dtype=object))
    if roles.by is not None:
        group = as_cells(loaded[roles.by]).as_text()
    ids = _auction_ids(table, roles, loaded, problems)
    entries = flatten(table, roles, loaded, form, problems)
    time = None
    if roles.time is not None:
        cells = loaded[roles.time]
        time = parse_times(cells, form.date_order, table.place)
        problems.flag(
            np.isnan(time), lambda row: f"the time {quoted(cells[row])} is not a date or a number"
        )
    signs = entries.currencies.copy()
    if roles.currency is not None:
        signs.append((np.arange(len(table.places)), as_cells(loaded[roles.currency]).as_text()))
    _check_currencies(table, signs, group, form.currency, problems)

    auction = ids.codes
    if roles.by is not None:
        auction = pd.factorize(ids.codes * len(group.distinct) + group.codes)[0]
    if roles.layout == "long":
        _flag_empty_bids(entries, auction, problems)
    else:
        _refuse_repeats(table, roles, ids, auction, problems)
    skipped = problems.settle(form.skip_bad_rows)
    if not (problems.good[entries.row] & ~np.isnan(entries.amount)).any():
        raise InputError(" ".join(["the log has no bids that can be used.", *table.notes]), "file")

    kept = problems.good[entries.row] & ~np.isnan(entries.amount)
    rows = Rows(
        good=problems.good,
        auction=auction,
        auction_id=ids.codes,
        auction_names=ids.distinct,
        group=group.codes,
        group_names=group.distinct,
        floor=entries.floor,
        time=time,
        bid_row=entries.row[kept],
        amount=entries.amount[kept],
        bidder=None if entries.bidder is None else entries.bidder[kept],
        bidder_names=entries.bidder_names,
    )
    groups = grouped(rows)
    notes = table.notes + remarks(table, roles, loaded, rows, groups, form)
    return BidLog(groups, tuple(notes), len(table.places), skipped)


def read_values(source: Source, column: Column | None, form: LogFormat) -> tuple[Floats, list[str]]:
    """The amounts in one column, and notes on how they were read."""
    table = _open(source, replace(form, bid=column))
    if column is None and len(table.header) > 1:
        raise InputError(
            f"the file has the columns {table.header[:30]}; name one as column", "column"
        )
    try:
        index = 0 if column is None else locate(table, column, "column")
    except InputError as error:
        raise InputError(
            str(error).replace("--column: ", "").replace("--column", "column ="), "column"
        ) from None
    loaded, problems = table.load([], [index]), Problems(table)
    _leave_out_headers(table, index, loaded, problems)
    table.flag_misshapen(problems, ragged=False)
    (amounts,) = parse_amounts(
        [loaded[index]], form.decimal, table.delimiter, lambda _, row: table.place(row)
    )
    problems.flag(amounts.bad, lambda row: amounts.fault(row, "value"))
    problems.flag(np.isnan(amounts.values), lambda row: "the value is missing")
    if amounts.currency is not None:
        everyone = np.arange(len(table.places))
        one_group = Cells(np.zeros_like(everyone), np.array(["all"], dtype=object))
        _check_currencies(table, [(everyone, amounts.currency)], one_group, form.currency, problems)
    problems.settle(form.skip_bad_rows)
    return amounts.values[problems.good], table.notes


def _open(source: Source, form: LogFormat) -> Table:
    table = open_table(source, form)
    if len(table.places) == 0:
        raise InputError("the file has no rows below its header; give one with bids", "file")
    return table


def _leave_out_headers(
    table: Table, column: int, loaded: dict[int, Loaded], problems: Problems
) -> None:
    """Files that were joined end to end repeat their header."""
    cells = loaded[column]
    if not table.has_header or not isinstance(cells, Cells) or not table.header[column]:
        return
    again = np.ones(len(table.places), dtype=np.bool_)
    for index, other in loaded.items():
        if isinstance(other, Cells) and again.any():
            texts = other.as_text()
            again &= np.isin(texts.distinct, [table.header[index], "\ufeff" + table.header[index]])[
                texts.codes
            ]
    if again.any():
        problems.left_out |= again
        table.notes.append(f"Skipped {count(int(again.sum()), 'repeated header')}.")


def _auction_ids(
    table: Table, roles: Roles, loaded: dict[int, Loaded], problems: Problems
) -> Cells:
    if not roles.auction:
        names = np.array(
            [f"at {table.unit} {place}" for place in table.places.tolist()], dtype=object
        )
        return Cells(np.arange(len(names)), names)
    columns = [as_cells(loaded[column]).as_text() for column in roles.auction]
    for column in columns:
        problems.flag((column.distinct == "")[column.codes], lambda row: "the auction is missing")
    ids = columns[0]
    for column in columns[1:]:
        codes, pairs = pd.factorize(ids.codes * len(column.distinct) + column.codes)
        left, right = np.divmod(pairs, len(column.distinct))
        ids = Cells(codes, ids.distinct[left] + " / " + column.distinct[right])
    last = np.arange(len(ids.codes)) >= len(ids.codes) - 3
    for row in np.flatnonzero(last).tolist():
        last[row] = bool(_TOTAL.fullmatch(ids[row]))
    problems.flag(last, lambda row: f"{quoted(ids[row])} looks like a row of totals")
    return ids


def _check_currencies(
    table: Table,
    signs: list[tuple[Ints, Cells]],
    group: Cells,
    wanted: str | None,
    problems: Problems,
) -> None:
    """Amounts in different currencies must not be added up."""
    if wanted is not None and not signs:
        raise InputError("the log names no currency; leave out --currency", "currency")
    found = []
    for rows, cells in signs:
        names = np.array([currency_name(sign) for sign in cells.distinct], dtype=object)
        named = (names != "")[cells.codes] & problems.good[rows]
        found.append(
            pd.DataFrame({"row": rows[named], "sign": pd.Categorical(names)[cells.codes[named]]})
        )
    if not found:
        return
    frame = pd.concat(found)
    if wanted is not None:
        others = np.unique(frame.row[frame.sign != currency_name(wanted)])
        problems.left_out[others] = True
        table.notes.append(
            f"Left out {count(len(others), 'row')} in other currencies than {wanted}."
        )
        return
    frame["group"] = group.codes[frame.row]
    firsts = frame.drop_duplicates(["group", "sign"])
    mixed = firsts[firsts.duplicated("group", keep=False)].sort_values(["group", "row"])
    if len(mixed):
        (row, sign, _), (other_row, other, _) = mixed.head(2).to_numpy()
        raise InputError(
            f"the currencies are mixed: {sign} at {table.place(row)} and {other} at "
            f"{table.place(other_row)}; convert them, or keep one with --currency {sign}",
            "currency",
        )


def _flag_empty_bids(entries: Entries, auction: Ints, problems: Problems) -> None:
    """A row with no bidder and no bid stands for an auction in which nobody bid."""
    empty = np.isnan(entries.amount) & problems.good
    if empty.any():
        has_bids = np.zeros(auction.max() + 1, dtype=np.bool_)
        has_bids[auction[~empty]] = True
        named = False if entries.bidder is None else entries.bidder >= 0
        problems.flag(empty & (has_bids[auction] | named), lambda row: "the bid is missing")


def _refuse_repeats(
    table: Table, roles: Roles, ids: Cells, auction: Ints, problems: Problems
) -> None:
    rows = np.flatnonzero(problems.good)
    again = rows[pd.Index(auction[rows]).duplicated()]
    if again.size:
        raise InputError(
            f"{table.place(again[0])}: the auction {quoted(ids[again[0]])} has a second row, but "
            f"the {roles.layout} layout has one for each auction; if each row is a bid, name its "
            "column with --bid and pass --layout long",
            "layout",
        )
