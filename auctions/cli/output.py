"""Results go to stdout. Progress and warnings go to stderr."""

import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from auctions.reporting.document import Document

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
    sources: Iterable[str | os.PathLike[str]], *outputs: tuple[str | None, tuple[str, ...]]
) -> None:
    """Before any long work, refuse a file that cannot be written or would replace another."""
    from auctions.errors import InputError
    from auctions.files import file_type

    taken = {os.path.realpath(source): "the input" for source in sources}
    for path, types in outputs:
        if path is not None:
            file_type(path, types)
            if (other := taken.get(os.path.realpath(path))) is not None:
                raise InputError(f"writing {path} would replace {other}; give another name", "file")
            taken[os.path.realpath(path)] = "another output"


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def complain(kind: str, message: str) -> None:
    from auctions.errors import printable

    print(f"{kind}: {printable(message)}", file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        complain("Warning", message)


def show(result: "dict[str, Any] | Document", messages: Iterable[str] = ()) -> None:
    """Print JSON or tables. Then warn, even if the reader has stopped early, as ``head`` does."""
    try:
        if isinstance(result, dict):
            print_json(result)
        else:
            result.print()
        sys.stdout.flush()
    finally:
        warn(messages)


@contextmanager
def machines(workers: int | None, scheduler: str | None) -> Iterator[dict[str, Any]]:
    """The options of `simulate` that say where it runs."""
    from auctions.errors import InputError
    from auctions.simulation.cluster import dask_executor

    if scheduler is None:
        yield given(workers=workers)
    elif workers is not None:
        raise InputError("--workers is for this machine; leave it or --scheduler out", "workers")
    else:
        with dask_executor(scheduler) as (executor, threads):
            yield {"executor": executor, "workers": threads}


@contextmanager
def running(what: str) -> Iterator[Callable[[int, int], None] | None]:
    """A progress callback, on a terminal only. Results carry their warnings, so hold Python's."""
    from auctions.errors import HeavyTailWarning, PrecisionWarning
    from environments.jit import interruptible

    with interruptible(), warnings.catch_warnings():
        warnings.simplefilter("ignore", HeavyTailWarning)
        warnings.simplefilter("ignore", PrecisionWarning)
        if not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console
        from rich.progress import Progress

        bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
        task, began = bar.add_task(what), time.monotonic()

        def update(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if not bar.live.is_started and time.monotonic() - began > QUIET_SECONDS:
                bar.start()

        try:
            yield update
        finally:
            if bar.live.is_started:
                bar.stop()
