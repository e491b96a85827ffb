"""Which files a path, a pattern or a folder stands for."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from urllib.parse import unquote

from auctions.foundation.errors import InputError
from auctions.foundation.files import cannot_read

#: What lies beside a log in a folder, and is not a part of it.
_DOCUMENT = re.compile(
    r"(readme|licen[cs]e|changelog|codebook|md5sums?|sha\d+sums?)(\.(txt|rst))?"
    r"|.*\.(md|pdf|html?|docx?|png|jpe?g|svg|py|r|do|ipynb|md5|sha\d+)|thumbs\.db|desktop\.ini",
    re.I,
)
#: These tables keep old versions of their rows in the folder, which would count twice.
_VERSIONED = {"_delta_log": "Delta Lake", ".hoodie": "Hudi", "version-hint.text": "Iceberg"}


def is_hidden(name: str) -> bool:
    """As Spark's _SUCCESS, a Mac's .DS_Store, and the lock that Excel keeps beside an open file."""
    return name.startswith((".", "_", "~$")) and "=" not in name


def is_document(path: str) -> bool:
    return bool(_DOCUMENT.fullmatch(PurePath(path).name))


def expanded(path: str) -> list[str] | None:
    """The files in a folder or under a pattern, but no hidden ones. None for any other path."""
    if "\0" in path:
        return None
    if os.path.isdir(path):
        return list(_files_in(path, set()))
    if os.path.lexists(path) or not re.search(r"[*?\[]", path):
        return None
    named = set(PurePath(path).parts)
    matches = [
        match
        for match in glob.glob(path, recursive=True)
        if not any(map(is_hidden, set(PurePath(match).parts) - named))
        or is_hidden(PurePath(path).name)
    ]
    refuse_inside_versioned(matches)
    if "**" in path:  # it has gone into the folders itself
        return [match for match in matches if not os.path.isdir(match)]
    return [
        file
        for match in matches
        for file in (_files_in(match, set()) if os.path.isdir(match) else [match])
    ]


def _files_in(folder: str, above: set[str]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in above:  # a link that leads back
        return
    try:
        entries = list(os.scandir(folder))
    except OSError as error:
        raise cannot_read(folder, error) from None
    refuse_versioned(folder, [entry.name for entry in entries])
    for entry in entries:
        if not is_hidden(entry.name):
            yield from _files_in(entry.path, above | {real}) if entry.is_dir() else [entry.path]


def refuse_inside_versioned(files: Sequence[str]) -> None:
    """A table's own folder is the first above a file that is no partition."""
    for folder in {PurePath(file).parent for file in files}:
        while "=" in folder.name:
            folder = folder.parent
        refuse_versioned(
            str(folder), [name for name in _VERSIONED if os.path.exists(folder / name)]
        )


def refuse_versioned(folder: str, names: Sequence[str]) -> None:
    for name in names:
        if kind := _VERSIONED.get(name) or ("Iceberg" if name.endswith(".metadata.json") else None):
            raise InputError(
                f"{folder} holds a table of {kind}, whose files include rows that were replaced; "
                "export it as Parquet",
                "file",
            )


def partition_of(path: str) -> dict[str, str]:
    """The columns that folders such as ``day=2025-03-01`` stand for."""
    pairs = [part.split("=", 1) for part in PurePath(path).parts[:-1] if "=" in part[1:]]
    return {
        unquote(name): "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for name, value in pairs
    }
