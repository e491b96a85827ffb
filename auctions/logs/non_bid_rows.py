"""Rows that look like bids and are none: totals and remarks; and bids that look like none."""

import re

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Ints
from auctions.foundation.errors import InputError
from auctions.logs.layouts import Entries
from auctions.logs.roles import Roles
from auctions.logs.rows import TOTALS
from auctions.tables.amounts import readings
from auctions.tables.cells import Cells, as_cells, quoted
from auctions.tables.lookup import usual_by_tier
from auctions.tables.non_data_rows import TOTAL, mentions_totals
from auctions.tables.problems import Problems
from auctions.tables.table import Table

#: What sets a sentence, a comment or a rule apart from most ids, each of which follows a zero.
_PROSE = re.compile(r" |\0[^\w\0]")


def flag_totals_as_bidders(entries: Entries, auction: Ints, problems: Problems) -> None:
    """Total may be a firm, unless its bid is the sum of its auction's other bids."""
    names = entries.bidder_names
    if entries.bidder is None or not mentions_totals(list(names)):
        return
    labelled = np.array([*(bool(TOTAL.fullmatch(name)) for name in names), False])[entries.bidder]
    sums = np.bincount(auction, np.where(labelled, 0, np.nan_to_num(entries.amount)))
    problems.flag(
        labelled & np.isclose(entries.amount, sums[auction]),
        lambda row: TOTALS,
    )


def flag_unlabelled_totals(entries: Entries, auction: Ints, problems: Problems) -> None:
    """One unnamed bid may be the sum of its rivals' by chance, but not in most auctions."""
    unnamed = problems.good if entries.bidder is None else problems.good & (entries.bidder < 0)
    if not unnamed.any():
        return
    amount = np.where(problems.good, np.nan_to_num(entries.amount), 0)
    sums, sizes = np.bincount(auction, amount)[auction], np.bincount(auction, amount > 0)
    is_sum = unnamed & (amount > 0) & (abs(2 * amount - sums) <= 1e-9 * sums)
    sure = np.count_nonzero(is_sum & (sizes > 2)[auction])
    if sure >= max(5, 0.8 * np.count_nonzero(sizes > 2)):
        is_sum[is_sum] = ~pd.Index(auction[is_sum]).duplicated(keep="last")
        problems.flag(is_sum, lambda row: TOTALS)


def refuse_bids_elsewhere(table: Table, roles: Roles, entries: Entries, problems: Problems) -> None:
    """If a field was renamed in some records, their bids would pass for auctions without any."""
    empty = np.isnan(entries.amount) & problems.good
    if not table.is_sparse or not empty.any():
        return
    whole, dotted = usual_by_tier(table, "bid", {*roles.texts, *roles.numbers, *roles.ignored})
    rivals = [column for tier in (*whole, *dotted) for column in tier]
    for column, cells in table.load(rivals, []).items():
        filled = as_cells(cells).as_text().where(readings) & problems.good
        if filled.any() and not (filled & ~empty).any():
            raise InputError(
                f"{table.place(int(filled.argmax()))} has {table.header[column]!r} where others "
                f"have {table.header[roles.bids[0]]!r}; give all bids one name, or if that is no "
                f"bid, pass --ignore {table.header[column]}",
                "bid",
            )


def flag_remarks(ids: Cells, entries: Entries, problems: Problems) -> None:
    """A line such as "Exported by Ann" must not count as an auction in which nobody bid."""
    is_bid = ~np.isnan(entries.amount)
    if is_bid.all() and np.array_equal(entries.row, np.arange(len(ids.codes))):
        return
    has_bids = np.zeros(len(ids.distinct), dtype=np.bool_)
    has_bids[ids.codes[entries.row[is_bid]]] = True

    def has_prose(names: list[str]) -> bool:
        return bool(_PROSE.search("\0" + "\0".join(names)))

    if has_prose(ids.distinct[~has_bids].tolist()) and not has_prose(
        ids.distinct[has_bids].tolist()
    ):
        problems.flag(
            ids.where(lambda name: has_prose([name])),
            lambda row: f"{quoted(ids[row])} looks like a remark, not an auction",
        )
