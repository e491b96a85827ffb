"""Open a log of any kind as a table."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice

import pandas as pd

from auctions.foundation.errors import InputError
from auctions.foundation.tasks import Runner
from auctions.tables.joined import JoinedTable
from auctions.tables.options import LogFormat
from auctions.tables.pieces import Outline, Pieces, Progress
from auctions.tables.readers.arrow import table_of_arrow
from auctions.tables.readers.kinds import parts_of
from auctions.tables.readers.records import table_of_frame
from auctions.tables.sources import File, Source, files_of, named_in_errors
from auctions.tables.table import Table

#: Files with more rows, or more cells in the columns that are used, are not held whole.
WHOLE_ROWS, WHOLE_CELLS = 30_000_000, 150_000_000


@contextmanager
def open_table(
    source: Source, form: LogFormat, progress: Progress | None = None
) -> Iterator[Table]:
    """Of a log beyond `WHOLE_ROWS`, it is a `JoinedTable` of only the first pieces."""
    with ExitStack() as stack:
        table: Table | None
        bids = [str(column) for column in form.named("bid")]
        if isinstance(source, pd.DataFrame):
            table = table_of_frame(source, bids)
        elif hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema"):
            table = table_of_arrow(source, bids)
        else:
            notes: list[str] = []
            files = files_of(source, stack, notes)
            runner = stack.enter_context(Runner(form.workers, form.scheduler))
            table = _only_piece(files[0], form) if len(files) == 1 else None
            if table is None:
                table = _surveyed(Pieces(files, form, runner, progress, notes=notes))
            else:
                table.notes[:0] = notes
        if not table.header and not table.size:
            raise InputError("the file is empty; give one with a row for each bid", "file")
        if not table.size:
            raise InputError("the file has no rows below its header; give one with bids", "file")
        if not table.header:
            raise InputError("the file has no record with a value; give one with bids", "file")
        yield table


@contextmanager
def open_whole(source: Source, form: LogFormat) -> Iterator[Table]:
    """For a table of which every row is needed."""
    with open_table(source, form) as table:
        if isinstance(table, JoinedTable) and not table.is_complete:
            raise InputError(f"it is over the limit of {WHOLE_ROWS:,} rows; split it", "file")
        yield table


def in_pieces(table: Table, form: LogFormat) -> Pieces:
    if isinstance(table, JoinedTable):
        return table.pieces
    return Pieces([], form, Runner(1, None), held=table)


def _only_piece(file: File, form: LogFormat) -> Table | None:
    """Most files are one piece, which stays open."""
    with named_in_errors(file.name), file.opened() as opened:
        parts = list(islice(parts_of(opened, form), 2))
        if len(parts) != 1 or len(parts[0].pieces) > 1 or file.partition:
            return None
        table = parts[0].pieces[0]()
    table.file = file.name
    return table


def _surveyed(pieces: Pieces) -> JoinedTable:
    outlines, rows = {}, 0
    for address, outline in pieces.visit(Outline.of):
        outlines[address] = outline
        rows += outline.size
        if rows > WHOLE_ROWS:
            break
    return JoinedTable(pieces, outlines, is_complete=rows <= WHOLE_ROWS)
