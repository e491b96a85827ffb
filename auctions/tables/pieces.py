"""A log as a series of pieces, which are visited in passes, here or on workers."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import takewhile
from pathlib import PurePath
from typing import Any, TypeVar

import numpy as np

from auctions.foundation.arrays import Ints
from auctions.foundation.errors import InputError
from auctions.foundation.pace import Progress
from auctions.foundation.tasks import Runner, Task
from auctions.tables.aligned import AlignedTable
from auctions.tables.limits import MEGABYTE
from auctions.tables.options import LogFormat
from auctions.tables.readers.kinds import parts_of
from auctions.tables.readers.part import Part
from auctions.tables.sources import File, named_in_errors
from auctions.tables.table import Table

Result = TypeVar("Result")
#: The number of a file, and that of a piece in it.
Address = tuple[int, int]
#: It is given a piece, and the rows of it that are wanted, or None for all. Each task has a copy
#: of its own, which may remember the task's earlier pieces.
Visit = Callable[[AlignedTable, Ints | None], Result]
#: The size that a piece had before, if it has been opened, and which of its rows are wanted.
Wanted = tuple[int | None, Ints | None]

#: The name under which a column holds each row's file, if the user asks for it.
FILE_COLUMN = "file"
#: A larger file is cut here, and its pieces are dealt out to the workers.
_LARGEST_FOR_ONE_WORKER = 256 * MEGABYTE


@dataclass(frozen=True, eq=False)
class Outline:
    """What is kept of a piece between passes. It may stand for only some of its ``rows``."""

    header: list[str]
    has_header: bool
    is_sparse: bool
    delimiter: str | None
    unit: str
    notes: list[str]
    #: How many rows the whole piece has.
    size: int
    places: "range | Ints"
    rows: Ints | None = None

    @classmethod
    def of(cls, table: AlignedTable, rows: Ints | None = None) -> "Outline":
        piece, places = table.piece, table.places
        extra = [name for name in table.constants if name not in piece.header]
        about = (
            piece.has_header,
            piece.is_sparse,
            piece.delimiter,
            piece.unit,
            piece.notes,
            piece.size,
        )
        outline = cls([*piece.header, *extra], *about, places)
        if rows is not None:
            return replace(outline, places=places[rows], rows=rows)
        is_unbroken = len(places) > 0 and places[-1] - places[0] == len(places) - 1
        if is_unbroken and not piece.is_sparse:
            return replace(outline, places=range(places[0], places[-1] + 1))
        return outline


@dataclass(frozen=True)
class _Job:
    """A visit to some pieces of one file, or to all. ``names`` are as for `AlignedTable`."""

    visit: Visit[Any]
    header: Sequence[str]
    constants: dict[str, str]
    names: tuple[str, str]
    wanted: Mapping[int, Wanted] | None

    def on_part(self, part: Part, first: int) -> list[tuple[int, Any]]:
        results = []
        for number, opener in enumerate(part.pieces, start=first):
            if self.wanted is None or number in self.wanted:
                table = AlignedTable(opener(), self.header, self.constants, *self.names)
                size, rows = (table.size, None) if self.wanted is None else self.wanted[number]
                if size not in (None, table.size):
                    raise _changed()
                results.append((number, self.visit(table, rows)))
        return results

    def parts(self, file: File, form: LogFormat) -> Iterator[tuple[Part, int]]:
        """Those with a wanted piece, and the number of the first piece of each."""
        first, last = 0, None if self.wanted is None else max(self.wanted)
        with named_in_errors(file.name), file.opened() as opened:
            for part in parts_of(opened, form):
                numbers = range(first, first + len(part.pieces))
                if self.wanted is None or any(number in self.wanted for number in numbers):
                    yield part, first
                first = numbers.stop
                if last is not None and first > last:
                    return
            if last is not None:
                raise _changed()

    def only(self, part: Part, first: int) -> "_Job":
        if self.wanted is None:
            return replace(self, visit=copy(self.visit))
        numbers = range(first, first + len(part.pieces))
        wanted = {number: self.wanted[number] for number in numbers if number in self.wanted}
        return replace(self, visit=copy(self.visit), wanted=wanted)


def _changed() -> InputError:
    return InputError("it changed while it was being read; give a copy that stays as it is", "file")


def _on_part(job: _Job, name: str, part: Part, first: int) -> list[tuple[int, Any]]:
    with named_in_errors(name):
        return job.on_part(part, first)


def _on_file(job: _Job, file: File, form: LogFormat) -> list[tuple[int, Any]]:
    parts = job.parts(file, form)
    return [result for part, first in parts for result in _on_part(job, file.name, part, first)]


@dataclass
class Pieces:
    """Unless they are kept open, the files are read again in each pass."""

    files: Sequence[File]
    form: LogFormat
    runner: Runner
    progress: Progress | None = None
    #: Every piece, if they are kept open. A table in memory is the one piece of no file.
    opened: dict[Address, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def label(self, file: int) -> str:
        """What a place says of its file."""
        return self.files[file].name if len(self.files) > 1 else ""

    def visit(
        self,
        visit: Visit[Result],
        header: Sequence[str] = (),
        wanted: Mapping[Address, Wanted] | None = None,
    ) -> Iterator[tuple[Address, Result]]:
        """The results in the order of the pieces, wherever they were worked out."""
        stages: list[tuple[int, int]] = []
        total = max(1, sum(file.size for file in self.files))
        for task, results in enumerate(
            self.runner.results(self._tasks(visit, header, wanted, stages))
        ):
            file, done = stages[task]
            if self.progress is not None:
                self.progress(done, total)
            yield from (((file, number), result) for number, result in results)

    def _tasks(
        self,
        visit: Visit[Any],
        header: Sequence[str],
        wanted: Mapping[Address, Wanted] | None,
        stages: list[tuple[int, int]],
    ) -> Iterator[Task]:
        """``stages`` gets each task's file, and how many bytes are done after it."""
        by_file: dict[int, dict[int, Wanted]] = {}
        for (index, number), rows in (wanted or {}).items():
            by_file.setdefault(index, {})[number] = rows
        has_many = self.runner.has_workers and len(self.files) >= self.runner.width
        before = np.cumsum([0, *(file.size for file in self.files)]).tolist()

        def job_for(index: int) -> _Job:
            names = self.label(index), self._short_names[index]
            return _Job(visit, header, self._constants(index), names, by_file.get(index))

        if self.opened:
            for index, number in self.opened if wanted is None else wanted:
                part = Part([partial(self.opened.__getitem__, (index, number))])
                name = self.files[index].name if self.files else ""
                stages.append((index, before[min(index + 1, len(self.files))]))
                run = partial(_on_part, job_for(index).only(part, number), name, part, number)
                yield Task(run, is_portable=False)
            return
        for index in range(len(self.files)) if wanted is None else by_file:
            file, job = self.files[index], job_for(index)
            if has_many and file.is_portable and file.size <= _LARGEST_FOR_ONE_WORKER:
                stages.append((index, before[index + 1]))
                yield Task(partial(_on_file, replace(job, visit=copy(visit)), file, self.form))
                continue
            for part, first in job.parts(file, self.form):
                stages.append((index, before[index] + int(part.share * file.size)))
                run = partial(_on_part, job.only(part, first), file.name, part, first)
                yield Task(run, part.is_portable, part.suits_threads)

    @cached_property
    def _short_names(self) -> list[str]:
        """Below the files' common folder, and so the same however the user wrote the paths."""
        paths = [PurePath(os.path.abspath(file.name)).parts for file in self.files]
        shared = len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*paths, strict=False))))
        return ["/".join(path[shared:]) for path in paths] or [""]

    def _constants(self, index: int) -> dict[str, str]:
        partition = self.files[index].partition if self.files else {}
        is_asked = FILE_COLUMN in self.form.all_names() and len(self.files) > 1
        return ({FILE_COLUMN: self._short_names[index]} if is_asked else {}) | partition
