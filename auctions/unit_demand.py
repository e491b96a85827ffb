"""Markets of buyers who each want one of several items."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from auctions.errors import InputError
from auctions.market import Market
from environments import Environment, UnitDemand
from environments.checks import bidder_count, listed
from environments.unit_demand import Supply


class UnitDemandMarket(Market):
    """Buyers, items, and a prior for each pair. It is short for ``Market(UnitDemand(…), priors)``.

    Parameters
    ----------
    priors
        A matrix with a row for each buyer and a column for each item, with None where she has no
        use for it; or a dictionary by (buyer, item).
    buyers, items
        Names for a matrix's rows and columns.
    supply, constraint
        As for `UnitDemand`. The pairs are numbered row by row.

    Examples
    --------
    >>> import auctions as au
    >>> seats = au.UnitDemandMarket([[au.Uniform(0, 1)] * 2] * 2, items=["aisle", "window"])
    >>> outcome = au.VCG().run(seats, [9, 4, 8, 6])
    >>> outcome.winner_labels, outcome.payments
    (((0, 'aisle'), (1, 'window')), (2.0, 0.0, 0.0, 0.0))
    """

    environment: UnitDemand

    def __init__(
        self,
        priors: Sequence[Sequence[Any]] | Mapping[tuple[Hashable, Hashable], Any],
        *,
        buyers: Sequence[Hashable] | None = None,
        items: Sequence[Hashable] | None = None,
        supply: Supply | Mapping[Any, Supply] = 1,
        constraint: Environment | None = None,
    ) -> None:
        if not isinstance(priors, Mapping):
            priors = _by_pair(priors, buyers, items)
        elif buyers is not None or items is not None:
            raise InputError("the dictionary's keys name the buyers and items already", "buyers")
        environment = UnitDemand(list(priors), supply=supply, constraint=constraint)
        super().__init__(environment, priors.values())


def _by_pair(
    matrix: Any, buyers: Sequence[Hashable] | None, items: Sequence[Hashable] | None
) -> dict[tuple[Hashable, Hashable], Any]:
    rows = [listed(f"priors[{i}]", row) for i, row in enumerate(listed("priors", matrix))]
    buyers = _names("buyers", buyers, len(rows))
    items = _names("items", items, len(rows[0]) if rows else 0)
    for position, row in enumerate(rows):
        if len(row) != len(items):
            raise InputError(
                f"priors[{position}] has {len(row)} entries for {len(items)} items; "
                "put None where a buyer has no use for one",
                "priors",
            )
        if all(prior is None for prior in row):
            raise InputError(f"buyer {buyers[position]!r} wants no item; leave her out", "priors")
    bidder_count(sum(prior is not None for row in rows for prior in row), "priors")
    return {
        (buyer, item): prior
        for buyer, row in zip(buyers, rows, strict=True)
        for item, prior in zip(items, row, strict=True)
        if prior is not None
    }


def _names(field: str, given: Sequence[Hashable] | None, count: int) -> Sequence[Hashable]:
    names = range(count) if given is None else listed(field, given)
    if len(names) != count or len(set(names)) != count:
        raise InputError(f"{field} must be {count} different names, not {given!r}", field)
    return names
