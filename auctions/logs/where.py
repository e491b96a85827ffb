"""Keeping only the rows that the user asks for, as in ``status=won,lost`` or ``type!=test``."""

import csv
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from auctions.foundation.errors import InputError
from auctions.foundation.text import suggest
from auctions.tables.cells import Cells, text_of, tidied
from auctions.tables.lookup import locate
from auctions.tables.problems import Problems
from auctions.tables.table import Table

#: Among so many cells a misspelt value is looked for.
_HINTS = 1000


@dataclass(frozen=True)
class Condition:
    column: str | int
    values: tuple[str, ...]
    keeps: bool

    def __str__(self) -> str:
        return f"{self.column}{'=' if self.keeps else '!='}{','.join(self.values)}"


def conditions(where: Any) -> list[Condition]:
    """From one text, several, or a dictionary of the value or values to keep in each column."""
    if where is None:
        return []
    if isinstance(where, Mapping):
        return [
            Condition(column, tuple(map(text_of, _several(values))), keeps=True)
            for column, values in where.items()
        ]
    return [_parsed(text) for text in _several(where)]


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _parsed(text: object) -> Condition:
    parts = re.fullmatch(r"([^=]+?)(!=|==?)(.*)", text) if isinstance(text, str) else None
    if parts is None:
        raise InputError(f"--where takes COL=A,B or COL!=A, not {text!r}", "where")
    values = next(csv.reader([parts[3]], skipinitialspace=True)) or [""]
    return Condition(parts[1].strip(), tuple(map(tidied, values)), keeps=parts[2] != "!=")


@dataclass(frozen=True)
class Filter:
    """A condition on a column of a table."""

    column: int
    condition: Condition
    #: The cells that the condition's values stand for, once that is known.
    cells: frozenset[str] | None = None
    #: Why its rows are left out, if the user did not ask for that.
    reason: str = ""

    def resolved(self, cells: Collection[str], notes: list[str]) -> "Filter":
        """A value means that very text; or failing that, the text in another case, or 1.0 for 1."""
        if self.cells is not None:
            return self
        values = self.condition.values
        if joined := [each for each in self._joined if each in cells]:  # a value with a comma in it
            values = (joined[0],)
        meant: set[str] = set()
        for value in values:
            found = [value] if value in cells else _like(cells, [value])
            if not found:
                hint = suggest(value, sorted(cells)[:_HINTS])
                notes.append(f"No row has {self.condition.column} {value!r}; {hint}")
            meant.update(found)
        return replace(self, cells=frozenset(meant))

    def relevant(self, cells: Collection[str]) -> set[str]:
        """All that `resolved` needs to know of these cells."""
        return {*sorted(cells)[:_HINTS], *_like(cells, [*self.condition.values, *self._joined])}

    @property
    def _joined(self) -> list[str]:
        return [mark.join(self.condition.values) for mark in (",", ", ")]

    def leave_out_rows(self, column: Cells, problems: Problems) -> None:
        text = column.as_text()
        meant = self.resolved(text.distinct.tolist(), problems.table.notes).cells or ()
        unwanted = text.where(lambda cell: (cell in meant) != self.condition.keeps)
        if unwanted.any() or not self.reason:
            why = self.reason or f" by --where {self.condition}"
            problems.leave_out(unwanted, "Left out", "row", why)


def find_filters(table: Table, where: Any) -> list[Filter]:
    return [Filter(locate(table, each.column, "where"), each) for each in conditions(where)]


def _like(cells: Iterable[str], values: Iterable[str]) -> list[str]:
    loose = set(map(_loosely, values))
    return [cell for cell in cells if _loosely(cell) in loose]


def _loosely(text: str) -> str:
    return re.sub(r"^(\d+)\.0+$", r"\1", text.casefold())
