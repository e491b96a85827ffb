"""Prices as users give them: one for all, one for each bidder, or one for each item."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from auctions.errors import InputError, money, real
from distributions.checks import Floats
from environments import Environment, UnitDemand

Prices = float | Sequence[float] | Mapping[Any, float]


def checked_prices(field: str, prices: Any) -> Prices:
    if isinstance(prices, Mapping):
        return {item: real(f"{field}[{item!r}]", price) for item, price in prices.items()}
    array = money(field, prices)
    if array.ndim > 1:
        raise InputError(f"{field} must be one number, or a flat list of one per bidder", field)
    return tuple(array.tolist()) if array.ndim else float(array)


def for_each_bidder(field: str, prices: Prices, environment: Environment) -> Floats:
    if isinstance(prices, Mapping):
        if not isinstance(environment, UnitDemand):
            raise InputError(f"{field} by item need a unit-demand market; give a list", field)
        by_item = environment.by_item(field, prices, None)
        if None in by_item:
            missing = environment.items[by_item.index(None)]
            raise InputError(f"{field} leaves out the item {missing!r}; add it", field)
        return np.asarray(np.array(by_item)[environment.item_of])
    if isinstance(prices, Sequence) and len(prices) != environment.n:
        mend = "one each"
        if isinstance(environment, UnitDemand):
            mend = "one for each pair, or a table by item"
        raise InputError(
            f"{field} has {len(prices)} entries for {environment.n} bidders; "
            f"give one number, or {mend}",
            field,
        )
    return np.full(environment.n, prices, dtype=np.float64)
