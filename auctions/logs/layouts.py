"""From the rows of any layout to one flat list of bids."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from auctions.foundation.arrays import Floats, Ints, Mask
from auctions.logs.lists import split_lists
from auctions.logs.roles import Roles
from auctions.tables.amounts import MISSING, Amounts, parse_amounts
from auctions.tables.cells import Cells, Loaded, as_cells
from auctions.tables.options import LogFormat
from auctions.tables.problems import Problems
from auctions.tables.table import Table

#: What sites write in place of a bidder's name.
_UNNAMED = MISSING | {"private", "anonymous", "unknown", "hidden", "masked", "redacted", "#n/a"}


@dataclass(frozen=True)
class Entries:
    """Each bid with its row and its bidder, who is -1 if unnamed. Empty bids are NaN."""

    row: Ints
    amount: Floats
    #: None where the log has no bidders at all.
    bidder: Ints | None
    bidder_names: Sequence[str]
    #: By row.
    floor: Floats | None
    #: The currency signs found, each with the rows of its cells.
    currencies: list[tuple[Ints, Cells]]


def is_unnamed(name: str) -> bool:
    if name in ("Na", "Nan"):  # given names, which no program writes for a gap
        return False
    return name.casefold() in _UNNAMED or not name.strip("*?•")


def flatten(
    table: Table,
    roles: Roles,
    loaded: dict[int, Loaded],
    options: LogFormat,
    problems: Problems,
    marks: dict[str, str] | None = None,
) -> Entries:
    """``marks`` is as for `parse_amounts`."""
    all_rows = np.arange(table.size)
    bidders = None if roles.bidder is None else as_cells(loaded[roles.bidder])
    if roles.layout == "list":
        rows, bids, bidders = split_lists(
            as_cells(loaded[roles.bids[0]]), bidders, options.decimal, problems, roles.list_signs
        )
        columns: list[tuple[Ints, Loaded]] = [(rows, bids)]
    else:
        columns = [(all_rows, loaded[column]) for column in roles.bids]
    bid_columns = len(columns)
    if roles.floor is not None:
        columns.append((all_rows, loaded[roles.floor]))

    amounts = parse_amounts(
        [cells for _, cells in columns],
        options.decimal,
        table.delimiter,
        lambda column, entry: table.place(columns[column][0][entry]),
        marks=marks,
    )
    for position, ((rows, _), column) in enumerate(zip(columns, amounts, strict=True)):
        _flag(problems, rows, column, roles.noun if position < bid_columns else "floor")
    floor = amounts[-1].values if roles.floor is not None else None
    currencies = [
        (rows, column.currency)
        for (rows, _), column in zip(columns, amounts, strict=True)
        if column.currency is not None
    ]

    if roles.layout == "wide":
        grid = np.column_stack([column.values for column in amounts[:bid_columns]])
        row, bidder = np.nonzero(~np.isnan(grid))
        # Columns such as "first bid, second bid" are ranks, and a reserve for a rank would cheat.
        steps = np.diff(grid, axis=1)
        ranked = (steps < 0).sum() >= 20 and not (steps > 0).any()
        ranked |= (steps > 0).sum() >= 20 and not (steps < 0).any()
        if roles.slots or ranked:
            table.notes.append(
                "Each bid column holds the bids of different bidders, so none gets a reserve of "
                "her own. For that, give a row for each bid."
            )
            return Entries(row, grid[row, bidder], None, [], floor, currencies)
        names = [table.header[column] for column in roles.bids]
        names = [
            name if name and names.count(name) == 1 else f"{name} (column {column + 1})".strip()
            for name, column in zip(names, roles.bids, strict=True)
        ]
        return Entries(row, grid[row, bidder], bidder, names, floor, currencies)
    if bidders is None:
        return Entries(columns[0][0], amounts[0].values, None, [], floor, currencies)
    bidders = bidders.as_text()
    codes = np.where(bidders.where(is_unnamed), -1, bidders.codes)
    if roles.layout == "list":
        lacking = np.zeros(len(all_rows), dtype=np.bool_)
        lacking[columns[0][0][np.isnan(amounts[0].values) & (codes >= 0)]] = True
        problems.flag(lacking, lambda row: "a listed bidder's bid is missing")
    return Entries(
        columns[0][0], amounts[0].values, codes, bidders.distinct.tolist(), floor, currencies
    )


def _flag(problems: Problems, rows: Ints, column: Amounts, what: str) -> None:
    if column.bad.any():
        bad: Mask = np.zeros(len(problems.bad), dtype=np.bool_)
        bad[rows[column.bad]] = True
        problems.flag(
            bad, lambda row: column.fault(int((column.bad & (rows == row)).argmax()), what)
        )
