"""From the rows of any layout to one flat list of bids."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from auctions.logs.reading.amounts import MISSING, Amounts, parse_amounts
from auctions.logs.reading.columns import Roles
from auctions.logs.reading.options import LogFormat
from auctions.logs.reading.table import Cells, Loaded, Problems, Table, text_of
from distributions.checks import Floats
from environments.checks import Ints, Mask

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
    return name.casefold() in _UNNAMED or not name.strip("*?•")


def flatten(
    table: Table, roles: Roles, loaded: dict[int, Loaded], options: LogFormat, problems: Problems
) -> Entries:
    everyone = np.arange(len(table.places))
    bidders = None if roles.bidder is None else as_cells(loaded[roles.bidder])
    if roles.layout == "list":
        rows, bids = _split(as_cells(loaded[roles.bids[0]]), options.decimal)
        columns: list[tuple[Ints, Loaded]] = [(rows, bids)]
        if bidders is not None:
            bidders = _listed_bidders(bidders, rows, problems)
    else:
        columns = [(everyone, loaded[column]) for column in roles.bids]
    bid_columns = len(columns)
    if roles.floor is not None:
        columns.append((everyone, loaded[roles.floor]))

    amounts = parse_amounts(
        [cells for _, cells in columns],
        options.decimal,
        table.delimiter,
        lambda column, entry: table.place(columns[column][0][entry]),
    )
    for position, ((rows, _), column) in enumerate(zip(columns, amounts, strict=True)):
        _flag(problems, rows, column, "bid" if position < bid_columns else "floor")
    floor = amounts[-1].values if roles.floor is not None else None
    currencies = [
        (rows, column.currency)
        for (rows, _), column in zip(columns, amounts, strict=True)
        if column.currency is not None
    ]

    if roles.layout == "wide":
        grid = np.column_stack([column.values for column in amounts[:bid_columns]])
        row, bidder = np.nonzero(~np.isnan(grid))
        if roles.slots:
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
    return Entries(
        columns[0][0], amounts[0].values, codes, bidders.distinct.tolist(), floor, currencies
    )


def as_cells(column: Loaded) -> Cells:
    return column if isinstance(column, Cells) else Cells.of(column)


def _flag(problems: Problems, rows: Ints, column: Amounts, what: str) -> None:
    if column.bad.any():
        bad: Mask = np.zeros(len(problems.bad), dtype=np.bool_)
        bad[rows[column.bad]] = True
        problems.flag(
            bad, lambda row: column.fault(int((column.bad & (rows == row)).argmax()), what)
        )


def _items(cell: object, decimal: str | None) -> list[object]:
    """The members of a list such as ``[5, 7.5]``, ``5;7,5`` or ``5 7.5``."""
    if isinstance(cell, list | tuple | np.ndarray):
        return list(cell)
    if not isinstance(cell, str):
        return [cell]
    text = cell.strip()
    if text[:1] + text[-1:] in ("[]", "{}", "()"):
        text = text[1:-1].strip()
    if text.casefold() in MISSING:
        return []
    marks = (";", r"\|", r",\s", *([","] if decimal != "," else []))
    mark = next((mark for mark in marks if re.search(mark, text)), r"(?<=\d)\s+(?=[^\d\s]?\d)")
    # A space after a decimal comma's digits, as in "5,5 7,5", shows that it is the separator.
    if mark == "," and re.search(r"\d\s+\d", text):
        mark = r"\s+"
    return [item.strip().strip("'\"") for item in re.split(mark, text) if item.strip()]


def _split(column: Cells, decimal: str | None) -> tuple[Ints, Cells]:
    lists = [_items(cell, decimal) for cell in column.distinct.tolist()]
    by_row = [lists[code] for code in column.codes.tolist()]
    lengths = np.array([len(items) for items in by_row], dtype=np.int64)
    flat = np.fromiter(
        (item for items in by_row for item in items), dtype=object, count=lengths.sum()
    )
    return np.repeat(np.arange(len(by_row)), lengths), Cells.of(flat)


def _listed_bidders(column: Cells, bid_rows: Ints, problems: Problems) -> Cells:
    """A list of bidders that runs beside each list of bids."""
    rows, names = _split(column, None)
    bids, bidders = (np.bincount(x, minlength=len(problems.bad)) for x in (bid_rows, rows))
    unequal = bids != bidders
    problems.flag(unequal, lambda row: f"it lists {bids[row]} bids but {bidders[row]} bidders")
    codes = np.full(len(bid_rows), len(names.distinct))
    codes[~unequal[bid_rows]] = names.codes[~unequal[rows]]
    return Cells(codes, np.array([*map(text_of, names.distinct), ""], dtype=object))
