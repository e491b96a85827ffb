"""Quotation marks as people type them, rewritten in the standard form of CSV.

In that form a cell with a mark in it begins and ends with one, and the marks inside are doubled.
So a byte is inside a quoted cell exactly if an odd number of marks come before it.
"""

import io
import re

import numpy as np
import pyarrow.compute as pc

from auctions.tables.readers.rows import POOL, view_as_texts

_QUOTED = re.compile(rb'(?:"[^"]*+")+')


class OpenQuoteError(Exception):
    """A quotation mark at this position opens a cell, and nothing closes it properly."""

    def __init__(self, position: int) -> None:
        self.position = position


def whole_rows(data: bytes, delimiter: bytes) -> tuple[bytes, bytes]:
    """The rows in the standard form, and what is left from a row with an open quotation mark."""
    try:
        return with_standard_quotes(data, delimiter), b""
    except OpenQuoteError as error:
        before = with_standard_quotes(data[: error.position], delimiter)
        rest = data[error.position :]
    end = before.rfind(b"\n") + 1
    inside = before.count(b'"', end) % 2
    while inside:  # an earlier cell of the row has line breaks too
        earlier = before.rfind(b"\n", 0, end - 1) + 1
        inside, end = (inside + before.count(b'"', earlier, end)) % 2, earlier
    return before[:end], before[end:] + rest


def with_standard_quotes(data: bytes, delimiter: bytes) -> bytes:
    """The same cells on the same lines. A file that is in the standard form is not copied.

    Spaces may come before an opening mark, and text after a closing one. A mark in the middle of a
    cell, as in ``12" vinyl``, is text.
    """
    if b'"' not in data or _is_standard(data, delimiter):
        return data
    ends = re.escape(delimiter) + rb"\r\n"
    spaces = b"" if delimiter == b" " else b" *+"
    # Up to 500 well quoted cells, each with the plain ones before it. More would take much memory.
    well_quoted = re.compile(
        rb'(?:(?:[^"]*[%b]|)%b"[^"]*+"(?:(?![^%b])|(?:"[^"]*+")+(?![^%b]))){1,500}'
        % (ends, spaces, ends, ends)
    )
    rest_of_cell = re.compile(rb"[^%b]*" % ends)
    rewritten = io.BytesIO()
    copied = end = 0
    while (mark := data.find(b'"', end)) >= 0:
        begin = max(data.rfind(delimiter, end, mark), data.rfind(b"\n", end, mark)) + 1
        if cells := well_quoted.match(data, begin):
            end = cells.end()
            if not spaces or b' "' not in cells[0]:
                continue
            standard = _without_spaces(cells[0])
        else:
            if not data[begin:mark].strip(b" "):
                mark = _end_of_quotes(data, mark, delimiter)
            rest = rest_of_cell.match(data, mark)
            assert rest is not None
            end = rest.end()
            text = _unquoted(data[begin:end].lstrip(b" "))
            standard = b'"' + text.replace(b'"', b'""') + b'"'
        rewritten.write(data[copied:begin] + standard)
        copied = end
    rewritten.write(memoryview(data)[copied:])
    return rewritten.getvalue()


def _is_standard(data: bytes, delimiter: bytes) -> bool:
    ends = re.escape(delimiter.decode()) + r"\r\n"
    cell = rf'(?:[^"{ends}]*|(?:"[^"]*")+)'
    whole = view_as_texts(data, np.array([0, len(data)]))
    found = pc.match_substring_regex(whole, rf"^{cell}(?:[{ends}]{cell})*$", memory_pool=POOL)
    return bool(found[0].as_py())


def _without_spaces(cells: bytes) -> bytes:
    """Well quoted cells with no spaces before their opening marks."""
    parts = cells.split(b'"')
    parts[::2] = [outside.rstrip(b" ") for outside in parts[::2]]
    return b'"'.join(parts)


def _end_of_quotes(data: bytes, opening: int, delimiter: bytes) -> int:
    """The position after the mark that closes a cell. One that swallows other rows is refused."""
    if quoted := _QUOTED.match(data, opening):
        after = data[quoted.end() : quoted.end() + 1]
        ends_cell = after in (delimiter, b"\r", b"\n", b"")
        if ends_cell or (after != b'"' and b"\n" not in quoted[0]):
            return quoted.end()
    raise OpenQuoteError(opening)


def _unquoted(cell: bytes) -> bytes:
    quoted = _QUOTED.match(cell)
    if quoted and quoted[0].count(b'"') == 2 and cell.endswith(b'"'):
        # Some programs put marks around a cell without doubling those inside.
        cell = cell[1:-1]
        quoted = _QUOTED.match(cell)
    if quoted is None or cell[quoted.end() :].startswith(b'"'):
        return cell
    return quoted[0][1:-1].replace(b'""', b'"') + cell[quoted.end() :]
