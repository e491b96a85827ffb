"""A text file as blocks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from auctions.foundation.encodings import MIXED, Transcoder, guessed_utf8, stated_encoding
from auctions.foundation.errors import InputError
from auctions.tables.limits import MEGABYTE, check_line
from auctions.tables.readers import part
from auctions.tables.streams import Stream

BLOCK_BYTES = 32 * MEGABYTE


@dataclass(frozen=True)
class Block:
    """Its lines end with LF or CRLF. ``notes`` tell of a guess at the encoding."""

    data: bytes
    first_line: int
    is_last: bool
    notes: list[str]


def head_of(stream: Stream, encoding: str | None) -> str:
    """The first lines, read well enough to tell the kind of file."""
    stated = stated_encoding(stream.head, encoding) or "utf-8"
    Transcoder(stated)  # it refuses an unknown one
    with suppress(UnicodeError):
        return stream.head.decode(stated, errors="ignore").removeprefix("\ufeff")
    return ""


def chunks_of(stream: Stream, encoding: str | None) -> Iterator[bytes]:
    """The bytes in stretches of any length; in UTF-8, if the encoding is stated."""
    stated = stated_encoding(stream.head, encoding)
    transcoder = None if stated is None else Transcoder(stated)
    while chunk := stream.read(min(MEGABYTE, BLOCK_BYTES)):
        yield chunk if transcoder is None else transcoder.convert(chunk, is_last=False)
    if transcoder is not None:
        yield transcoder.convert(b"", is_last=True)


def blocks_of(stream: Stream, encoding: str | None, share: float = 1.0) -> Iterator[Block]:
    """``share`` makes them smaller, for text that takes much memory once it is parsed."""
    line, code_page = 1, None
    for data, is_last in _with_last(_whole_lines(chunks_of(stream, encoding), share)):
        data, guess = guessed_utf8(data, code_page, line)
        notes = []
        if guess:
            code_page = code_page if guess == MIXED else guess
            notes.append(
                f"The file is not UTF-8, and was read as {guess}. If names look wrong, "
                "give its code page with --encoding."
            )
        if is_last:  # padding up to a block's size, and the end mark of DOS
            data = data.rstrip(b"\0").removesuffix(b"\x1a")
        if b"\r" in data and re.search(rb"\r(?!\n)", data):
            data = re.sub(rb"\r", b"\n", re.sub(rb"(?<!\r)\r++\n", b"\n", data))
        if (zero := data.find(b"\0")) >= 0:
            raise _not_text(line + data.count(b"\n", 0, zero))
        if not data.isascii():  # files that were joined end to end keep their marks
            data = data.replace(b"\n" + codecs.BOM_UTF8, b"\n").removeprefix(codecs.BOM_UTF8)
        yield Block(data, line, is_last, notes)
        if not is_last:
            line += _line_ends(data)


def _line_ends(data: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _not_text(line: int) -> InputError:
    return InputError(
        f"line {line} has a zero byte, so this is not a text file, or a damaged one; "
        "give CSV, JSON, Parquet, Stata or xlsx",
        "file",
    )


def _whole_lines(chunks: Iterator[bytes], share: float) -> Iterator[bytes]:
    held: list[bytes] = []
    size = lines = lines_before = unended = 0
    for chunk in chunks:
        # A CR at the very end may be the first half of a CRLF.
        end = (chunk.rfind(b"\n") + 1) or (chunk.rstrip(b"\r").rfind(b"\r") + 1)
        unended = len(chunk) - end + (0 if end else unended)
        size, lines = size + len(chunk), lines + (_line_ends(chunk) or chunk.count(b"\r"))
        check_line(unended, lines_before + lines + 1)
        if end and (size >= share * BLOCK_BYTES or lines >= 2 * share * part.PIECE_ROWS):
            yield b"".join([*held, chunk[:end]])
            held, size, lines, lines_before = [chunk[end:]], unended, 0, lines_before + lines
        else:
            held.append(chunk)
    yield b"".join(held)


def _with_last(blocks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """A short last block joins the one before, since some checks go by what most rows are like."""
    current, following = next(blocks), next(blocks, None)
    for later in blocks:
        assert following is not None
        yield current, False
        current, following = following, later
    if following is not None and len(following) >= len(current) / 4:
        yield current, False
        current = b""
    yield current + (following or b""), True
