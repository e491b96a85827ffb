"""The results file of z-Tree, which is text with tabs, though its name ends in .xls.

Each line begins with the session, the number of the treatment and the name of a table. The tables
take turns, and a line of names comes again before each.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from auctions.foundation.validation import one_of
from auctions.tables import limits
from auctions.tables.options import LogFormat
from auctions.tables.readers.nesting import Record
from auctions.tables.readers.part import Part
from auctions.tables.readers.records import RecordsTable
from auctions.tables.readers.text import blocks_of
from auctions.tables.sources import OpenFile
from auctions.tables.table import Table

BEGINNING = r"[^\t\n]+\t\d+\t(globals|subjects|contracts|summary)\tPeriod\t"
_FIRST_NAMES = ("Period", "Subject")


def ztree_parts(file: OpenFile, form: LogFormat) -> Iterator[Part]:
    wanted = form.sheet or "subjects"
    tables: dict[str, None] = {}
    names: list[str] = []
    for block in blocks_of(file.stream, form.encoding, share=1 / 8):
        records: list[Record] = []
        places, unreadable = [], {}
        for number, line in enumerate(block.data.decode().split("\n"), start=block.first_line):
            if not line.strip():
                continue
            cells = line.rstrip("\t\r").split("\t")
            is_cut = len(cells) < 4
            if not is_cut:
                tables[cells[2]] = None
                if cells[2] != wanted:
                    continue
                if cells[3] in _FIRST_NAMES:
                    names = ["session", "treatment", "table", *cells[3:]]
                    limits.check_columns(len(names))
                    continue
            if is_cut or len(cells) != len(names):
                unreadable[len(records)] = f"it has {len(cells)} cells under {len(names)} names"
            record = dict(zip(names, cells, strict=False))
            if "Subject" in record:  # each session numbers its subjects from 1
                record["session.Subject"] = f"{cells[0]}.{record['Subject']}"
            records.append(record)
            places.append(number)
        if block.is_last:
            one_of("sheet", wanted, tables)
        notes = [*block.notes]
        if form.sheet is None and "contracts" in tables:
            notes.append("Read z-Tree's table 'subjects'; --sheet contracts reads that one.")
        yield Part([partial(_table, records, places, unreadable, notes)], file.share_read)


def _table(
    records: list[Record], places: list[int], unreadable: dict[int, str], notes: list[str]
) -> Table:
    table = RecordsTable(records, np.array(places, dtype=np.int64), "line", [], unreadable)
    table.delimiter, table.notes = ",", notes  # z-Tree writes decimal points, as CSV does
    return table
