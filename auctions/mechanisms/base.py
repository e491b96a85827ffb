"""What every mechanism can do: run on a batch or on one profile, with or without reserves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from auctions.draws import Draws, GivenDraws, Order, checked_order
from auctions.errors import InputError
from auctions.market import Market, as_market
from auctions.mechanisms.outcome import Outcome, Sales
from auctions.mechanisms.reserves import Reserve, ReservePrices, enforce
from auctions.rules import Selector
from distributions.checks import Floats
from environments import Environment
from environments.checks import Mask

#: Runs a mechanism on a batch.
Runner = Callable[[Draws], Sales]
#: The same before reserves, among the bidders who are present; None stands for everyone.
Allocator = Callable[[Draws, Mask | None], Sales]


@dataclass(frozen=True)
class Mechanism(ABC):
    """A way to choose winners and payments from bids. Any mechanism takes a ``reserve``."""

    reserve: Reserve | None = field(default=None, kw_only=True)

    #: False for a selection rule, which has no payments and so no revenue.
    charges: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.reserve is not None and not isinstance(self.reserve, Reserve):
            raise InputError(
                "reserve must be one such as FixedReserve(0.5) or SampleReserve(), "
                f"not {self.reserve!r}",
                "reserve",
            )

    @property
    def follows_arrivals(self) -> bool:
        """Whether the order in which bidders arrive can change the outcome."""
        return False

    def selector(self, market: Market, draws: Draws) -> Selector:
        """The state of a batch before anyone arrives, for a mechanism that `follows_arrivals`."""
        raise InputError(f"{self.describe()} does not meet bidders one by one", "mechanism")

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _allocator(self, market: Market) -> Allocator: ...

    def describe(self) -> str:
        """A name for tables."""
        return self._title() + (f", {self.reserve.describe()}" if self.reserve else "")

    def _samples(self, environment: Environment) -> tuple[int, int]:
        """How many samples the allocation reads, and the first one that is free for reserves."""
        return 0, 0

    def samples_needed(self, environment: Environment) -> int:
        """How many samples of each bidder the mechanism needs, its reserve included."""
        read, first_free = self._samples(environment)
        return max(read, first_free + self.reserve.samples if self.reserve else 0)

    def _reserve_prices(self, market: Market) -> ReservePrices | None:
        if self.reserve is None:
            return None
        try:
            return self.reserve.prepare(market, self._samples(market.environment)[1])
        except InputError as error:
            raise InputError(str(error), f"reserve.{error.field}") from None

    def prepare(self, market: Market) -> Runner:
        """Check the market, do the work that all trials share, and return a batch runner."""
        allocate, reserve_prices = self._allocator(market), self._reserve_prices(market)
        if self.reserve is None or reserve_prices is None:
            return lambda draws: allocate(draws, None)
        eager = self.reserve.timing == "eager"

        def run(draws: Draws) -> Sales:
            reserves = reserve_prices(draws)
            present = draws.values >= reserves if eager else None
            return enforce(allocate(draws, present), reserves, draws.values)

        return run

    def run(
        self,
        market: Market | Environment,
        bids: ArrayLike,
        *,
        samples: ArrayLike | None = None,
        order: Order = "given",
        seed: int = 0,
    ) -> Outcome:
        """Run one auction.

        Parameters
        ----------
        market
            A market, or just its environment if the mechanism needs no priors.
        bids
            One bid for each bidder.
        samples
            `samples_needed` rows of one sample per bidder, the rule's before the reserve's. They
            are drawn from the market's priors if left out.
        order
            ``given``, ``random``, ``increasing``, ``decreasing``, or a list of the bidders.
        seed
            Settles ties, the rule's coins, and whatever else is drawn.

        Examples
        --------
        >>> import auctions as au
        >>> outcome = au.VCG().run(au.UniformMatroid(n=3, k=1), [7, 5, 3])
        >>> outcome.winners, outcome.payments
        ((0,), (5.0, 0.0, 0.0))
        """
        market = as_market(market)
        runner = self.prepare(market)
        needed = self.samples_needed(market.environment)
        draws = GivenDraws(market, bids, samples, needed, checked_order(order, market.n), seed)
        return Outcome.of(runner(draws), draws.values, market.environment.labels, self.charges)

    def allocation_rule(
        self,
        market: Market | Environment,
        *,
        samples: ArrayLike | None = None,
        order: Order = "given",
        seed: int = 0,
    ) -> Callable[[ArrayLike], Floats]:
        """Who wins, as a function of the bids alone, for `myerson_payments` and `payment_curve`.

        The arguments are those of `run`.
        """
        market = as_market(market)
        runner, needed = self.prepare(market), self.samples_needed(market.environment)
        order = checked_order(order, market.n)

        def allocation(bids: ArrayLike) -> Floats:
            draws = GivenDraws(market, bids, samples, needed, order, seed)
            return np.asarray(runner(draws).tables(1, market.n)[0][0])

        return allocation
