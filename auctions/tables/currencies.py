"""Which currency each row is in, from signs, from a column of codes, and from the header."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Ints
from auctions.foundation.errors import InputError
from auctions.tables.amounts import MISSING, currency_name, is_currency
from auctions.tables.cells import Cells
from auctions.tables.problems import Problems
from auctions.tables.table import Table

#: The currencies that share a sign with the one that the sign is taken for.
_SHARED_SIGNS = {
    "USD": ["CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN", "ARS", "CLP", "COP"],
    "JPY": ["CNY", "RMB"],
    "KR": ["SEK", "NOK", "DKK"],
}


class Found(NamedTuple):
    """A currency, and the first place that names it."""

    currency: str
    place: str


def check_headings(table: Table, columns: list[int]) -> str:
    """The currency that headings name, if any. Refuse "Bid (USD)" beside "Floor (EUR)"."""
    found: dict[str, str] = {}
    for heading in (table.header[column] for column in columns):
        unit = re.search(r"[(\[]([^()\[\]]+)[)\]]$|[ _](usd|eur|gbp|jpy|[$€£¥])$", heading, re.I)
        name = currency_name(unit[1] or unit[2]) if unit else ""
        if len(name) == 3 and is_currency(name):
            found.setdefault(name, heading)
    if len(found) > 1:
        first, second, *_ = found.values()
        raise InputError(
            f"the currencies are mixed: the columns {first!r} and {second!r}; convert them to one",
            "currency",
        )
    return next(iter(found), "")


def with_codes(
    signs: list[tuple[Ints, Cells]], codes: Cells, blank: str = ""
) -> list[tuple[Ints, Cells]]:
    """The signs and a column of codes together. Beside CAD, "$" is not another currency.

    ``blank`` is the currency of a row with no code.
    """
    names = np.array(
        [blank if code.casefold() in MISSING else currency_name(code) for code in codes.distinct],
        dtype=object,
    )
    result = [(np.arange(len(codes.codes)), Cells(codes.codes, names))]
    for rows, cells in signs:
        explained = np.zeros(len(rows), dtype=np.bool_)
        for sign, others in _SHARED_SIGNS.items():
            beside = np.isin(names, others)[codes.codes[rows]]
            explained |= beside & (cells.distinct == sign)[cells.codes]
        result.append((rows[~explained], Cells(cells.codes[~explained], cells.distinct)))
    return result


def check_currencies(
    table: Table,
    signs: list[tuple[Ints, Cells]],
    group: Cells,
    wanted: str | None,
    problems: Problems,
) -> dict[str, Found]:
    """The currency of each group that names one. Different ones must not be added up."""
    found = []
    for rows, cells in signs:
        names = np.array([currency_name(sign) for sign in cells.distinct], dtype=object)
        named = (names != "")[cells.codes] & problems.good[rows]
        found.append(
            pd.DataFrame({"row": rows[named], "sign": pd.Categorical(names)[cells.codes[named]]})
        )
    if not found:
        return {}
    frame = pd.concat([part for part in found if len(part)] or found[:1])
    if wanted is not None:
        others = np.zeros(table.size, dtype=np.bool_)
        others[frame.row[frame.sign != currency_name(wanted)]] = True
        problems.leave_out(others, "Left out", "row", f" in other currencies than {wanted}")
        return dict.fromkeys(group.distinct, Found(currency_name(wanted), ""))
    frame["group"] = group.codes[frame.row]
    firsts = frame.drop_duplicates(["group", "sign"])
    mixed = firsts[firsts.duplicated("group", keep=False)].sort_values(["group", "row"])
    if len(mixed):
        (row, sign, _), (other_row, other, _) = mixed.head(2).to_numpy()
        raise mixed_currencies((sign, table.place(row)), (other, table.place(other_row)))
    return {
        group.distinct[code]: Found(sign, table.place(row)) for row, sign, code in firsts.to_numpy()
    }


def check_is_named(wanted: str | None, names_any: bool) -> None:
    if wanted is not None and not names_any:
        raise InputError("the log names no currency; leave out --currency", "currency")


def mixed_currencies(one: tuple[str, str], other: tuple[str, str]) -> InputError:
    return InputError(
        f"the currencies are mixed: {' at '.join(one)} and {' at '.join(other)}; "
        f"convert them, or keep one with --currency {one[0]}",
        "currency",
    )
