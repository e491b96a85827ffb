"""The kind of a file is told from its bytes, and never from its name."""

import re
from collections.abc import Callable, Iterator

from auctions.foundation.errors import InputError
from auctions.tables.options import LogFormat
from auctions.tables.readers import ztree
from auctions.tables.readers.delimited import delimited_parts
from auctions.tables.readers.json_text import json_parts
from auctions.tables.readers.parquet import parquet_parts
from auctions.tables.readers.part import Part
from auctions.tables.readers.stata import stata_parts
from auctions.tables.readers.text import head_of
from auctions.tables.readers.workbook import workbook_parts
from auctions.tables.sources import OpenFile

Reader = Callable[[OpenFile, LogFormat], Iterator[Part]]

#: By how their bytes begin,
_BINARY: dict[bytes, Reader] = {
    rb"PAR1": parquet_parts,
    rb"PK\x03\x04": workbook_parts,
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": stata_parts,
}
#: and by how their text does. Any other text is CSV, which may begin with a bracket too.
_TEXT: dict[str, Reader] = {
    r'[\s\x1e]*(\[\s*)?\{\s*("|\})|\s*\[\s*(\]\s*\Z|\[\s*["\d\[])': json_parts,
    ztree.BEGINNING: ztree.ztree_parts,
}

_EXPORT = "export its table as CSV or Parquet"
#: What we do not read: how it begins, what it is, and what to do.
_UNREAD = (
    (rb"\xd0\xcf\x11\xe0", "an old or a locked Excel file", "save it as xlsx or CSV"),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb".{8}DUCK.\0", "a DuckDB database", _EXPORT),
    (rb".{4}Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"ARROW1\0|FEA1\0|\xff{4}", "a Feather or Arrow file", "write it as Parquet"),
    (rb"Obj\x01", "an Avro file", _EXPORT),
    (rb"ORC.{0,8}[\x00-\x08\x10-\x1f]", "an ORC file", _EXPORT),
    (rb"PARE.{0,8}[\x00-\x08\x10-\x1f]", "an encrypted Parquet file", "decrypt it"),
    (rb"\$FL[23]@", "an SPSS file", "save it as Stata or CSV"),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", "export it as Stata or CSV"),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", "a file of R", "write it with write.csv"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _EXPORT),
    (rb"\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"\x93NUMPY", "a NumPy file", _EXPORT),
    (rb"\x80[\x02-\x05]", "a Python pickle", "load it yourself, and pass the DataFrame"),
    (rb".{257}ustar(\0|  \0)", "a tar archive", "unpack it, and give the folder"),
    (rb"7z\xbc\xaf", "a 7z archive", "unpack it, and give the folder"),
    (rb"Rar!\x1a", "a RAR archive", "unpack it, and give the folder"),
    (rb"\xff\x06\0\0sNaPpY|\x82SNAPPY", "a Snappy stream", "unpack it"),
    (rb"%PDF-", "a PDF document", "give the table that it was made from"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "give the table that it was made from"),
    (rb"version https://git-lfs", "a pointer of Git LFS", "fetch the file with git lfs pull"),
)
_UNREAD_TEXT = (
    (r'\s*(```|//|/\*|#).*\n[\s\[]*\{\s*"', "JSON below a line of other text", "remove that line"),
    (r"\s*<(!doctype html|html|table|head|meta)\b", "a web page", "save its table as CSV"),
    (r"\s*<(\?xml|[\w:]+( [^<>]*)?>\s*<\w)", "XML", "convert it to CSV or JSON"),
)


def parts_of(file: OpenFile, form: LogFormat) -> Iterator[Part]:
    for beginning, reader in _BINARY.items():
        if re.match(beginning, file.stream.head):
            return reader(file, form)
    text = head_of(file.stream, form.encoding)
    unread = [row[1:] for row in _UNREAD if re.match(row[0], file.stream.head, re.S)]
    unread += [row[1:] for row in _UNREAD_TEXT if re.match(row[0], text, re.I)]
    if unread:
        raise InputError("this is {}, which we do not read; {}".format(*unread[0]), "file")
    if form.delimiter is None:
        for pattern, reader in _TEXT.items():
            if re.match(pattern, text):
                return reader(file, form)
    return delimited_parts(file, form)
