"""Find a column by its name or number, or by the usual names for its role."""

from collections import Counter

from auctions.foundation.errors import InputError
from auctions.foundation.text import suggest
from auctions.tables.names import USUAL, dotted_endings, folded, plain, record_of
from auctions.tables.options import Column
from auctions.tables.table import Table

#: Columns, from those with the likeliest names down.
Tiers = list[list[int]]


def locate(table: Table, column: Column, flag: str) -> int:
    """A column by its exact name, by its name in any case and spacing, or by its number."""
    name = str(column).strip()
    for same in (str.strip, folded):
        matches = [i for i, other in enumerate(table.header) if same(other) == same(name) != ""]
        if isinstance(column, str) and len(matches) == 1:
            return matches[0]
        if isinstance(column, str) and matches:
            raise ambiguous(table, matches, flag)
    if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(table.header):
        return int(name) - 1
    raise InputError(f"--{flag}: there is no column {name!r}; {suggest(name, table.header)}", flag)


def ambiguous(table: Table, columns: list[int], role: str) -> InputError:
    options = " and ".join(f"{table.header[i]!r} (column {i + 1})" for i in columns)
    return InputError(
        f"{options} could each be the {role} column; choose one with --{role} NAME or NUMBER", role
    )


def usual(table: Table, role: str, taken: set[int]) -> list[int]:
    """The free columns that have the likeliest names for a role."""
    whole, dotted = usual_by_tier(table, role, taken)
    return next(filter(None, [*whole, *dotted]), [])


def usual_by_tier(table: Table, role: str, taken: set[int]) -> tuple[Tiers, Tiers]:
    """By their whole names, and by the ends of their dotted names."""
    free = {i: name for i, name in enumerate(table.header) if i not in taken}
    whole = {i: plain(name) for i, name in free.items()}
    # R puts points in place of spaces, so "Tax.Amount" is no field, unless Tax has several more.
    records = Counter(record_of(name) for name in table.header if "." in name)
    endings = {
        i: dotted_endings(name)
        for i, name in free.items()
        if "." in name
        and (not name[0].isupper() or table.is_sparse or records[record_of(name)] > 2)
    }
    return (
        [[i for i in whole if whole[i] in names] for names in USUAL[role]],
        [[i for i in endings if endings[i] & names] for names in USUAL[role]],
    )
