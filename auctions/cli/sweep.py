"""``auctions sweep``."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Context, Exit, Option

from auctions.cli.output import (
    HTML,
    AsJson,
    Exact,
    Precision,
    Report,
    ScenarioPath,
    Scheduler,
    Seed,
    Trials,
    Workers,
    check_outputs,
    complain,
    given,
    machines,
    running,
    show,
)


def command(
    context: Context,
    path: ScenarioPath,
    vary: Annotated[
        list[str],
        Option(
            metavar="FIELD=VALUES",
            help="Such as k=1,2,5 or bidders=2:10 or reserve=0:1:0.1. Repeat it for a grid.",
        ),
    ],
    as_json: AsJson = False,
    report: Report = None,
    output: Annotated[
        str | None, Option(metavar="FILE", help="Write the rows: .csv, .parquet or .json.")
    ] = None,
    checkpoint: Annotated[
        str | None, Option(metavar="FOLDER", help="Keep finished points here, also afterwards.")
    ] = None,
    trials: Trials = None,
    precision: Precision = None,
    seed: Seed = None,
    exact: Exact = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scenario over a grid of its fields.

    A FIELD is a path such as bidders[0].distribution.mean, or its end. Finished points are saved
    as they come, so after an interruption the same command goes on from there.
    """
    from auctions.errors import InputError, whole
    from auctions.reporting.sweep import sweep_report
    from auctions.scenario import load_scenario
    from auctions.studies.sweeps import sweep
    from auctions.studies.sweeps.checkpoint import Checkpoint
    from auctions.studies.sweeps.grid import parse_grid
    from auctions.studies.sweeps.results import TYPES, output_type

    if output is not None:
        output_type(output)
    grid, scenario = parse_grid(vary), load_scenario(path, **given(seed=seed))
    if seed is not None and "seed" in grid:
        raise InputError("the seed is both given and varied; leave one out", "seed")
    check_outputs([path, *scenario.data_files], (output, TYPES), (report, HTML))
    folder = checkpoint or f"{output or Path(path).name.lstrip('-') or 'sweep'}.progress"
    try:
        with machines(workers, scheduler) as where, running("Sweeping") as progress:
            result = sweep(
                scenario,
                grid,
                trials=None if trials is None else whole("trials", trials, 2),
                precision=precision,
                exact=exact,
                checkpoint=folder,
                progress=progress,
                **where,
            )
    except KeyboardInterrupt:
        complain("Stopped", f"finished points are in {folder}; the same command goes on.")
        raise Exit(130) from None
    except ValueError:
        if checkpoint is None:
            with suppress(OSError):
                Path(folder).rmdir()  # only if it is empty
        raise
    if output is not None:
        result.save(output)
    if report is not None:
        from auctions.studies.reports import save_report

        save_report(result, report, command=context.obj)
    show(result.to_dict() if as_json else sweep_report(result), result.warnings)
    if checkpoint is None:
        Checkpoint(folder).discard(point.fingerprint for point in result.points)
