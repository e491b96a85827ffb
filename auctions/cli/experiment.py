"""``auctions experiment``."""

from typing import Annotated

from typer import Context, Option

from auctions.cli import log_flags as flags
from auctions.cli.log_flags import column
from auctions.cli.output import (
    HTML,
    AsJson,
    Report,
    Scheduler,
    Workers,
    check_outputs,
    deliver,
    report_writer,
    running,
)


def command(
    context: Context,
    paths: flags.LogPath,
    arm: Annotated[str, column("Which arm each auction was in.")],
    as_json: AsJson = False,
    report: Report = None,
    control: Annotated[str | None, Option(metavar="ARM", help="The arm of today's policy.")] = None,
    paid: Annotated[str | None, column("What each auction earned: empty or 0 if unsold.")] = None,
    cluster: Annotated[str | None, column("What was randomised, if not single auctions.")] = None,
    split: Annotated[
        list[str] | None,
        Option(metavar="ARM=SHARE", help="An arm's planned share, if not equal. Repeat it."),
    ] = None,
    pricing: flags.Pricing = None,
    procurement: flags.Procurement = False,
    outside_cost: flags.OutsideCost = None,
    scale: flags.Scale = None,
    auction: flags.Auction = None,
    bidder: flags.Bidder = None,
    bid: flags.Bid = None,
    floor: flags.Floor = None,
    no_floor: flags.NoFloor = False,
    where: flags.Where = None,
    ignore: flags.Ignore = None,
    units: flags.Units = 1,
    seller_value: flags.SellerValue = 0.0,
    layout: flags.Layout = None,
    header: flags.Header = None,
    delimiter: flags.Delimiter = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    currency: flags.Currency = None,
    sheet: flags.Sheet = None,
    skip_bad_rows: flags.SkipBadRows = False,
    sample: flags.Sample = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare the arms of a randomised test of reserves.

    The log has a row for each auction with its price, or a row for each bid. It must hold the
    auctions that did not sell.
    """
    from auctions.advice import compare_arms

    check_outputs(flags.input_files(paths), (report, HTML))
    with running("Reading") as progress:
        result = compare_arms(
            paths,
            arm=arm,
            control=control,
            paid=paid,
            cluster=cluster,
            split=_shares(split) if split else None,
            pricing=pricing,
            units=units,
            seller_value=seller_value,
            outside_cost=outside_cost,
            progress=progress,
            **flags.reading_options(context),
        )
    deliver(
        lambda: result.to_dict() if as_json else result.as_document(with_warnings=False),
        (report, report_writer(result, command=context.obj)),
        warnings=result.warnings,
    )


def _shares(texts: list[str]) -> dict[str, float]:
    from auctions.foundation.errors import InputError

    shares = {}
    for text in texts:
        name, _, share = text.rpartition("=")
        try:
            shares[name] = float(share.removesuffix("%")) / (100 if share.endswith("%") else 1)
        except ValueError:
            raise InputError(
                f"--split takes ARM=SHARE, as in high=0.1, not {text!r}", "split"
            ) from None
    return shares
