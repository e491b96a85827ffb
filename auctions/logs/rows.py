"""The first steps with any log: which rows count, their auctions, groups and currencies."""

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Ints
from auctions.foundation.errors import InputError
from auctions.logs.roles import Roles
from auctions.tables.cells import Cells, Loaded, as_cells
from auctions.tables.currencies import with_codes
from auctions.tables.non_data_rows import flag_totals, load_data_rows
from auctions.tables.problems import Problems
from auctions.tables.table import Table

NO_AUCTION, NO_BID = "the auction is missing", "the bid is missing"
TOTALS = "it looks like a row of totals"


def no_usable_bids(notes: list[str]) -> InputError:
    return InputError(" ".join(["the log has no bids that can be used.", *notes]), "file")


def load_rows(table: Table, roles: Roles) -> tuple[dict[int, Loaded], Problems]:
    """The columns that are used, and which rows are bad or filtered out."""
    is_wide = roles.layout == "wide"
    loaded, problems = load_data_rows(table, roles.texts, roles.numbers, roles.bids[0], is_wide)
    for each in roles.filters:
        each.leave_out_rows(as_cells(loaded[each.column]), problems)
    return loaded, problems


def groups_of(table: Table, roles: Roles, loaded: dict[int, Loaded]) -> Cells:
    if roles.by is None:
        return Cells.repeated("all", table.size)
    return as_cells(loaded[roles.by]).as_text()


def currency_signs(
    signs: list[tuple[Ints, Cells]], roles: Roles, loaded: dict[int, Loaded]
) -> list[tuple[Ints, Cells]]:
    """Those in the amounts, and the codes in a column of currencies."""
    if not roles.currencies:
        return signs
    codes, *outer = (as_cells(loaded[column]).as_text() for column in roles.currencies)
    for other in outer:
        is_blank = (codes.distinct == "")[codes.codes]
        chosen = np.where(is_blank, other.codes + len(codes.distinct), codes.codes)
        codes = Cells(chosen, np.concatenate([codes.distinct, other.distinct]))
    return with_codes(signs, codes, roles.blank_currency)


def auction_ids(
    table: Table, id_columns: list[int], loaded: dict[int, Loaded], problems: Problems
) -> Cells:
    if not id_columns:
        names = np.array(
            [f"at {table.unit} {place}" for place in table.places.tolist()], dtype=object
        )
        return Cells(np.arange(len(names)), names)
    columns = [as_cells(loaded[column]).as_text() for column in id_columns]
    for column in columns:
        problems.flag((column.distinct == "")[column.codes], lambda row: NO_AUCTION)
        flag_totals(column, problems)
    ids = columns[0]
    for column in columns[1:]:
        codes, pairs = pd.factorize(ids.codes * len(column.distinct) + column.codes)
        left, right = np.divmod(pairs, len(column.distinct))
        ids = Cells(codes, ids.distinct[left] + " / " + column.distinct[right])
    return ids
