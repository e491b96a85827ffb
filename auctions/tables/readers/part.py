"""A stretch of a file that is read in one go."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from auctions.tables.table import Table

#: About how many rows a piece has, at most.
PIECE_ROWS = 2**20


@dataclass(frozen=True)
class Part:
    """One worker opens its pieces, in their order. Most parts have just one."""

    pieces: Sequence[Callable[[], Table]]
    #: How much of its file is done after it.
    share: float = 1.0
    #: As for a `Task`.
    is_portable: bool = True
    suits_threads: bool = False
