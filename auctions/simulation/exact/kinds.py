"""Kinds of bidder on k identical items, and the chance of each to get a place.

She gets a place when fewer than k others are ahead of her. Rivals who are level with her are ahead
if their tag beats hers, so that chance is averaged over her tag.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auctions.foundation.arrays import Floats, Ints
from auctions.simulation.exact.means import NoExactMethodError
from auctions.simulation.exact.tags import mean_over_tags
from distributions import Distribution
from distributions.integral import Function, Integral
from distributions.parts import Part, corners_of, parts_of
from distributions.poisson_binomial import fewer_than

MAX_TIED = 5000


@dataclass(frozen=True, eq=False)
class Kind:
    """Bidders with the same prior, reserve and posted price. A reserve of None is a sample.

    A *share* is the chance of a higher value, so shares run through a prior from the top down.
    """

    prior: Distribution
    bidders: Ints
    reserve: float | None
    price: float

    def clears(self, value: Floats) -> Floats:
        """The chance that this value reaches her reserve."""
        if self.reserve is None:
            return np.asarray(self.prior.cdf(value))
        return (value >= self.reserve).astype(np.float64)

    def clearing(self, top: Floats) -> Floats:
        """The chance that her value is in the ``top`` share of her prior, and clears."""
        if self.reserve is not None:
            return np.asarray(np.minimum(top, self._reaches_reserve))
        if not self.prior.has_atoms:
            return top - top * top / 2
        # A sample that equals her value is reached, which adds half of each atom's square.
        starts, masses, squares = self._atoms_by_share
        whole = np.maximum(starts.searchsorted(top, side="right") - 1, 0)
        part = np.clip(top - starts[whole], 0, masses[whole])
        level = squares[whole] + part**2
        return np.asarray(top - top * top / 2 + level / 2)

    @cached_property
    def _reaches_reserve(self) -> float:
        return float(self.prior.sale_probability(self.reserve or 0))

    @cached_property
    def _atoms(self) -> Floats:
        return np.asarray(self.knots[self.prior.pmf(self.knots) > 0])

    @cached_property
    def _atoms_by_share(self) -> tuple[Floats, Floats, Floats]:
        """From the highest atom down: the share at which each starts, its probability, and the sum
        of the squares of the probabilities before it (and last, of them all).
        """
        masses = self.prior.pmf(self._atoms[::-1])
        return self.prior.sf(self._atoms[::-1]), masses, np.append(0, np.cumsum(masses**2))

    def pays(self, price: Floats, top: Floats) -> Floats:
        """Her mean payment, if this ``top`` share of her prior gets a place at this ``price``."""
        if self.reserve is not None:
            return np.asarray(np.maximum(price, self.reserve) * self.clearing(top))
        return np.asarray(price * self.clearing(top) + self._sample_above.onwards(price))

    @cached_property
    def _sample_above(self) -> Integral:
        """Of the chance that her sample is above x, and her value reaches it."""
        atoms, level = self._atoms, self._atoms_by_share[2][::-1]
        return Integral(
            lambda x: (self.prior.sf(x) ** 2 + level[atoms.searchsorted(x, side="right")]) / 2,
            self.knots,
            in_tails=True,
        )

    @cached_property
    def _sells(self) -> float:
        return float(self.prior.sale_probability(max(self.reserve or 0, self.price)))

    @cached_property
    def knots(self) -> Floats:
        """Her prior's, and more above a price that hardly ever sells."""
        knots = np.union1d(self.prior.integration_knots, [self.reserve or 0, self.price])
        if 0 < self._sells < 1e-10 and self.prior.support[1] == np.inf:
            far = self.prior.upper_quantile(self._sells * np.logspace(-30, -1, 30))
            knots = np.union1d(knots, far[far < 1e200])
        return knots

    @cached_property
    def corners(self) -> Floats:
        """The values at which her chance to be ahead of a rival jumps or bends."""
        return np.append(corners_of(self.prior), [self.reserve or 0, self.price])

    @cached_property
    def _parts(self) -> list[Part]:
        return parts_of(self.prior, self.knots, negligible=1e-18 * self._sells)

    def mean(self, function: Function, corners: Floats, guide: Function | None = None) -> float:
        """The mean of a function of her value, which may jump or bend at the ``corners``.

        Other jumps are found too, but slowly. A narrow bump is found where the monotone ``guide``
        changes.
        """
        total = sum(part.sum(function) for part in self._parts)
        for part in self._parts:
            total += part.integral(function, corners, guide, besides=total)
        return total

    def running_mean(self, function: Function) -> Function:
        """For each v, the mean of the function of her value, counted where that is at most v."""
        by_part = [part.running_mean(function) for part in self._parts]
        return lambda v: np.sum([running(v) for running in by_part], axis=0)

    def beyond(self, chance: Function, price: float = 0.0) -> float:
        """Her value less a price in a tail too far out to integrate, where ``chance`` is steady."""
        if self.prior.support[1] < np.inf:
            return 0.0
        last = self.knots[-1:]
        gain = (last - price) * self.prior.sf(last)
        if gain[0] > 1e-20 * self.prior.mean:
            gain += self.prior.expected_excess(last)
        return float((chance(last) * gain)[0])

    def welfare(self, wins: Function, corners: Floats) -> float:
        return self.mean(lambda value: value * wins(value), corners) + self.beyond(wins)


def rival_counts(kinds: Sequence[Kind], her: Kind) -> list[int]:
    return [len(kind.bidders) - (kind is her) for kind in kinds]


def over_tags(function: Function, rivals: int, ahead: Floats, level_too: Floats) -> Floats:
    """The mean over her tag of a polynomial in tables that run from ``ahead`` to ``level_too``.

    The last axis of the tables holds the points.
    """
    differ = np.abs(level_too - ahead) > np.minimum(1e-13, 1e-9 * level_too) + 1e-13 * level_too
    tied = differ.reshape(-1, differ.shape[-1]).any(axis=0)
    if not tied.any():
        return function(ahead)
    if rivals > MAX_TIED:
        raise NoExactMethodError(f"quadrature is limited to {MAX_TIED:,} bidders who can tie")
    result = np.empty(tied.size)
    result[~tied] = function(ahead[..., ~tied])
    result[tied] = mean_over_tags(function, rivals, ahead[..., tied], level_too[..., tied])
    return result


def has_place(k: int, kinds: Sequence[Kind], her: Kind, ahead: Floats, level_too: Floats) -> Floats:
    """Both arrays have a row for each kind: the chance to be ahead of her, and ahead or level."""
    counts = rival_counts(kinds, her)

    def fewer(chances: Floats) -> Floats:
        return fewer_than(k, zip(counts, chances, strict=True), chances.shape[1])

    return over_tags(fewer, sum(counts), ahead, level_too)
