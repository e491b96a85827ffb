"""Text in any encoding, as UTF-8."""

import codecs
import re
from collections import Counter

from auctions.foundation.errors import InputError

MIXED = "a mix of UTF-8 and cp1252"

_CHUNK = 2**22
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)] + ["gb18030"]
_CYRILLIC_WORD = re.compile("[А-ЯЁ]?[а-яё]+")


def as_utf8(data: bytes) -> tuple[bytes, str | None]:
    """Text as UTF-8 with no byte-order mark, and the code page if one had to be guessed."""
    if encoding := stated_encoding(data, None):
        return Transcoder(encoding).convert(data, is_last=True), None
    return guessed_utf8(data)


def stated_encoding(head: bytes, given: str | None) -> str | None:
    """The encoding that a file's first bytes show, or else the one that was ``given``."""
    if given is None or head.startswith(tuple(mark for mark, _ in _BYTE_ORDER_MARKS)):
        return _marked_encoding(head)
    return given


def guessed_utf8(
    data: bytes, code_page: str | None = None, first_line: int = 1
) -> tuple[bytes, str | None]:
    """Whole lines of no stated encoding. ``code_page`` was found in earlier lines of the file."""
    if _is_utf8(data):
        return data, None
    if (text := _mostly_utf8(data)) is not None:
        return text.encode(), MIXED
    code_page = code_page or _code_page(data)
    return Transcoder(code_page, first_line).convert(data, is_last=True), code_page


class Transcoder:
    """Converts a file to UTF-8 in stretches, which may end inside a character."""

    def __init__(self, encoding: str, first_line: int = 1) -> None:
        try:
            "".encode(encoding)  # this refuses codecs that are not for text, such as zip
            self._decoder = codecs.getincrementaldecoder(encoding)()
        except (LookupError, ValueError):
            raise InputError(
                f"unknown encoding {encoding!r}; give one such as utf-8 or cp1252", "encoding"
            ) from None
        self._encoding, self._line, self._has_begun = encoding, first_line, False

    def convert(self, data: bytes, is_last: bool) -> bytes:
        try:
            converted = self._decoder.decode(data, is_last).encode()
        except UnicodeError as error:
            line = self._line + data.count(b"\n", 0, getattr(error, "start", 0))
            raise InputError(
                f"line {line} is not {self._encoding} text; save the file as UTF-8", "encoding"
            ) from None
        if converted and not self._has_begun:
            converted, self._has_begun = converted.removeprefix(codecs.BOM_UTF8), True
        self._line += converted.count(b"\n")
        return converted


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by a zero in every other byte.
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _mostly_utf8(data: bytes) -> str | None:
    """UTF-8 with some Western bytes in it, as comes of joining files or of editing one.

    Read as one code page, its two spellings of a name would become two bidders.
    """
    text = data.decode(errors="surrogateescape")
    counts = Counter(re.sub(r"[\x00-\x7f]+", "", text))
    invalid = {
        char: char.encode(errors="surrogateescape").decode("cp1252", "ignore")
        for char in counts
        if "\udc80" <= char <= "\udcff"
    }
    outnumbered = 2 * sum(counts[char] for char in invalid) < counts.total()
    # Other code pages form a valid sequence now and then, but their bytes come in runs.
    alone = re.search("[\udc80-\udcff]{3}", text) is None
    spelt_both_ways = any(char in counts for char in invalid.values())
    is_mixed = outnumbered or (alone and spelt_both_ways)
    if not is_mixed or not all(invalid.values()):
        return None
    for byte, char in invalid.items():
        text = text.replace(byte, char)
    return text


def _code_page(data: bytes) -> str:
    """The Windows code page that reads best. Short texts fit many, so Western is preferred."""
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    line_end = data.find(b"\n", start + 2**16)
    end = len(data) if line_end == -1 else line_end + 1
    sample = data[start:end][: 2**20]
    # Western words seldom have three accented letters in a row; other alphabets nearly always do.
    runs = re.findall(rb"[\x80-\xff]{3,}", sample)
    if not runs and "\ufffd" not in sample.decode("cp1252", "replace"):
        return "cp1252"
    # A few names among many digits are too little for statistics, which take Cyrillic for Korean.
    if runs and all(_CYRILLIC_WORD.fullmatch(run.decode("cp1251", "replace")) for run in runs):
        return "cp1251"
    best = from_bytes(sample, cp_isolation=_WINDOWS_PAGES).best()
    return "cp1252" if best is None else best.encoding
