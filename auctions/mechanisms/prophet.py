"""A rule run as the gambler of a prophet inequality: it selects, and nobody pays."""

from dataclasses import dataclass

import numpy as np

from auctions.draws import Draws, Samples
from auctions.errors import InputError
from auctions.market import Market
from auctions.mechanisms.base import Allocator, Mechanism, Runner
from auctions.mechanisms.driver import select
from auctions.mechanisms.outcome import Sales
from auctions.rules import Rule, Selector
from auctions.rules.base import as_rule
from environments import Environment, UnitDemand
from environments.checks import Mask


@dataclass(frozen=True)
class Prophet(Mechanism):
    """Show the ``rule`` each value in turn, and let it take her or not. There is no revenue.

    A free-order rule visits the bidders in its own order.
    """

    rule: Rule | str

    charges = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "rule", as_rule(self.rule))
        if self.reserve is not None:
            raise InputError("a selection rule has no prices, so no reserve; use an OPM", "reserve")

    @property
    def follows_arrivals(self) -> bool:
        return as_rule(self.rule).arrival != "free"

    def _title(self) -> str:
        return f"Selection by {as_rule(self.rule).name}"

    def _samples(self, environment: Environment) -> tuple[int, int]:
        return as_rule(self.rule).samples_and_spare(environment)

    def selector(self, market: Market, draws: Draws) -> Selector:
        rule, environment = as_rule(self.rule), market.environment
        return rule.selector(environment, Samples(draws, rule.samples(environment)), draws.coins())

    def _for_buyers(self, market: Market, environment: UnitDemand) -> Runner:
        raise InputError(
            "a selection rule offers no menu; run it as an OPM, or on the market's copies", "kind"
        )

    def _allocator(self, market: Market) -> Allocator:
        self._samples(market.environment)

        def allocate(draws: Draws, present: Mask | None) -> Sales:
            selector = self.selector(market, draws)
            own = None if self.follows_arrivals else selector.times
            trial, bidder = select(selector, draws.bids, draws.times if own is None else own)
            return Sales(trial, bidder, np.zeros(len(trial)))

        return allocate
