"""Which columns are bidders, in a log with a row for each auction."""

import re

from auctions.foundation.text import first_few
from auctions.tables.amounts import MISSING, are_codes, holds_amounts, readings
from auctions.tables.names import USUAL, folded, is_count, looks_numeric, plain, words
from auctions.tables.table import Table

#: Words that mark a column of numbers as something other than one bidder's bids.
_NOT_BIDS = frozenset(
    word
    for group in (
        "total sum mean average avg median highest lowest winning winner second runner count",
        "date time timestamp year title rate rating duration revenue unnamed reserve floor",
    )
    for word in group.split()
)


def bidder_columns(table: Table, taken: set[int]) -> tuple[list[int], bool]:
    """Those that may be bidders, and whether their names say so."""
    taken = taken | slot_holders(table)
    free = [i for i in range(len(table.header)) if i not in taken and _may_be_a_bidder(table, i)]
    # R23 is a code, unless all amounts are written so.
    if any(holds_amounts(table.column(i)) for i in free):
        free = [i for i in free if not are_codes(table.column(i))]
    marked = [i for i in free if _is_marked(table.header[i])]
    return (marked, True) if len(marked) > 1 else (free, False)


def notes_on(table: Table, columns: list[int], taken: set[int]) -> list[str]:
    names = first_few([repr(table.header[i]) for i in columns], 12)
    notes = [
        f"Read a row for each auction, and the columns {names} as bidders. "
        "If that is wrong, give each bid column with --bid."
    ]
    used = {*taken, *columns, *slot_holders(table)}
    if others := [n for i, n in enumerate(table.header) if i not in used and is_numeric(table, i)]:
        notes.append(f"The columns {others[:12]} hold numbers, but were not read as bids.")
    return notes


def is_numeric(table: Table, column: int) -> bool:
    """Whether most filled cells are amounts. One slip must not hide a whole column."""
    cells = [cell for cell in table.column(column) if cell.casefold() not in MISSING]
    return 2 * sum(map(looks_numeric, cells)) >= max(len(cells), 1)


def _is_marked(name: str) -> bool:
    """Whether a name says that its column holds bids, as "Bid 2" does and "Bidwell" does not."""
    marks = {"bid", "bids", "bidder", "buyer"}
    return bool(marks.intersection(words(name)) or re.fullmatch(r"b\d+", folded(name)))


def slot_holders(table: Table) -> set[int]:
    """Columns such as "bidder 1" that say who made "bid 1"."""
    names = [plain(name) for name in table.header]
    amounts = {found[2] for name in names if (found := re.fullmatch(r"(bid|amount)(\d+)", name))}
    return {
        i
        for i, name in enumerate(names)
        if (found := re.fullmatch(r"(?:bidder|buyer)(\d+)", name)) and found[1] in amounts
    }


def _may_be_a_bidder(table: Table, column: int) -> bool:
    heading = table.header[column]
    name = plain(heading)
    cells = table.column(column)
    if any(name in USUAL[role][0] for role in ("floor", "price", "currency", "other")):
        return False
    if _NOT_BIDS.intersection(words(heading)) or words(heading)[-1:] == ["id"]:
        return False
    if (column == 0 and heading == "") or is_count(heading):
        return False
    if name in ("max", "min", "maxbid", "topbid", "bids") and _sums_up(table, column):
        return False
    # A column with any amount stays in, so that its other cells are refused and not passed over.
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    return any(map(readings, filled)) or (not filled and heading != "")


def _sums_up(table: Table, column: int) -> bool:
    """Max may be a bidder, unless his bid always repeats another cell of its row."""
    rows = [row for row in table.preview if column < len(row) and row[column]]
    return plain(table.header[column]) != "max" or all(row.count(row[column]) > 1 for row in rows)
