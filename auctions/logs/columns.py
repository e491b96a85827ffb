"""Which column is what, and how the bids are laid out."""

import re
from collections.abc import Sequence

from auctions.foundation.errors import InputError
from auctions.logs import candidates, wide
from auctions.logs.contents import Contents
from auctions.logs.exports import ExportColumns, find_export, refuse_wide_otree
from auctions.logs.roles import TRAITS, Roles
from auctions.logs.where import find_filters
from auctions.tables.amounts import readings
from auctions.tables.lookup import ambiguous, locate, usual, usual_by_tier
from auctions.tables.names import USUAL, plain, record_of, words
from auctions.tables.options import LogFormat
from auctions.tables.table import Table

#: The columns that have been found so far, by role.
Chosen = dict[str, list[int]]


def find_roles(table: Table, options: LogFormat, also: Sequence[str] = ()) -> Roles:
    """``also`` are columns that are read for another purpose, and so hold no bids."""
    chosen = _given(table, options, also)
    contents, export = Contents(table), find_export(table)
    if not table.has_header and not any(chosen[role] for role in ("auction", "bidder", "bid")):
        chosen |= _by_position(table, options)
    if not chosen["bid"]:
        refuse_wide_otree(table)
    _take_from(export, contents, chosen)
    if not chosen["auction"]:
        chosen["auction"] = _find_auction(contents, chosen, options)
    if not chosen["bidder"] and options.layout != "wide":
        found = candidates.bidders(contents, _taken(chosen), chosen["auction"])
        chosen["bidder"] = _one(contents, found, "bidder")
    layout: str | None = options.layout or ("wide" if len(chosen["bid"]) > 1 else None)
    if not chosen["bid"]:
        layout, chosen["bid"] = _find_bids(contents, layout, chosen)
    if layout != "wide" and len(chosen["bid"]) > 1:
        raise InputError(f"the {layout} layout has one bid column; give --bid once", "bid")
    layout = layout or _long_or_list(table, chosen["bid"][0], chosen["auction"])
    if layout == "long":
        _complete_long(contents, chosen)
    _refuse_clashes(table, chosen)

    def first(columns: list[int]) -> int | None:
        return columns[0] if columns else None

    currencies = export.columns.get("currency") or _currencies(table, chosen["bid"][0])
    return Roles(
        layout=layout,
        auction=chosen["auction"],
        bids=chosen["bid"],
        bidder=None if layout == "wide" else first(chosen["bidder"]),
        by=first(chosen["by"]),
        floor=first(chosen["floor"]),
        time=first(chosen["time"]),
        currencies=tuple(column for column in currencies if column not in chosen["ignore"]),
        ignored=chosen["ignore"],
        slots=layout == "wide" and bool(wide.slot_holders(table) - set(chosen["bid"])),
        traits={role: chosen[role] for role in TRAITS},
        also=tuple(chosen["also"]),
        filters=(*export.filters, *find_filters(table, options.where)),
        blank_currency=export.blank_currency,
    )


def _given(table: Table, options: LogFormat, also: Sequence[str]) -> Chosen:
    chosen = {"also": [locate(table, name, "policy") for name in also]}
    for role in ("auction", "bidder", "bid", "by", "floor", "time", "ignore", *TRAITS):
        chosen[role] = [locate(table, column, role) for column in options.named(role)]
    chosen["feature"] = list(dict.fromkeys(chosen["feature"]))
    own = [column for role in ("auction", "bidder", "bid", "floor") for column in chosen[role]]
    if repeated := [column for column in own if own.count(column) > 1]:
        raise InputError(
            f"the column {table.header[repeated[0]]!r} is given for two roles; give it once", "bid"
        )
    return chosen


def _taken(chosen: Chosen) -> set[int]:
    return {column for columns in chosen.values() for column in columns}


def _take_from(export: ExportColumns, contents: Contents, chosen: Chosen) -> None:
    """What the user gave goes first, and so does a column that is plainly named for its role."""
    for role in ("auction", "bidder", "bid"):
        in_use = {*chosen["auction"], *chosen["bidder"], *chosen["bid"], *chosen["ignore"]}
        own = [column for column in export.columns.get(role, []) if column not in in_use]
        if chosen[role] or not own:
            continue
        tiers, _ = usual_by_tier(contents.table, role, {*own, *_taken(chosen)})
        if not tiers[0]:
            is_of_lab = role == "auction" and not export.columns["bid"]
            chosen[role] = own + (tiers[1] if is_of_lab else [])  # a period may have several rounds
        elif role == "auction" and export.filters:  # an exchange's own id stands for the request
            chosen[role] = _one(contents, tiers[0], role) + own[1:]
        # Seats are numbered by each buyer, so two buyers may well have a seat of one name.
        if role == "bidder" and chosen[role] and (rivals := [*own, *tiers[1]])[1:]:
            best = [i for i in rivals if contents.tells_apart(i, rivals, chosen["auction"])]
            chosen[role] = best[:1] or _one(contents, rivals, role)


def _find_auction(contents: Contents, chosen: Chosen, options: LogFormat) -> list[int]:
    table, taken = contents.table, _taken(chosen)
    found = candidates.auctions(contents, taken)
    if found and [plain(table.header[i]) for i in found] != ["id"]:
        return _one(contents, found, "auction")
    # Only a log with a row for each bid needs more, and there a bare "id" may be the bid's.
    if found and (contents.repeats(found) or not usual(table, "bidder", taken)):
        return found
    columns, are_marked = wide.bidder_columns(table, taken)
    if are_marked and not chosen["bid"] and not _are_one_bid(table, columns):
        return found
    if options.layout in ("wide", "list") or len(chosen["bid"]) > 1:
        return found
    by_words = candidates.auctions_by_words(contents, taken)
    if found:
        by_words = [i for i in by_words if plain(table.header[i]).endswith("id")]
    return _one(contents, [i for i in by_words if contents.repeats([i])] or found, "auction")


def _complete_long(contents: Contents, chosen: Chosen) -> None:
    if not chosen["auction"]:
        found = candidates.auctions_by_words(contents, _taken(chosen))
        chosen["auction"] = _one(contents, found, "auction")
    if not chosen["auction"]:
        raise _missing(contents.table, "auction")
    if not chosen["bidder"]:
        found = candidates.bidders_by_words(contents, _taken(chosen), chosen["auction"])
        # These all tell an auction's bids apart, so the choice bears only on personal reserves.
        found.sort(key=lambda column: -(contents.variety(column, chosen["auction"]) or 0))
        chosen["bidder"] = found[:1]


def _currencies(table: Table, bid: int) -> list[int]:
    """Those of the records that the bid lies in, from the innermost out."""
    (whole,), (dotted,) = usual_by_tier(table, "currency", set())
    around = [i for i in dotted if table.header[bid].startswith(record_of(table.header[i]))]
    return [*sorted(around, key=lambda i: -len(record_of(table.header[i]))), *whole[:1]]


def _refuse_clashes(table: Table, chosen: Chosen) -> None:
    for role in TRAITS:
        clashing = {*chosen["bid"], *chosen["bidder"], *chosen["auction"]}
        clashing |= set() if role == "count" else set(chosen["count"])
        if clash := clashing.intersection(chosen[role]):
            name = table.header[min(clash)]
            raise InputError(f"the column {name!r} has another role, and cannot be a {role}", role)


def _one(contents: Contents, columns: list[int], role: str) -> list[int]:
    """Ask only if the choice matters."""
    if len(columns) < 2:
        return columns
    # "bidder_id" and "bidder_name" tell of the same bidder, and the id tells her apart better.
    names = {plain(contents.table.header[i]): i for i in columns}
    if len(columns) == 2 and names.keys() == {f"{role}id", f"{role}name"}:
        return [names[f"{role}id"]]
    if role != "bid" and contents.are_alike(columns):
        return columns[:1]
    raise ambiguous(contents.table, columns, role)


def _missing(table: Table, role: str) -> InputError:
    if not table.has_header:
        return InputError(
            "the file seems to have no header; give the columns' numbers, "
            "as in --auction 1 --bidder 2 --bid 3",
            role,
        )
    names = ", ".join(map(repr, table.header[:30]))
    message = f"found no {role} column among {names}; name it with --{role}"
    if len(table.header) == 1:
        message += ", or give the character between cells with --delimiter"
    elif role == "bid":
        message += " (or --layout wide, for a column per bidder)"
    return InputError(message, role)


def _by_position(table: Table, options: LogFormat) -> dict[str, list[int]]:
    """With no header, only "auction, bid" and "auction, bidder, bid" are plain enough to guess."""
    if options.layout == "wide":
        raise InputError("with no header, give each bidder's column: --bid 2 --bid 3 …", "bid")
    width = len(table.header)
    if width not in (2, 3) or (width == 3 and wide.is_numeric(table, 1)):
        raise _missing(table, "bid")
    roles = ["auction", "bid"] if width == 2 else ["auction", "bidder", "bid"]
    if not _has_repeats(table, 0) and options.layout != "list":
        raise _missing(table, "bid")
    table.notes.append(
        f"The file has no header, so its columns were read as {', '.join(roles)}. "
        "If that is wrong, give their numbers with --auction, --bidder and --bid."
    )
    return {role: [column] for column, role in enumerate(roles)}


def _has_repeats(table: Table, column: int) -> bool:
    cells = table.column(column)
    return len(set(cells)) < len(cells) or table.size > len(table.preview)


def _find_bids(
    contents: Contents, layout: str | None, chosen: Chosen
) -> tuple[str | None, list[int]]:
    table, taken = contents.table, _taken(chosen)
    found, is_sure = candidates.bids(contents, taken, chosen["auction"])
    is_usual = any(plain(table.header[i]) in USUAL["bid"][0] for i in found)
    is_long = is_usual or bool(chosen["bidder"]) or (len(found) > 1 and _are_one_bid(table, found))
    is_long |= any(candidates.in_list_of_bids(contents, [found]))
    if layout is None and found and not is_long:
        is_long = contents.repeats(chosen["auction"])
    if table.has_header and (layout == "wide" or (layout is None and not is_long)):
        index = [0] if not chosen["auction"] and table.header[0] in ("", "Unnamed: 0") else []
        columns, are_marked = wide.bidder_columns(table, {*taken, *index})
        may_be = layout == "wide" or are_marked or bool(chosen["auction"] or index)
        # Beside "actual bid", a year and a volume are not two more bidders.
        is_the_bid = any({"actual", "submitted"} & set(words(table.header[i])) for i in found)
        may_be &= layout == "wide" or are_marked or not is_the_bid
        if may_be and len(columns) >= (1 if layout else 2):
            chosen["auction"] += index
            table.notes += wide.notes_on(table, columns, _taken(chosen))
            return "wide", columns
    if layout == "wide" or not found:
        raise _missing(table, "bid")
    (column,) = _one(contents, found, "bid")
    if not is_sure:
        table.notes.append(
            f"Read the column {table.header[column]!r} as the bids; --bid names another."
        )
    return layout, [column]


def _are_one_bid(table: Table, columns: list[int]) -> bool:
    """As "Net Bid" and "Total Bid" are, and "Ann's bid" and "Bo's bid" are not."""
    return all(candidates.is_own_bid(table.header[column]) for column in columns)


def _ids_repeat(table: Table, auction: list[int]) -> bool:
    ids = [tuple(row[i] for i in auction if i < len(row)) for row in table.preview]
    # Files that were joined end to end repeat their header, which is no auction.
    ids = [key for key in ids if any(key) and key != tuple(table.header[i] for i in auction)]
    return len(set(ids)) < len(ids)


def _long_or_list(table: Table, bids: int, auction: list[int]) -> str:
    cells = table.column(bids)
    several = [
        cell
        for cell in cells
        if cell[0] in "[{" or (readings(cell) is None and re.search(r"\d\D*[;|,\s]\D*\d", cell))
    ]
    if _ids_repeat(table, auction) and 2 * len(several) <= len(cells):
        return "long"
    if several and (len(several) > len(cells) / 10 or plain(table.header[bids]).endswith("s")):
        return "list"
    doubtful = [cell for cell in cells if re.search(r"\d[, ]\d", cell)]
    if doubtful and plain(table.header[bids]).endswith("s"):
        raise InputError(
            f"{doubtful[0]!r} may be one amount or a list of bids; "
            "pass --layout long or --layout list",
            "layout",
        )
    return "long"
