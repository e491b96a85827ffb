"""Rows that hold no data: repeated headers, and totals."""

import re

import numpy as np

from auctions.foundation.errors import InputError
from auctions.tables.cells import Cells, Loaded, quoted, text_of
from auctions.tables.names import folded, looks_numeric
from auctions.tables.problems import Problems
from auctions.tables.table import Table

TOTAL = re.compile(r"(?:(.+) )?(?:sub-?)?(?:totals?|sum|summe|gesamt|average):?", re.I)


def load_data_rows(
    table: Table, texts: list[int], numbers: list[int], amounts: int, ragged: bool = False
) -> tuple[dict[int, Loaded], Problems]:
    """Those columns, and which rows hold no data. ``amounts`` is a column that has no words."""
    loaded, faults = table.load_checked(texts, numbers, ragged)
    problems = Problems(table)
    _leave_out_headers(table, amounts, loaded, problems)
    for rows, reason in faults:
        problems.flag(rows, reason)
    return loaded, problems


def _leave_out_headers(
    table: Table, column: int, loaded: dict[int, Loaded], problems: Problems
) -> None:
    """Files that were joined end to end repeat their header."""
    cells = loaded[column]
    heading = table.header[column]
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
        found = np.array(named, dtype=np.bool_)[cells.codes]
        if looks_numeric(heading):
            found |= cells.where(lambda cell: text_of(cell) == heading)
    elif re.fullmatch(r"\d+(\.\d+)?", heading):  # bidders may be numbered
        names = set()
        found = cells == float(heading)
        for index, other in loaded.items():
            if isinstance(other, Cells) and found.any():
                found &= (other.distinct == table.header[index])[other.codes]
    else:
        return
    again = np.zeros(table.size, dtype=np.bool_)
    for row in np.flatnonzero(found).tolist():
        texts = {index: folded(text_of(other[row])) for index, other in loaded.items()}
        if all(text == folded(table.header[index]) for index, text in texts.items()):
            again[row] = not all(looks_numeric(table.header[i]) for i in texts)
        elif names.issuperset(texts.values()) and len(set(texts.values())) == len(texts):
            # Skipping this row alone would misread every row below it.
            raise InputError(
                f"{table.place(row)} repeats the header with its columns in another order; "
                "give all parts of the file the same order",
                "file",
            )
    if again.any():
        problems.leave_out(again, "Skipped", "repeated header")


def flag_totals(labels: Cells, problems: Problems) -> None:
    """Rows labelled "Total", or "A7 Total" as a spreadsheet labels the subtotal of A7."""
    names = labels.distinct.tolist()
    if not mentions_totals(names):
        return
    owners = {None, "grand", "sub", *map(str.casefold, names)}

    def is_total(name: str) -> bool:
        found = TOTAL.fullmatch(name.casefold())
        return found is not None and found[1] in owners

    problems.flag(
        labels.where(is_total), lambda row: f"{quoted(labels[row])} looks like a row of totals"
    )


def mentions_totals(names: list[str]) -> bool:
    text = "\0".join(names).lower()
    return any(word in text for word in ("total", "sum", "gesamt", "average"))
