"""Rows that look like bids and are none: a total in place of a bidder, or a remark below."""

import re

import numpy as np

from auctions.foundation.arrays import Ints
from auctions.logs.layouts import Entries
from auctions.tables.cells import Cells, quoted
from auctions.tables.non_data_rows import TOTAL, mentions_totals
from auctions.tables.problems import Problems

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
        lambda row: "it looks like a row of totals",
    )


def flag_remarks(ids: Cells, entries: Entries, problems: Problems) -> None:
    """A line such as "Exported by Ann" must not count as an auction in which nobody bid."""
    is_bid = ~np.isnan(entries.amount)
    has_bids = np.zeros(len(ids.distinct), dtype=np.bool_)
    has_bids[ids.codes[entries.row if is_bid.all() else entries.row[is_bid]]] = True

    def has_prose(names: list[str]) -> bool:
        return bool(_PROSE.search("\0" + "\0".join(names)))

    if has_prose(ids.distinct[~has_bids].tolist()) and not has_prose(
        ids.distinct[has_bids].tolist()
    ):
        problems.flag(
            ids.where(lambda name: has_prose([name])),
            lambda row: f"{quoted(ids[row])} looks like a remark, not an auction",
        )
