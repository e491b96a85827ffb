"""Results go to stdout. Progress and warnings go to stderr."""

import json
import os
import stat
import sys
import time
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

from auctions.cli.failures import OutsideError, abandon, complain, explain
from auctions.cli.spelling import spelt, spelt_document

if TYPE_CHECKING:
    from auctions.presentation.document import Document

    Shown = dict[str, Any] | Document | str

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]
ScenarioPath = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A TOML or JSON file, or - for standard input.")
]
Seed = Annotated[int | None, typer.Option(help="The random seed, in place of the scenario's.")]
Workers = Annotated[int | None, typer.Option(help="Processes to use. The result is the same.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Trials = Annotated[
    float | None, typer.Option(metavar="N", help="How many auctions to draw, such as 1e6.")
]
Precision = Annotated[
    str | None,
    typer.Option(
        metavar="SHARE",
        help="Run until the intervals are this tight, such as 0.1%. The cap is --trials, or 1e8.",
    ),
]
Report = Annotated[
    str | None, typer.Option(metavar="FILE.html", help="Also write a page that works offline.")
]
HTML = (".html", ".htm")
Exact = Annotated[
    bool, typer.Option("--exact", help="Give exact values, by quadrature or enumeration.")
]

#: Runs that are over by then show no progress bar.
QUIET_SECONDS = 0.5


def given(**options: Any) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in options.items() if value is not None}


def check_outputs(
    sources: Iterable[str | os.PathLike[str]],
    *outputs: tuple[str | os.PathLike[str] | None, tuple[str, ...]],
) -> None:
    """Before any long work, refuse a file that cannot be written or would replace another.

    Each output is a path, or None if it was not asked for, and the endings that it may have.
    """
    from auctions.foundation.errors import InputError
    from auctions.foundation.files import check_writable, file_type

    taken = {_identity(sys.stdout): "the standard output", _identity(sys.stderr): "the messages"}
    taken |= {_identity(sys.stdin if str(s) == "-" else s): "the input" for s in sources}
    for path, types in outputs:
        if path is not None:
            file_type(path, types)
            file = _identity(path)
            if file is not None and file in taken:
                raise InputError(
                    f"writing {path} would replace {taken[file]}; give another name", "file"
                )
            taken[file] = "another output"
            check_writable(path)


def _identity(file: str | os.PathLike[str] | TextIO) -> Hashable:
    """The same for all names of one file. None for a pipe or a device, which nothing replaces."""
    try:
        status = os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
    except (OSError, ValueError, AttributeError):
        return os.path.realpath(file) if isinstance(file, str | os.PathLike) else None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        complain("Warning", message)


def show(result: "Shown", messages: Iterable[str] = ()) -> None:
    """Print JSON, tables or text. Then warn, even if the reader has stopped, as ``head`` does."""
    try:
        if isinstance(result, dict):
            sys.stdout.write(json.dumps(result, indent=2, allow_nan=False) + "\n")
        elif isinstance(result, str):
            print(spelt(result, sys.stdout))
        else:
            spelt_document(result, sys.stdout).print()
        sys.stdout.flush()
    except OSError as error:
        abandon(sys.stdout)
        raise OutsideError(f"cannot write to standard output: {error.strerror}") from None
    finally:
        warn(messages)


def deliver(
    result: "Callable[[], Shown]",
    *files: tuple[str | None, Callable[[str], object]],
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
) -> None:
    """Write the files and show the result. A step that fails costs none of the others.

    Each file is a path, or None if it was not asked for, and a function that writes to it, and
    which may add to a list of ``notes``. If a step failed, this says why and ends the command.
    """
    errors: list[Exception] = []

    def attempt(step: Callable[..., object], *arguments: str) -> None:
        try:
            step(*arguments)
        except Exception as error:
            errors.append(error)

    try:
        for path, write in files:
            if path is not None:
                attempt(write, path)
    finally:  # also after Ctrl-C
        attempt(lambda: show(result()))
        warn(warnings)
        for note in notes:
            complain("Note", note)
    if errors:
        raise typer.Exit(max(map(explain, errors)))


def report_writer(result: Any, **options: Any) -> Callable[[str], None]:
    """For `deliver`: `save_report` with these options, imported only if it is called."""

    def write(path: str) -> None:
        from auctions.scenario.save_report import save_report

        save_report(result, path, **options)

    return write


@contextmanager
def machines(workers: int | None, scheduler: str | None) -> Iterator[dict[str, Any]]:
    """The options of `simulate` that say where it runs."""
    from auctions.foundation.cluster import dask_executor
    from auctions.foundation.workers import refuse_both

    refuse_both(workers, scheduler)
    if scheduler is None:
        yield given(workers=workers)
    else:
        with dask_executor(scheduler, lambda note: complain("Note", note)) as (pool, threads):
            yield {"executor": pool, "workers": threads}


@contextmanager
def running(what: str) -> Iterator[Callable[[int, int], None] | None]:
    """A progress callback, on a terminal only. Results carry their warnings, so hold Python's."""
    from auctions.foundation.errors import HeavyTailWarning, PrecisionWarning
    from auctions.foundation.kernels import interruptible

    with interruptible(), warnings.catch_warnings():
        warnings.simplefilter("ignore", HeavyTailWarning)
        warnings.simplefilter("ignore", PrecisionWarning)
        if not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console
        from rich.progress import Progress

        bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
        task = bar.add_task(what)
        began = time.monotonic()

        def update(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if not bar.live.is_started and time.monotonic() - began > QUIET_SECONDS:
                bar.start()

        try:
            yield update
        finally:
            if bar.live.is_started:
                bar.stop()
