"""Rows that are no bids: repeated headers, totals, and remarks below the table."""

import re

import numpy as np

from auctions.errors import InputError
from auctions.logs.reading.layouts import Entries
from auctions.logs.reading.names import folded, looks_numeric
from auctions.logs.reading.table import Cells, Loaded, Problems, Table, count, quoted, text_of
from environments.checks import Ints

_TOTAL = re.compile(r"(?:(.+) )?(?:sub-?)?(?:totals?|sum|summe|gesamt|average):?", re.I)
#: What sets a sentence, a comment or a rule apart from most ids, each of which follows a zero.
_PROSE = re.compile(r" |\0[^\w\0]")


def leave_out_headers(
    table: Table, column: int, loaded: dict[int, Loaded], problems: Problems
) -> None:
    """Files that were joined end to end repeat their header."""
    cells, heading = loaded[column], table.header[column]
    if not table.has_header or not heading:
        return
    if isinstance(cells, Cells):
        names = {folded(name) for name in table.header if not looks_numeric(name)} - {""}
        named = [
            type(cell) is str
            and (cell == heading or not cell[:1].isdigit())
            and folded(cell) in names
            for cell in cells.distinct.tolist()
        ]
        found = np.array(named)[cells.codes]
        if looks_numeric(heading):
            found |= cells.where(lambda cell: text_of(cell) == heading)
    elif re.fullmatch(r"\d+(\.\d+)?", heading):  # bidders may be numbered
        names, found = set(), cells == float(heading)
        for index, other in loaded.items():
            if isinstance(other, Cells) and found.any():
                found &= (other.distinct == table.header[index])[other.codes]
    else:
        return
    for row in np.flatnonzero(found).tolist():
        texts = {index: folded(text_of(other[row])) for index, other in loaded.items()}
        if all(text == folded(table.header[index]) for index, text in texts.items()):
            problems.left_out[row] = not all(looks_numeric(table.header[i]) for i in texts)
        elif names.issuperset(texts.values()) and len(set(texts.values())) == len(texts):
            # Skipping this row alone would misread every row below it.
            raise InputError(
                f"{table.place(row)} repeats the header with its columns in another order; "
                "give all parts of the file the same order",
                "file",
            )
    if again := int(problems.left_out.sum()):
        table.notes.append(f"Skipped {count(again, 'repeated header')}.")


def flag_totals(labels: Cells, problems: Problems) -> None:
    """Rows labelled "Total", or "A7 Total" as a spreadsheet labels the subtotal of A7."""
    names = labels.distinct.tolist()
    if not _mentions_totals(names):
        return
    owners = {None, "grand", "sub", *map(str.casefold, names)}
    problems.flag(
        labels.where(
            lambda name: (found := _TOTAL.fullmatch(name.casefold())) and found[1] in owners
        ),
        lambda row: f"{quoted(labels[row])} looks like a row of totals",
    )


def flag_totals_as_bidders(entries: Entries, auction: Ints, problems: Problems) -> None:
    """Total may be a firm, unless its bid is the sum of its auction's other bids."""
    names = entries.bidder_names
    if entries.bidder is None or not _mentions_totals(list(names)):
        return
    labelled = np.array([*(bool(_TOTAL.fullmatch(name)) for name in names), False])[entries.bidder]
    sums = np.bincount(auction, np.where(labelled, 0, np.nan_to_num(entries.amount)))
    problems.flag(
        labelled & np.isclose(entries.amount, sums[auction]),
        lambda row: "it looks like a row of totals",
    )


def _mentions_totals(names: list[str]) -> bool:
    text = "\0".join(names).lower()
    return any(word in text for word in ("total", "sum", "gesamt", "average"))


def flag_remarks(ids: Cells, entries: Entries, problems: Problems) -> None:
    """A line such as "Exported by Ann" must not count as an auction in which nobody bid."""
    has_bids = np.zeros(len(ids.distinct), dtype=np.bool_)
    has_bids[ids.codes[entries.row][~np.isnan(entries.amount)]] = True

    def has_prose(names: list[str]) -> bool:
        return bool(_PROSE.search("\0" + "\0".join(names)))

    if has_prose(ids.distinct[~has_bids].tolist()) and not has_prose(
        ids.distinct[has_bids].tolist()
    ):
        problems.flag(
            ids.where(lambda name: has_prose([name])),
            lambda row: f"{quoted(ids[row])} looks like a remark, not an auction",
        )
