"""``auctions reserves``."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from auctions.cli.output import (
    HTML,
    AsJson,
    Report,
    check_outputs,
    complain,
    given,
    running,
    show,
)

if TYPE_CHECKING:
    from auctions.logs import BidLog


def _column(about: str) -> Any:
    return Option(metavar="COL", help=about)


def command(
    context: Context,
    path: Annotated[
        str,
        Argument(metavar="LOG", help="CSV, TSV, gzip, xlsx or Parquet, or - for standard input."),
    ],
    as_json: AsJson = False,
    report: Report = None,
    by: Annotated[list[str] | None, _column("Answer for each value of this column.")] = None,
    auction: Annotated[
        list[str] | None, _column("The auction's id. Repeat it for a compound id.")
    ] = None,
    bidder: Annotated[str | None, _column("The bidder's id.")] = None,
    bid: Annotated[list[str] | None, _column("The bid. Repeat it for a column per bidder.")] = None,
    floor: Annotated[str | None, _column("The reserve that was in force: the baseline.")] = None,
    time: Annotated[
        str | None, _column("Learn on earlier auctions, and judge on later ones.")
    ] = None,
    units: Annotated[int, Option(help="Identical items in each auction.")] = 1,
    seller_value: Annotated[float, Option(help="What an unsold item is worth to you.")] = 0.0,
    folds: Annotated[int, Option(help="Folds of the cross-validation.")] = 5,
    guard: Annotated[float, Option(help="The share of sales that 'guarded' keeps.")] = 0.25,
    min_history: Annotated[int, Option(help="Auctions needed for a personal reserve.")] = 10,
    seed: Annotated[int, Option(help="Settles the folds and the sample reserves.")] = 0,
    curve: Annotated[bool, Option("--curve", help="Also show the learning curves.")] = False,
    output: Annotated[
        str | None, Option(metavar="FILE", help="Write the recommended reserves: .csv or .json.")
    ] = None,
    scenario: Annotated[
        str | None,
        Option(metavar="FILE", help="Write a scenario fitted to the log, one for each group."),
    ] = None,
    prior: Annotated[
        str, Option(help="The scenario's prior: empirical or lognormal.")
    ] = "empirical",
    layout: Annotated[str | None, Option(help="long, wide or list.")] = None,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether there is a row of names.")
    ] = None,
    delimiter: Annotated[str | None, Option(help="The character between cells, or tab.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: . or ,")] = None,
    encoding: Annotated[str | None, Option(help="The text encoding, such as cp1252.")] = None,
    currency: Annotated[str | None, Option(help="Keep only the rows in this currency.")] = None,
    date_order: Annotated[str | None, Option(help="dmy, mdy or ymd.")] = None,
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None,
    skip_bad_rows: Annotated[
        bool, Option("--skip-bad-rows", help="Skip and count the rows that cannot be read.")
    ] = False,
) -> None:
    """Say which reserve to set, from a log of bids.

    Columns are found by their usual names. A COL is a name, or a number from 1.
    """
    from auctions.errors import InputError
    from auctions.logs import compare_reserves, read_log
    from auctions.reporting.reserves import reserves_report

    check_outputs(
        [path], (output, (".csv", ".json")), (scenario, (".toml", ".json")), (report, HTML)
    )
    if by is not None and len(by) > 1:
        raise InputError("--by takes one column; join them into one in the log", "by")
    log = read_log(
        path,
        **given(
            by=by[0] if by else None,
            auction=auction or None,
            bidder=bidder,
            bid=bid or None,
            floor=floor,
            time=time,
        ),
        **given(layout=layout, header=header, delimiter=delimiter, decimal=decimal, sheet=sheet),
        **given(encoding=encoding, currency=currency, date_order=date_order),
        skip_bad_rows=skip_bad_rows,
    )
    with running("Comparing") as progress:
        result = compare_reserves(
            log,
            units=units,
            seller_value=seller_value,
            folds=folds,
            guard=guard,
            min_history=min_history,
            seed=seed,
            progress=progress,
        )
    notes = [] if scenario is None else _write_scenarios(log, Path(scenario), prior, units)
    if output is not None:
        result.save_reserves(output)
    if report is not None:
        from auctions.studies.reports import save_report

        save_report(result, report, command=context.obj)
    show(result.to_dict() if as_json else reserves_report(result, curves=curve), result.warnings)
    for note in notes:
        complain("Note", note)


def _write_scenarios(log: "BidLog", path: Path, prior: str, units: int) -> list[str]:
    """With several groups, each file has its group's number and name after the name given."""
    from auctions.scenario.fitted import fit_scenario

    notes, fitted = [], {}
    for number, group in enumerate(log.groups, start=1):
        if len(group.amount) == 0:
            notes.append(f"The group {group.name!r} has no bids, and so gets no scenario.")
            continue
        words = [path.stem, str(number), *re.findall(r"\w+", group.name[:40].lower())]
        target = path if len(log.groups) == 1 else path.with_stem("-".join(words))
        fitted[target] = fit_scenario(log, group=group.name, prior=prior, units=units)
    for target, scenario in fitted.items():
        scenario.save(target)
        notes.append(" ".join([f"Wrote {target}.", *scenario.notes]))
    return notes
