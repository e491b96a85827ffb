"""Open a log of any kind as a table."""

import math
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

import pandas as pd

from auctions.foundation.errors import InputError
from auctions.foundation.pace import Progress, paced
from auctions.foundation.tasks import Runner
from auctions.tables.aligned import AlignedTable
from auctions.tables.joined import JoinedTable
from auctions.tables.limits import MEGABYTE
from auctions.tables.options import LogFormat
from auctions.tables.pieces import Address, Outline, Pieces
from auctions.tables.readers.arrow import table_of_arrow
from auctions.tables.readers.records import table_of_frame
from auctions.tables.sources import Source, files_of
from auctions.tables.table import Table

#: Files with more rows, or more cells in the columns that are used, are not held whole.
WHOLE_ROWS, WHOLE_CELLS = 30_000_000, 150_000_000
_KEPT_OPEN = 600 * MEGABYTE
_THIS_PROCESS = uuid.uuid4()


@contextmanager
def open_table(
    source: Source, form: LogFormat, progress: Progress | None = None
) -> Iterator[Table]:
    """Of a log beyond `WHOLE_ROWS`, it is a `JoinedTable` of only the first pieces."""
    with ExitStack() as stack:
        bids = form.named("bid")
        if isinstance(source, pd.DataFrame):
            table = table_of_frame(source, bids)
        elif hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema"):
            table = table_of_arrow(source, bids)
        else:
            notes: list[str] = []
            files = files_of(source, stack, notes)
            runner = stack.enter_context(Runner(form.workers, form.scheduler))
            report = stack.enter_context(paced(1, progress))
            table = _surveyed(Pieces(files, form, runner, report, notes=notes))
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
    return Pieces([], form, Runner(1, None), opened={(0, 0): table})


def _surveyed(pieces: Pieces) -> Table:
    """Most logs are one piece. Those of others stay open too, if they all fit in memory."""
    outlines, rows = {}, 0
    opened: dict[Address, Table] = {}
    room = float(_KEPT_OPEN)
    for address, (outline, table) in pieces.visit(partial(_outline_and_piece, _THIS_PROCESS)):
        outlines[address] = outline
        room -= math.inf if table is None else table.bytes_held
        if table is not None and (room >= 0 or len(outlines) == 1):
            opened[address] = table
        else:
            opened.clear()
        rows += outline.size
        if rows > WHOLE_ROWS:
            return JoinedTable(pieces, outlines, is_complete=False)
    file, *others = pieces.files
    if len(opened) == 1 and not others and not file.partition:
        (only,) = opened.values()
        only.file, only.notes = file.name, [*pieces.notes, *only.notes]
        return only
    pieces.opened = opened if room >= 0 else {}
    return JoinedTable(pieces, outlines)


def _outline_and_piece(
    client: uuid.UUID, table: AlignedTable, _: object
) -> tuple[Outline, Table | None]:
    """A worker does not send the piece back."""
    return Outline.of(table), table.piece if client == _THIS_PROCESS else None
