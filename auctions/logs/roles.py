"""What each column of a log is for."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from auctions.logs.where import Filter
from auctions.tables.table import Table

TRAITS = ("scale", "feature", "count")


@dataclass(frozen=True)
class Roles:
    """The positions of a log's columns."""

    layout: str
    auction: list[int]
    bids: list[int]
    bidder: int | None
    by: int | None
    floor: int | None
    time: int | None
    #: The first of these that is filled has a row's currency.
    currencies: tuple[int, ...]
    ignored: list[int]
    #: Whether the wide layout's columns are slots, each filled by different bidders.
    slots: bool = False
    #: The columns with one value for each auction, by role: scale, feature and count.
    traits: Mapping[str, list[int]] = field(default_factory=dict)

    #: More columns to read in that way, such as those that a saved policy needs.
    also: tuple[int, ...] = ()
    filters: tuple[Filter, ...] = ()
    #: The currency of a row that has none in any of ``currencies``.
    blank_currency: str = ""
    #: What the amounts in ``bids`` are called in messages.
    noun: str = "bid"
    #: For one piece or a sample of the list layout: the `lists.signs_in` its whole log.
    list_signs: tuple[frozenset[str], frozenset[str]] = (frozenset(), frozenset())

    @property
    def trait_columns(self) -> list[int]:
        return sorted({*self.also, *(i for columns in self.traits.values() for i in columns)})

    @property
    def texts(self) -> list[int]:
        """The columns that are read as text."""
        columns = [*self.auction, self.bidder, self.by, *self.currencies, *self.trait_columns]
        columns += [each.column for each in self.filters]
        return [i for i in columns if i is not None] + (self.bids if self.layout == "list" else [])

    @property
    def numbers(self) -> list[int]:
        columns = [i for i in (self.floor, self.time) if i is not None]
        return columns + ([] if self.layout == "list" else self.bids)

    def names(self, table: Table) -> dict[str, tuple[str, ...]]:
        """The names of the columns that are used, by role."""
        single = {role: getattr(self, role) for role in ("bidder", "by", "floor", "time")}
        used = {"auction": self.auction, "bid": self.bids}
        used |= {role: [column] for role, column in single.items() if column is not None}
        used |= self.traits
        used["currency"] = list(self.currencies)
        return {
            role: tuple(table.header[column] or str(column + 1) for column in columns)
            for role, columns in used.items()
            if columns
        }
