"""The commands, and what happens when one fails."""

import gc
import os
import shlex
import sys
from typing import Annotated

import typer

from auctions.cli import checks, experiment, reserves, simulate, sweep, trace
from auctions.cli.failures import OutsideError, abandon, explain
from auctions.cli.output import show
from auctions.cli.signals import Signals
from auctions.cli.spelling import forget_users_text
from auctions.foundation.shadowing import refuse_shadowed_packages
from auctions.foundation.version import VERSION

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
app.command("experiment")(experiment.command)
app.command("sweep")(sweep.command)
app.command("trace")(trace.command)
app.command("audit")(checks.audit)
app.command("search")(checks.search)
app.command("paper")(checks.paper)
app.command("list")(checks.list_rules)
app.command("schema")(checks.schema)


def _show_version(asked: bool) -> None:
    if asked:
        show(VERSION)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version)
    ] = False,
) -> None:
    """Simulate auctions, and compare reserve strategies on priors and on real bids.

    The exit code is 0 for success, 1 for a failed audit or guarantee, 2 for bad input, 3 for an
    outside failure such as a full disk, and 4 for a fault in this program.
    """


def main(arguments: list[str] | None = None) -> None:
    signals = Signals()
    try:
        _prepare_streams()
        if arguments is None:
            signals.listen()
        code = _run(arguments)
    except KeyboardInterrupt:
        code = 130
    except Exception as error:  # after a signal, this is only its echo
        code = signals.exit_code or explain(error)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            abandon(stream)
    if arguments is None:  # the process ends here, and collecting Numba's objects would delay that
        gc.freeze()
    sys.exit(signals.exit_code or code)


def _prepare_streams() -> None:
    if sys.stderr is None:  # print would send the messages to stdout
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
        os.dup2(sys.stderr.fileno(), 2)  # workers need it too
        os.set_inheritable(2, True)
    if sys.stdout is None:
        raise OutsideError("cannot write to standard output: it is closed")
    # An old console or a pipe may lack a character, which must not end a long run.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    forget_users_text()


def _run(arguments: list[str] | None) -> int | str | None:
    refuse_shadowed_packages()
    typed = shlex.join(["auctions", *(sys.argv[1:] if arguments is None else arguments)])
    try:
        app(arguments, prog_name="auctions", obj=typed)
    except SystemExit as stop:
        # Typer answers a closed pipe or a stray EOFError with 1, which means a failed audit.
        cause = stop.__context__
        if isinstance(cause, typer.Abort):
            raise cause.__cause__ or cause from None
        if isinstance(cause, BrokenPipeError):
            raise cause from None
        return stop.code
    return 0
