"""Means over one part of a prior: a sum over its atoms, and an integral over the rest.

A *share* is the chance of a higher value, so shares run through a part from the top down.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auctions.foundation.arrays import Floats
from distributions.base import Distribution
from distributions.discrete import running_sum
from distributions.integral import Function, Integral, in_batches
from distributions.mixture import Mixture
from distributions.scipy_lattice import ScipyLattice


def corners_of(prior: Distribution) -> Floats:
    """The values at which its cdf is known to jump or bend."""
    return prior._corners


def parts_of(prior: Distribution, knots: Floats, negligible: float) -> list["Part"]:
    terms = prior._terms if isinstance(prior, Mixture) else {prior: 1.0}
    return [Part(part, weight, knots, negligible) for part, weight in terms.items()]


@dataclass(frozen=True, eq=False)
class Part:
    """A prior that is not a mixture, and its ``weight`` in the one that it is a part of.

    Integrals are cut at the ``knots``, and end at the last. A share of at most ``negligible`` above
    the listed atoms is left out.
    """

    prior: Distribution
    weight: float
    knots: Floats
    negligible: float

    @cached_property
    def _listed(self) -> tuple[Floats, Floats]:
        """Its atoms and their probabilities; of infinitely many, the lowest.

        Atoms that may have a density between them are not listed, but integrated with it.
        """
        if self.prior.is_finite:
            return self.prior.atoms
        values = self.prior.value_grid() if isinstance(self.prior, ScipyLattice) else np.empty(0)
        return values, self.prior.pmf(values)

    @cached_property
    def _rest(self) -> float:
        """The share that is to be integrated, since it is not listed."""
        if not self._listed[0].size:
            return 1.0
        above = float(self.prior.sf(self._listed[0][-1]))
        return above if self.weight * above > self.negligible else 0.0

    def _shares(self, corners: Floats) -> Floats:
        """Where to cut the integral over the rest."""
        values = np.concatenate([self.prior.integration_knots, self.knots, corners])
        shares = self.prior._share_at_value(np.unique(np.minimum(values, self.knots[-1])))
        least = 0 if self.prior.support[1] < np.inf else max(shares[-1], 1e-305)
        if self.prior.has_atoms:
            shares = np.append(shares, self.prior.sale_probability(corners_of(self.prior)))
        return np.append(shares, self._rest).clip(least, self._rest)

    def _over_shares(self, function: Function) -> Function:
        return lambda shares: self.weight * function(self.prior._value_at_share(shares))

    def sum(self, function: Function) -> float:
        """What the listed atoms add to the mean of the function."""
        values, chances = self._listed
        return self.weight * float(chances @ in_batches(function, values)) if values.size else 0.0

    def integral(
        self, function: Function, corners: Floats, guide: Function | None, besides: float
    ) -> float:
        """What the rest adds to it. The tolerance is relative to that plus ``besides``."""
        if not self._rest:
            return 0.0
        shares = self._shares(corners)
        if guide is not None:
            shares = Integral(self._over_shares(guide), shares).edges
        return Integral(self._over_shares(function), shares, besides=besides).total

    def running_mean(self, function: Function) -> Function:
        """For each value v, what the values up to v add to the mean of the function."""
        values, chances = self._listed
        sums = self.weight * running_sum(chances * function(values))
        if not self._rest:
            return lambda v: sums[values.searchsorted(v, side="right")]
        shares = self._shares(np.empty(0))
        rest = Integral(self._over_shares(function), shares, in_tails=True, besides=sums[-1])
        return lambda v: sums[values.searchsorted(v, side="right")] + rest.onwards(self.prior.sf(v))
