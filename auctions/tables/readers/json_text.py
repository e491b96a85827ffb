"""JSON Lines, and JSON in any other layout: an array of records, or one record after another."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from pydantic_core import from_json

from auctions.foundation.encodings import stated_encoding
from auctions.foundation.errors import InputError
from auctions.tables import limits
from auctions.tables.options import Column, LogFormat
from auctions.tables.readers import text
from auctions.tables.readers.part import Part
from auctions.tables.readers.records import RecordsTable
from auctions.tables.sources import OpenFile
from auctions.tables.table import Table

#: Parsed records take many times the memory of their text, so a piece is this share of CSV's.
_SHARE = 1 / 8
_BETWEEN_RECORDS = re.compile(r"[\s,\x1e]*")
_AS_RECORDS = (
    "give a record for each bid or auction, as pandas writes with to_json(orient='records')"
)


def json_parts(file: OpenFile, form: LogFormat) -> Iterator[Part]:
    bids = form.named("bid")
    head = text.head_of(file.stream, form.encoding).strip()
    first, second, third = map(_is_record, [*head.split("\n", 3), "", ""][:3])
    if ("\n" in head and first) or (second and third and head[0] == "{"):
        for block in text.blocks_of(file.stream, form.encoding, _SHARE):
            yield Part([partial(_table_of_lines, block, bids)], file.share_read)
        return
    unit = "line" if "\n" in head else "record"
    records: list[str] = []
    places: list[int] = []
    size = number = 0
    for number, (record, line) in enumerate(_Splitter(file, form), start=1):
        records.append(record)
        places.append(line if unit == "line" else number)
        size += len(record)
        if size >= _SHARE * text.BLOCK_BYTES and number > 1:
            yield Part([partial(_table, records, places, unit, bids)], file.share_read)
            records, places, size = [], [], 0
    if number == 1 and head[0] == "{":
        _refuse_columns(json.loads(records[0]))
    yield Part([partial(_table, records, places, unit, bids)])


def _is_record(line: str) -> bool:
    try:
        return type(from_json(line)) is dict
    except ValueError:
        return False


def _refuse_columns(record: dict[str, Any]) -> None:
    """Whole columns in one record would pass for one auction with a list of bids."""
    lists = [each for each in record.values() if type(each) is list and each]
    are_lists = sum(type(each[0]) is not dict for each in lists) == len(record)
    are_maps = all(type(each) is dict and "0" in each for each in record.values())
    if len(record) > 1 and (are_lists or are_maps):
        raise InputError(f"this JSON holds whole columns; {_AS_RECORDS}", "file")


def _table_of_lines(block: text.Block, bids: Sequence[Column]) -> Table:
    lines = block.data.split(b"\n")
    filled = [index for index, line in enumerate(lines) if line.strip()]
    places = [index + block.first_line for index in filled]
    table = _table([lines[index] for index in filled], places, "line", bids)
    table.notes += block.notes
    return table


def _table(
    texts: Sequence[str | bytes], places: list[int], unit: str, bids: Sequence[Column]
) -> Table:
    records, unreadable = [], {}
    for index, each in enumerate(texts):
        try:
            record = from_json(each)
        except ValueError as error:
            if "recursion limit" in str(error):
                raise limits.too_deep(f"{unit} {places[index]}") from None
            record = {}
            unreadable[index] = f"it is not valid JSON ({str(error).split(' at line')[0]})"
        if type(record) is not dict:
            record, unreadable[index] = {}, "it is not a record in braces"
        records.append(record)
    return RecordsTable(records, np.array(places, dtype=np.int64), unit, bids, unreadable)


class _Splitter:
    """The text and the line of each record, without holding the whole file."""

    def __init__(self, file: OpenFile, form: LogFormat) -> None:
        encoding = stated_encoding(file.stream.head, form.encoding) or "utf-8"
        self._chunks = text.chunks_of(file.stream, encoding)
        self._text, self._position, self._line = "", 0, 1
        self._decoder = json.JSONDecoder(parse_int=str, parse_float=str)

    def __iter__(self) -> Iterator[tuple[str, int]]:
        in_array = False
        while mark := self._next_mark():
            if mark == ("]" if in_array else "["):
                in_array = not in_array
                self._take(self._position + 1)
            elif mark == "[":
                raise InputError(
                    f"line {self._line}: this is a list of lists; {_AS_RECORDS}", "file"
                )
            else:
                line = self._line
                yield self._take(self._end_of_record()), line
        if in_array:
            raise InputError(f"line {self._line}: the JSON ends too early; export it again", "file")

    def _next_mark(self) -> str:
        """The first character of what comes next, or nothing at the end of the file."""
        while True:
            between = _BETWEEN_RECORDS.match(self._text, self._position)
            assert between is not None
            self._take(between.end())
            if self._position < len(self._text) or not self._read_more():
                return self._text[self._position : self._position + 1]

    def _end_of_record(self) -> int:
        while True:
            try:
                return self._decoder.raw_decode(self._text, self._position)[1]
            except RecursionError:
                raise limits.too_deep(f"line {self._line}") from None
            except json.JSONDecodeError as error:
                line = self._line + self._text.count("\n", self._position, error.pos)
                limits.check_line(len(self._text) - self._position, self._line, "its record")
                may_go_on = error.pos > len(self._text) - 16 or error.msg.startswith("Unterm")
                if not (may_go_on and self._read_more()):
                    raise InputError(
                        f"line {line}: this is not valid JSON ({error.msg}); mend it", "file"
                    ) from None

    def _take(self, end: int) -> str:
        taken, self._position = self._text[self._position : end], end
        self._line += taken.count("\n")
        return taken

    def _read_more(self) -> bool:
        """It doubles the unread text, so that a long record is not parsed over and over."""
        rest, more, size = self._text[self._position :], [], 0
        room = limits.MAX_LINE_MEGABYTES * limits.MEGABYTE - len(rest)
        for chunk in self._chunks:
            more.append(chunk)
            size += len(chunk)
            if size > min(len(rest), room):
                break
        self._text, self._position = rest + b"".join(more).decode(), 0
        return size > 0
