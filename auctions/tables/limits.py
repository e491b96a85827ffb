"""What is limited in a file. Its number of rows is not."""

from auctions.foundation.errors import InputError

#: The longest line or cell of a text file, and the longest record of JSON.
MAX_LINE_MEGABYTES = 64
#: The largest file that cannot be read in pieces, such as a workbook, once it is unpacked.
MAX_WHOLE_MEGABYTES = 1024
MAX_SHEET_CELLS = 150_000_000
MAX_COLUMNS = 100_000
#: How deep fields may lie inside each other, and how often a file may have been compressed.
MAX_DEPTH, MAX_LAYERS = 100, 3

MEGABYTE = 2**20


def check_columns(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"it has more than the limit of {MAX_COLUMNS:,} columns; give a row for each bid, "
            "with the same fields in each",
            "file",
        )


def check_line(size: int, line: int, what: str = "it") -> None:
    if size > MAX_LINE_MEGABYTES * MEGABYTE:
        raise InputError(
            f"line {line}: {what} is over the limit of {MAX_LINE_MEGABYTES} MB; "
            "give each bid or auction a line of its own",
            "file",
        )


def check_whole(size: int, what: str, fix: str) -> None:
    if size > MAX_WHOLE_MEGABYTES * MEGABYTE:
        raise InputError(f"{what} is over the limit of {MAX_WHOLE_MEGABYTES:,} MB; {fix}", "file")


def too_deep(place: str) -> InputError:
    return InputError(f"{place}: it is nested deeper than the limit of {MAX_DEPTH}", "file")
