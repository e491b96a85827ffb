"""From a table of any size to the rows that are to be read."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from auctions.foundation.errors import InputError
from auctions.logs.census import Census
from auctions.logs.lists import signs_in
from auctions.logs.roles import Roles
from auctions.logs.rows import no_usable_bids
from auctions.logs.sampling.log_pass import LogPass
from auctions.logs.where import Filter
from auctions.tables import formats
from auctions.tables.amounts import decimal_mark
from auctions.tables.cells import as_cells
from auctions.tables.joined import JoinedTable, give_memory_back
from auctions.tables.options import LogFormat
from auctions.tables.problems import Omitted
from auctions.tables.table import Table

_NO_IDS = (
    "The log has no auction id, so the sample goes by the rows' places, and another order would "
    "give another sample."
)


@dataclass(frozen=True)
class Drawn:
    """A whole table, or a sample of one with its ``census``; and how to read it."""

    table: Table
    roles: Roles
    form: LogFormat
    census: Census | None = None

    @property
    def rows(self) -> int:
        """Of the whole log."""
        return self.table.size if self.census is None else self.census.rows

    @property
    def omitted(self) -> Omitted | None:
        return None if self.census is None else self.census.omitted


def draw(
    table: Table, form: LogFormat, find_roles: Callable[[Table], Roles], arms: int | None = None
) -> Drawn:
    """``arms`` is the column of a test's arms. They are counted apart, but sampled at one rate."""
    earlier_notes = len(table.notes)
    roles = _found(table, find_roles)
    if form.sample is None and not _is_too_large(table, roles):
        return Drawn(table, roles, form)
    notes = table.notes[earlier_notes:]
    if roles.layout == "list":
        roles = _with_list_signs(table, roles, form)
    grouped = roles if arms is None else replace(roles, by=arms)
    found, filters = _filtered_pass(table, grouped, form, arms is not None, notes)
    (sample, census), marks = found.result(), found.marks
    del found
    give_memory_back()
    # A column may first appear after the pieces by which the roles were found.
    if isinstance(table, JoinedTable) and table.widen([sample.header]):
        del table.notes[earlier_notes:]
        return draw(table, form, find_roles, arms)
    sample.header = table.header
    sample.notes += [*notes, *([_NO_IDS] if census.auctions and not roles.auction else [])]
    if not sample.size:
        if census.omitted.bad and not form.skip_bad_rows:
            raise census.omitted.refusal(table.file)
        raise no_usable_bids([*sample.notes, *census.omitted.notes])
    if "?" in marks:  # the sample may lack the cell that settles it
        form = replace(form, decimal=decimal_mark(marks))
    return Drawn(sample, replace(roles, filters=filters), form, census)


def _found(table: Table, find_roles: Callable[[Table], Roles]) -> Roles:
    """A column that is missing from a large log's first files may be in later ones."""
    try:
        return find_roles(table)
    except InputError:
        if isinstance(table, JoinedTable) and table.widen(table.later_headers()):
            return find_roles(table)
        raise


def _is_too_large(table: Table, roles: Roles) -> bool:
    """A table that the user holds in memory is not."""
    cells = table.size * len({*roles.texts, *roles.numbers})
    return isinstance(table, JoinedTable) and (not table.is_complete or cells > formats.WHOLE_CELLS)


def _with_list_signs(table: Table, roles: Roles, form: LogFormat) -> Roles:
    """What parts the members of a list is judged from the whole log, in a pass of its own."""
    visit = partial(
        _list_signs, [roles.bids[0], roles.bids[0] if roles.bidder is None else roles.bidder]
    )
    found = [signs for _, signs in formats.in_pieces(table, form).visit(visit, table.header)]
    bids, bidders = (frozenset().union(*each) for each in zip(*found, strict=True))
    return replace(roles, list_signs=(bids, bidders))


def _list_signs(columns: list[int], table: Table, _: object) -> list[frozenset[str]]:
    loaded = table.load(columns, [])
    return [signs_in(as_cells(loaded[column])) for column in columns]


def _filtered_pass(
    table: Table, roles: Roles, form: LogFormat, pooled: bool, notes: list[str]
) -> tuple[LogPass, tuple[Filter, ...]]:
    """Which cells a value of --where means depends on all pieces. Mostly it is that very text."""
    guessed = tuple(replace(each, cells=frozenset(each.condition.values)) for each in roles.filters)
    found = LogPass(table, replace(roles, filters=guessed), form, pooled, stops_early=not guessed)
    seen = found.filtered_cells
    meant = tuple(each.resolved(own, notes) for each, own in zip(roles.filters, seen, strict=True))
    if any(
        own.intersection(one.cells or ()) != own.intersection(other.cells or ())
        for one, other, own in zip(guessed, meant, seen, strict=True)
    ):
        found = LogPass(table, replace(roles, filters=meant), form, pooled, stops_early=True)
    return found, meant
