"""The commands, and what happens when one fails."""

import math
import os
import shlex
import signal
import sys
import time
from typing import Annotated

import typer

import auctions
from auctions.cli import checks, reserves, simulate, sweep, trace
from auctions.cli.output import complain

app = typer.Typer(
    name="auctions",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("simulate")(simulate.command)
app.command("reserves")(reserves.command)
app.command("sweep")(sweep.command)
app.command("trace")(trace.command)
app.command("audit")(checks.audit)
app.command("search")(checks.search)
app.command("paper")(checks.paper)
app.command("list")(checks.list_rules)
app.command("schema")(checks.schema)


def _show_version(asked: bool) -> None:
    if asked:
        print(auctions.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version)
    ] = False,
) -> None:
    """Simulate auctions, and compare reserve strategies on priors and on real bids.

    The exit code is 0 for success, 1 for a failed audit or guarantee, and 2 for bad input.
    """


def _interrupt_once() -> None:
    """A second Ctrl-C right after the first would break into the cleaning up."""
    latest = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal latest
        if time.monotonic() - latest > 3:
            latest = time.monotonic()
            raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def main(arguments: list[str] | None = None) -> None:
    # An old console or a pipe may lack signs such as ±, which must not end a long run.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        _interrupt_once()
    try:
        typed = shlex.join(["auctions", *(sys.argv[1:] if arguments is None else arguments)])
        app(arguments, prog_name="auctions", obj=typed)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except ValueError as error:
        from auctions.errors import BAD_INPUT

        if not isinstance(error, BAD_INPUT):
            raise
        complain("Error", str(error))
        sys.exit(2)
