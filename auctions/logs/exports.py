"""The exports of well-known programs, in which it takes several columns to tell an auction."""

import re
from dataclasses import dataclass, field

from auctions.foundation.errors import InputError
from auctions.logs.where import Condition, Filter
from auctions.tables.table import Table


@dataclass(frozen=True)
class Export:
    #: All of these are there, and together are the auction. So are any of ``also`` that are there.
    auction: tuple[str, ...]
    also: tuple[str, ...] = ()
    #: For each, the first of these that is there.
    bidder: tuple[str, ...] = ()
    bid: tuple[str, ...] = ()
    currency: tuple[str, ...] = ()
    #: The currency where that column is empty.
    blank_currency: str = ""
    #: What it means that the last column of the auction is empty, if that is no fault.
    no_auction: str = ""


def _openrtb(impression: str) -> Export:
    return Export(
        auction=("id", f"seatbid.bid.{impression}"),
        bidder=("seatbid.seat",),
        bid=("seatbid.bid.price",),
        currency=("cur",),
        blank_currency="USD",
        no_auction=" with no impression, as a response without a bid has none",
    )


EXPORTS = {
    "OpenRTB 2": _openrtb("impid"),
    "OpenRTB 3": _openrtb("item"),
    "Google Ad Manager": Export(("KeyPart", "TimeUsec2"), bidder=("BidBidder",), bid=("BidPrice",)),
    "oTree": Export(
        ("subsession.round_number", "group.id_in_subsession"),
        also=("session.code",),
        bidder=("participant.code", "participant.id_in_session", "player.id_in_group"),
    ),
    "z-Tree": Export(
        ("Period", "Group"),
        also=("session", "Session", "Date", "treatment", "Treatment"),
        bidder=("session.Subject", "Subject"),
    ),
}


@dataclass(frozen=True)
class ExportColumns:
    """The columns of each role that an export settles, and how its rows are to be read."""

    columns: dict[str, list[int]] = field(default_factory=dict)
    filters: tuple[Filter, ...] = ()
    blank_currency: str = ""


def find_export(table: Table) -> ExportColumns:
    """Its columns may all lie inside one record, as in "response.seatbid.seat"."""
    for export in EXPORTS.values():
        last = export.auction[-1]
        for name in table.header:
            if name == last or name.endswith(f".{last}"):
                found = _found(table, export, name.removesuffix(last))
                if found is not None:
                    return found
    return ExportColumns()


def refuse_wide_otree(table: Table) -> None:
    if any(re.fullmatch(r"\w+\.\d+\.group\.id_in_subsession", name) for name in table.header):
        raise InputError(
            "this is oTree's export of all apps, with a row for each participant; "
            "download the export of the auction's own app",
            "file",
        )


def _found(table: Table, export: Export, prefix: str) -> ExportColumns | None:
    def present(names: tuple[str, ...]) -> list[int]:
        return [table.header.index(prefix + n) for n in names if prefix + n in table.header]

    auction = present(export.auction)
    if len(auction) < len(export.auction) or re.search(r"\.\d+\.$", prefix):
        return None
    columns = {role: present(getattr(export, role))[:1] for role in ("bidder", "bid", "currency")}
    if not export.bid and not columns["bidder"] and len(present(export.also)) < 2:
        return None
    filters: tuple[Filter, ...] = ()
    if export.no_auction:
        is_filled = Condition(table.header[auction[-1]], ("",), keeps=False)
        filters = (Filter(auction[-1], is_filled, frozenset([""]), export.no_auction),)
    return ExportColumns(
        columns | {"auction": present(export.also) + auction}, filters, export.blank_currency
    )
