"""What openpyxl's quick reader does not tell: merged cells, and formulas with no saved result."""

import posixpath
import re
from collections import defaultdict
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from auctions.tables.limits import MEGABYTE

_OF_INTEREST = re.compile(rb"[<:](?:f[ >/]|mergeCell )")


@dataclass(frozen=True)
class Marks:
    """Rows and columns are counted from 0."""

    #: The first row, the first column, the last row and the last column of each merged range.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    #: By row and column, the text of each formula with no result.
    unsaved: dict[int, dict[int, str]] = field(default_factory=dict)


def marks_of(archive: ZipFile, title: str) -> Marks:
    sheet, asks_to_calculate = _sheet_in(archive, title)
    marks = Marks()
    if not _has_any(archive, sheet):
        return marks
    zeros: dict[int, dict[int, str]] = defaultdict(dict)
    calculated = set()
    row = -1
    with archive.open(sheet) as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.endswith("}mergeCell"):
                first, _, last = element.attrib["ref"].partition(":")
                marks.merged.append((*_position(first), *_position(last or first)))
            elif element.tag.endswith("}row"):
                row = int(element.get("r", row + 2)) - 1
                for column, formula, result in _formulas(element):
                    if result is None:
                        marks.unsaved.setdefault(row, {})[column] = formula
                    elif result == "0":
                        zeros[column][row] = formula
                    else:
                        calculated.add(column)
                element.clear()
    # Some programs save 0 for every formula, and ask Excel to work them out when it opens the file.
    for column in zeros.keys() - calculated if asks_to_calculate else ():
        for row, formula in zeros[column].items():
            marks.unsaved.setdefault(row, {})[column] = formula
    return marks


def _formulas(row: ElementTree.Element) -> list[tuple[int, str, str | None]]:
    """The column, the text and the result of each. Empty text is a result."""
    found, column = [], -1
    for cell in row:
        column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        if (formula := cell.findtext("{*}f")) is not None:
            result = cell.findtext("{*}v", cell.findtext("{*}is"))
            is_text = cell.get("t") in ("str", "inlineStr")
            found.append((column, f"={formula}", result if result or is_text else None))
    return found


def _position(reference: str) -> tuple[int, int]:
    """The cell C7 is in row 6 and column 2."""
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.replace("$", "").upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


def _sheet_in(archive: ZipFile, title: str) -> tuple[str, bool]:
    """The sheet's name in the zip file, and whether the workbook asks to be calculated."""
    name = next(name for name in archive.namelist() if re.search(r"workbook[^/]*\.xml$", name))
    folder, own = posixpath.split(name)
    book = ElementTree.fromstring(archive.read(name))
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{own}.rels")))
    sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    asks = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/"), asks


def _has_any(archive: ZipFile, sheet: str) -> bool:
    """A quick look, which spares most sheets a second parsing."""
    with archive.open(sheet) as xml:
        before = b""
        while chunk := xml.read(MEGABYTE):
            if _OF_INTEREST.search(before[-16:] + chunk):
                return True
            before = chunk
    return False
