"""Reserve prices, which wrap any mechanism."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from auctions.draws import Draws
from auctions.errors import InputError, one_of, real
from auctions.market import Market
from auctions.mechanisms.outcome import Sales
from auctions.mechanisms.prices import Prices, checked_prices, for_each_bidder
from distributions.checks import Floats

Timing = Literal["lazy", "eager"]
#: Gives a batch's reserves: one row by bidder, or a table by trial and bidder.
ReservePrices = Callable[[Draws], Floats]


@dataclass(frozen=True)
class Reserve(ABC):
    """A least price for each bidder. A bid equal to the reserve buys.

    An ``eager`` reserve drops those below it, and then runs the mechanism. A ``lazy`` one runs the
    mechanism, and then drops winners below it, whose places stay used. Either way a winner pays
    the larger of her threshold and her reserve.

    For unit-demand buyers a reserve is folded into the price, so its timing makes no difference.
    """

    timing: Timing = field(default="lazy", kw_only=True)

    def __post_init__(self) -> None:
        one_of("timing", self.timing, ("lazy", "eager"))

    @property
    def samples(self) -> int:
        """How many samples of each bidder it needs."""
        return 0

    @abstractmethod
    def describe(self) -> str: ...

    @abstractmethod
    def prepare(self, market: Market, first_sample: int) -> ReservePrices:
        """Samples from ``first_sample`` on bear on no winner's threshold, and may be used."""


def always(prices: Floats) -> ReservePrices:
    return lambda draws: prices


def enforce(sales: Sales, reserves: Floats, values: Floats) -> Sales:
    """Drop the winners below their reserves, and raise the others' payments to theirs."""
    reserve = sales.entries(reserves)
    raised = replace(sales, payment=np.maximum(sales.payment, reserve))
    return raised.keep(sales.entries(values) >= reserve)


@dataclass(frozen=True)
class MonopolyReserve(Reserve):
    """Each bidder's monopoly price."""

    def describe(self) -> str:
        return f"{self.timing} monopoly reserve"

    def prepare(self, market: Market, first_sample: int) -> ReservePrices:
        return always(market.per_bidder(lambda prior: prior.monopoly_price))


@dataclass(frozen=True)
class SampleReserve(Reserve):
    """One sample from each bidder's own prior, which is all that the seller needs to know."""

    @property
    def samples(self) -> int:
        return 1

    def describe(self) -> str:
        return f"{self.timing} sample reserve"

    def prepare(self, market: Market, first_sample: int) -> ReservePrices:
        return lambda draws: draws.sample(first_sample).real


@dataclass(frozen=True)
class QuantileReserve(Reserve):
    """The ``p``-quantile of each bidder's prior: 0.5 is her median, and 0 her lowest value."""

    p: float

    def __post_init__(self) -> None:
        super().__post_init__()
        real("p", self.p, 0, 1)

    def describe(self) -> str:
        return f"{self.timing} {self.p:g}-quantile reserve"

    def prepare(self, market: Market, first_sample: int) -> ReservePrices:
        prices = market.per_bidder(lambda prior: prior.quantile(self.p))
        if np.isinf(prices).any():
            raise InputError("p = 1 is an infinite reserve on an unbounded prior; lower p", "p")
        return always(prices)


@dataclass(frozen=True)
class FixedReserve(Reserve):
    """A price of your choice: one number, one for each bidder, or a dictionary by item."""

    price: Prices

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "price", checked_prices("price", self.price))

    def describe(self) -> str:
        if isinstance(self.price, float):
            return f"{self.timing} reserve {self.price:g}"
        return (
            "item reserves" if isinstance(self.price, dict) else f"{self.timing} personal reserves"
        )

    def prepare(self, market: Market, first_sample: int) -> ReservePrices:
        return always(for_each_bidder("price", self.price, market.environment))
