"""Exact values of fixed prices on k identical items."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from auctions.foundation.arrays import Floats
from auctions.orders import Order
from auctions.simulation.exact.kinds import Kind, has_place
from distributions.integral import Integral


@dataclass(frozen=True)
class PostedSale:
    """Each public method gives a mean for one bidder of a kind."""

    k: int
    kinds: Sequence[Kind]
    eager: bool
    order: Order

    def takes_part(self, her: Kind) -> float:
        return float(self._takes(her, np.ones(1))[0])

    def units(self, her: Kind) -> float:
        return her.mean(partial(self._wins, her), self._corners)

    def welfare(self, her: Kind) -> float:
        return her.welfare(partial(self._wins, her), self._corners)

    def surplus(self, her: Kind) -> float:
        """Offered a place, she keeps the integral from the price of her chance to clear."""
        clears = Integral(her.clears, np.maximum(her.knots, her.price), in_tails=True)
        kept = her.mean(
            lambda value: self._offered(her, value) * clears.up_to(value), self._corners
        )
        last = her.knots[-1:]
        return kept + her.beyond(partial(self._wins, her), (last - clears.total)[0])

    def revenue(self, her: Kind) -> float:
        if her.reserve is not None:
            return max(her.price, her.reserve) * self.units(her)
        # What her sample adds to the price, where it lies between the price and her value.
        extra = her.running_mean(lambda sample: np.maximum(sample - her.price, 0))
        return her.price * self.units(her) + her.mean(
            lambda value: self._offered(her, value) * extra(value), self._corners
        )

    @cached_property
    def _corners(self) -> Floats:
        """The values at which rivals make the chance that an item is left jump or bend."""
        if self.order not in ("increasing", "decreasing"):
            return np.empty(0)
        return np.unique(np.concatenate([kind.corners for kind in self.kinds]))

    def _takes(self, kind: Kind, top: Floats) -> Floats:
        """The chance that her value is in this top share, and she takes a place if she can."""
        top = np.minimum(top, kind.prior.sale_probability(kind.price))
        return kind.clearing(top) if self.eager else top

    @cached_property
    def _taking(self) -> Floats:
        return np.array([[self.takes_part(kind)] for kind in self.kinds])

    def _offered(self, her: Kind, value: Floats) -> Floats:
        """The chance that her value reaches the price, and that an item is left when she comes."""
        place, taking = partial(has_place, self.k, self.kinds, her), self._taking
        if self.order == "random":  # her time of arrival is her tag
            left = place(0 * taking, taking)
        elif self.order in ("increasing", "decreasing"):
            above = np.array([self._takes(kind, kind.prior.sf(value)) for kind in self.kinds])
            level = np.array([self._takes(k, k.prior.sale_probability(value)) for k in self.kinds])
            if self.order == "decreasing":
                left = place(above, level)
            else:
                left = place(taking - level, taking - above)
        else:
            left = self._in_turn[self.kinds.index(her)]
        return np.asarray(left * (value >= her.price))

    def _wins(self, her: Kind, value: Floats) -> Floats:
        return self._offered(her, value) * her.clears(value)

    @cached_property
    def _in_turn(self) -> Floats:
        """In a fixed order, each kind's average chance that an item is left."""
        kind_of = np.empty(sum(len(kind.bidders) for kind in self.kinds), dtype=np.int64)
        for number, kind in enumerate(self.kinds):
            kind_of[kind.bidders] = number
        law, offers = np.eye(1, self.k)[0], np.zeros(len(self.kinds))
        for number in (
            kind_of if self.order == "given" else kind_of[np.array(self.order)]
        ).tolist():
            offers[number] += law.sum()
            moved = law * self._taking[number, 0]
            law -= moved
            law[1:] += moved[:-1]
        return np.asarray(offers / np.bincount(kind_of))
