"""Cells to amounts of money, with any currency sign and either decimal mark."""

import math
import re
import string
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any, Literal, NamedTuple

import numpy as np

from auctions.foundation.arrays import Floats, Mask
from auctions.foundation.errors import InputError
from auctions.foundation.validation import MAX_VALUE
from auctions.tables.cells import Cells, Loaded, quoted, tidied

#: What people write for "nothing here".
MISSING = frozenset(
    ["", "na", "n/a", "nan", "null", "none", "-", "--", "–", "—", "\\n", "no bid", "no bids"]
) | {"no reserve", "no floor"}
#: Stata's missing values.
MISSING |= {".", *(f".{letter}" for letter in string.ascii_lowercase)}

_PARTS = re.compile(
    r"([^\d.,]*(?:(?<=[A-Za-z])\.\s*)?)([\d.,](?:[\d.,'’ ]*[\d.,])?(?:[eE][-+]?\d+)?)(\D*)",
    re.ASCII,
)
_PLAIN = re.compile(r"\d+(?:([.,])\d\d?)?", re.ASCII)
_CODE = re.compile(r"[A-Za-z]{1,2}-?\d+[A-Za-z]?|\d+[A-Za-z]{1,2}", re.ASCII)
_HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0xFFE5: ord("¥")}
_SAME_CURRENCY = {
    "$": "USD",
    "US$": "USD",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "₹": "INR",
    "円": "JPY",
}
_CODE_LIST = """
USD EUR GBP JPY CNY RMB INR CAD AUD NZD CHF SEK NOK DKK PLN CZK HUF RON RUB UAH TRY BRL MXN ARS
CLP COP ZAR NGN KES EGP ILS AED SAR HKD SGD TWD KRW THB IDR MYR PHP VND BTC ETH KR ZŁ KČ FT FR
RS R RP LEI РУБ 元
"""
_CODES = frozenset(_CODE_LIST.split())
_COUNTRIES = frozenset(["", *"ACERS", "HK", "NT", *(code[:2] for code in _CODES if len(code) == 3)])


def _grammar(point: str, comma: str) -> re.Pattern[str]:
    groups = rf"[1-9]\d{{0,2}}(?:[{comma}'’ ]\d{{3}})+|[1-9]\d?(?:[{comma}]\d\d)+[{comma}]\d{{3}}"
    return re.compile(rf"(?:(?:{groups}|\d+)(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][-+]?\d+)?")


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")


class Readings(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; NaN where it has none."""

    point: float
    comma: float
    currency: str


def currency_name(sign: str) -> str:
    sign = re.sub(r"[\s.]", "", sign).upper()
    if (code := sign.strip("$€£¥₹")) in _CODES and len(code) == 3:  # as in "$5 CAD"
        return code
    return _SAME_CURRENCY.get(sign, sign)


def is_currency(name: str) -> bool:
    """A code, or a sign with its country before it. The M of "$5M" and cents change the amount."""
    is_sign = bool(name) and name[-1] != "¢" and unicodedata.category(name[-1]) == "Sc"
    return name in _CODES or (is_sign and name[:-1] in _COUNTRIES)


def readings(cell: str) -> Readings | None:
    """What an amount may mean, or None if the cell is no amount."""
    if simple := _PLAIN.fullmatch(cell):
        value = float(cell.replace(",", "."))
        mark = simple[1]
        return Readings(math.nan if mark == "," else value, math.nan if mark == "." else value, "")
    text = re.sub(r"\s", " ", tidied(cell).translate(_HALF_WIDTH)).strip().removeprefix("'")
    parts = _PARTS.fullmatch(re.sub(r"(?<=\d)[.,][-–]$", "", text)) if len(text) < 200 else None
    if parts is None:
        return None
    before, digits, after = parts.groups()
    sign = -1 if re.search(r"[-−]", before + after) or ("(" in before and ")" in after) else 1
    currency = currency_name(re.sub(r"[-−+()]", "", before + after))
    if currency and not is_currency(currency):
        return None
    point, comma = (
        sign * float(re.sub(rf"[{other}'’ ]", "", digits).replace(",", "."))
        if grammar.fullmatch(digits)
        else math.nan
        for grammar, other in ((_WITH_POINT, ","), (_WITH_COMMA, "."))
    )
    return None if math.isnan(point) and math.isnan(comma) else Readings(point, comma, currency)


def are_codes(cells: Sequence[str]) -> bool:
    """Whether these are such as R23 or FT1, which could be rands and forints, but seldom are."""
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    return bool(filled) and all(_CODE.fullmatch(cell) for cell in filled)


def holds_amounts(cells: Sequence[str]) -> bool:
    return any(map(readings, cells)) and not are_codes(cells)


@dataclass(frozen=True)
class Amounts:
    """One column. ``values`` is NaN where a cell is missing or bad."""

    values: Floats
    bad: Mask
    source: Loaded
    #: Each cell's currency, or None where the column names none.
    currency: Cells | None = None

    def fault(self, row: int, what: str) -> str:
        cell = self.source[row]
        read = readings(cell) if isinstance(cell, str) else _read(cell)
        if isinstance(cell, str) and cell.startswith("="):
            return f"the {what} {quoted(cell)} is a formula with no saved result"
        if read is None:
            return f"the {what} {quoted(cell)} is not a number"
        if read.point < 0 or read.comma < 0:
            return f"the {what} {quoted(cell)} is negative"
        if read.point > MAX_VALUE or read.comma > MAX_VALUE:
            return f"the {what} {quoted(cell)} is above {MAX_VALUE:g}"
        return f"the {what} {quoted(cell)} has the wrong decimal mark"


def _read(cell: Any) -> Readings | None:
    if isinstance(cell, str):
        return readings(cell)
    if isinstance(cell, Number) and not isinstance(cell, bool | complex):
        try:
            value = float(cell)  # type: ignore[arg-type]
        except OverflowError:
            value = math.inf
        return Readings(value, value, "")
    return None


def _is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in MISSING)


def parse_amounts(
    columns: Sequence[Loaded],
    decimal: str | None,
    delimiter: str | None,
    place: Callable[[int, int], str],
    *,
    signed: bool = False,
    marks: dict[str, str] | None = None,
) -> list[Amounts]:
    """Read columns that share a decimal mark. ``place`` names a column's row in messages.

    For one piece of a log, give ``marks``: it gets the examples from which `decimal_mark` decides.
    """
    read = {
        position: [_read(cell) for cell in column.distinct.tolist()]
        for position, column in enumerate(columns)
        if isinstance(column, Cells)
    }
    unreadable = Readings(math.nan, math.nan, "")
    pairs = {
        position: np.array([(r or unreadable)[:2] for r in cells], dtype=np.float64).reshape(-1, 2)
        for position, cells in read.items()
    }
    examples = {} if decimal else _examples_of_marks(columns, pairs, delimiter, place)
    if marks is not None:
        marks |= examples
        examples.pop("?", None)  # another piece may settle it
    mark = decimal or decimal_mark(examples)
    result = []
    for position, column in enumerate(columns):
        currency = None
        if isinstance(column, Cells):
            values = pairs[position][:, int(mark == ",")]
            missing = np.isnan(values)
            missing[missing] = [_is_missing(cell) for cell in column.distinct[missing]]
            values, missing = values[column.codes], missing[column.codes]
            signs = [(r or unreadable).currency for r in read[position]]
            if any(signs):
                currency = Cells(column.codes, np.array(signs, dtype=object))
        else:
            values = column
            missing = np.isnan(column)
        good = (values >= (-MAX_VALUE if signed else 0)) & (values <= MAX_VALUE)
        values = values + 0.0  # a copy, with no negative zero
        values[~good] = np.nan
        result.append(Amounts(values, ~good & ~missing, column, currency))
    return result


def _examples_of_marks(
    columns: Sequence[Loaded],
    pairs: dict[int, Floats],
    delimiter: str | None,
    place: Callable[[int, int], str],
) -> dict[str, str]:
    """A cell that proves a point, as 12.5 does; one that proves a comma; and under "?", 1,234."""
    examples: dict[str, str] = {}
    for position, pair in pairs.items():
        column = columns[position]
        assert isinstance(column, Cells)
        has_point, has_comma = ~np.isnan(pair).T
        either = has_point & has_comma & (pair[:, 0] != pair[:, 1])
        # Programs that put commas between cells write decimal points.
        bare = np.zeros(len(pair), dtype=np.bool_)
        if delimiter == ",":
            bare[either] = [
                bool(re.fullmatch(r"[\d.]+", c.strip())) for c in column.distinct[either]
            ]
        kinds = {
            ".": (has_point & ~has_comma) | bare,
            ",": has_comma & ~has_point,
            "?": either & ~bare,
        }
        for kind, cells in kinds.items():
            if kind not in examples and (rows := cells[column.codes]).any():
                row = int(rows.argmax())
                examples[kind] = f"{quoted(column[row])} at {place(position, row)}"
    # In a text file, a column that came as numbers was written with points.
    for position, column in enumerate(columns):
        if delimiter and examples and "." not in examples and not isinstance(column, Cells):
            fraction = np.isfinite(column) & (column != np.floor(column))
            if fraction.any():
                row = int(fraction.argmax())
                examples["."] = f"{quoted(column[row])} at {place(position, row)}"
    return examples


def decimal_mark(examples: dict[str, str]) -> Literal[".", ","]:
    fix = "say which is the decimal mark with --decimal . or --decimal ,"
    if "." in examples and "," in examples:
        raise InputError(
            f"{examples['.']} and {examples[',']} have different decimal marks; {fix}", "decimal"
        )
    if list(examples) == ["?"]:
        raise InputError(
            f"{examples['?']} may be thousands or a decimal fraction; {fix}", "decimal"
        )
    return "," if "," in examples else "."
