"""One column of amounts, as the values of an empirical prior."""

import re
from dataclasses import replace

import numpy as np

from auctions.foundation.arrays import Floats
from auctions.foundation.errors import InputError
from auctions.tables.amounts import holds_amounts, parse_amounts
from auctions.tables.cells import Cells, as_cells
from auctions.tables.currencies import check_currencies, check_is_named, with_codes
from auctions.tables.formats import open_whole
from auctions.tables.lookup import locate, usual
from auctions.tables.non_data_rows import flag_totals, load_data_rows
from auctions.tables.options import Column, ColumnFormat, LogFormat
from auctions.tables.sources import Source
from auctions.tables.table import Table


def read_values(source: Source, column: Column | None, form: LogFormat) -> tuple[Floats, list[str]]:
    """The amounts in one column, and notes on how they were read."""
    try:
        with open_whole(source, replace(ColumnFormat(**vars(form)), bid=column)) as table:
            values, notes = _values(table, column, form)
    except InputError as error:
        raise InputError(_as_keys(str(error)), error.field) from None
    return values, [_as_keys(note) for note in notes]


def _as_keys(message: str) -> str:
    """A scenario has keys where the command has flags."""
    for flag, key in (
        (r"^--column: ", ""),
        (r"--column NAME or NUMBER", "column"),
        (r"pass --skip-bad-rows", "set skip_bad_rows = true"),
        (r"--(decimal|currency) (\w+|\S)", r'\1 = "\2"'),
        (r"--(currency|encoding|sheet)\b", r"the key \1"),
    ):
        message = re.sub(flag, key, message)
    return message


def _values(table: Table, column: Column | None, form: LogFormat) -> tuple[Floats, list[str]]:
    index = _only_amounts(table) if column is None else locate(table, column, "column")
    codes = usual(table, "currency", {index})[:1]
    labels = [0] if index else []
    loaded, problems = load_data_rows(table, codes + labels, [index], index)
    if labels:
        flag_totals(as_cells(loaded[0]).as_text(), problems)
    (amounts,) = parse_amounts(
        [loaded[index]], form.decimal, table.delimiter, lambda _, row: table.place(row)
    )
    problems.flag(amounts.bad, lambda row: amounts.fault(row, "value"))
    problems.flag(np.isnan(amounts.values), lambda row: "the value is missing")
    everyone = np.arange(table.size)
    signs = [] if amounts.currency is None else [(everyone, amounts.currency)]
    if codes:
        signs = with_codes(signs, as_cells(loaded[codes[0]]).as_text())
    check_is_named(form.currency, bool(signs))
    check_currencies(table, signs, Cells.repeated("all", table.size), form.currency, problems)
    problems.settle(form.skip_bad_rows)
    if not problems.good.any():
        raise InputError(
            " ".join(["the file has no values that can be used.", *table.notes]), "file"
        )
    return amounts.values[problems.good], table.notes


def _only_amounts(table: Table) -> int:
    """The one column that can be meant where none is named."""
    if len(table.header) == 1:
        return 0
    found = [i for i in range(len(table.header)) if holds_amounts(table.column(i))]
    if len(found) != 1:
        message = f"the file has the columns {table.header[:30]}; name one as column"
        if table.delimiter == "," and len(table.header) == 2 and not table.has_header:
            message += ", or set --decimal , if these are decimal commas"
        raise InputError(message, "column")
    table.notes.append(f"Read the column {table.header[found[0]]!r}, the only one with amounts.")
    return found[0]
