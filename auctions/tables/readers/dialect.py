"""How a CSV file is written, from its first lines."""

import csv
import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace

from auctions.foundation.errors import InputError
from auctions.tables.amounts import readings
from auctions.tables.header import Heading
from auctions.tables.limits import MEGABYTE
from auctions.tables.names import is_usual
from auctions.tables.options import ColumnFormat, LogFormat
from auctions.tables.readers.text import Block
from auctions.tables.table import PREVIEW, PREVIEW_CHARACTERS


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str | None
    heading: Heading
    preview: list[list[str]]


def dialect_of(block: Block, form: LogFormat) -> tuple[Block, Dialect]:
    """From a file's first block, which comes back without the "sep=" that Excel writes."""
    if declared := re.match(rb'"?sep=([ -~\t])"?(?=\r?\n)', block.data):
        block = replace(block, data=block.data[declared.end() :])
    first_line = block.data.find(b"\n", 0, 8 * MEGABYTE)
    head = block.data[: max(MEGABYTE, 2 * first_line)].decode(errors="ignore")
    delimiter = form.delimiter or (
        declared[1].decode() if declared else _find_delimiter(head, form)
    )
    top = _first_rows(head, delimiter)
    if any(map(any, top)):
        heading = Heading.of(top, form, "line")
    elif block.is_last and not block.data.translate(None, b' \t\r\n"' + delimiter.encode()):
        heading = Heading([], True, 0, [])
    else:
        raise InputError(f"found no table in the first {PREVIEW} lines; shorten them", "file")
    preview = [
        [cell[:PREVIEW_CHARACTERS] for cell in row] for row in top[heading.rows :] if any(row)
    ]
    return block, Dialect(delimiter, form.decimal, heading, preview)


def _first_rows(head: str, delimiter: str) -> list[list[str]]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", head))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for row in itertools.islice(reader, PREVIEW):
            rows.append([cell.strip() for cell in row])
    except csv.Error:  # a huge cell; the rows before it are enough
        pass
    return rows


def _find_delimiter(head: str, options: LogFormat) -> str:
    """The character that splits out most known names, or else the most rows of one width."""

    def fit(delimiter: str) -> tuple[int, int]:
        if delimiter not in head:
            return 0, 0
        rows = [row for row in _first_rows(head, delimiter) if len(row) > 1]
        names = max((sum(map(is_usual, row[:50])) for row in rows[:20]), default=0)
        return names, max(Counter(map(len, rows)).values(), default=0)

    first_line, *lines = [line.strip() for line in head.lstrip().split("\n", PREVIEW)[:PREVIEW]]
    # In a tie a comma comes last, since it may well be a decimal comma. But the marks inside a
    # list of bids come after the one that ends the auction's id.
    marks = "\t;|,^\x01"
    best = max(
        sorted(marks[:4], key=first_line.find) if options.layout == "list" else marks, key=fit
    )
    undivided = not re.search(r"[,;\t|]", first_line)
    amounts = isinstance(options, ColumnFormat) and all(readings(line) for line in lines if line)
    if (amounts and (undivided or options.decimal == ",") and best == ",") or (
        undivided and is_usual(first_line) and not fit(best)[0]
    ):
        return "\t"  # a single column, whose commas can only be inside numbers or lists
    return best if fit(best)[1] else ","
