"""The expected excess E[max(V − v, 0)], as an integral of the tail Pr[V > x]."""

from functools import cached_property, partial

import numpy as np

from auctions.foundation.arrays import Floats
from distributions.integral import Integral
from distributions.law import Law, evaluate
from distributions.remembered import Remembered
from distributions.tails import far_excess, heavy_tail_knots


class IntegrableLaw(Law):
    """A law that keeps the running integrals of its tail, each made when first needed."""

    @cached_property
    def _corners(self) -> Floats:
        """The values at which the cdf is known to jump or bend: atoms, breaks and the ends."""
        if self._is_finite:
            return self._kept_grid
        atoms = np.empty(0)
        if self.has_atoms:
            atoms = self._kept_grid[np.exp(evaluate(self._log_pmf, self._kept_grid)) > 0]
        values = np.concatenate([self.support, self._breaks(), atoms])
        return np.unique(values[np.isfinite(values)])

    @cached_property
    def integration_knots(self) -> Floats:
        """Where to cut an integral over the values: at atoms and breaks, and far into the tails."""
        if self._is_finite:
            return np.union1d(0, self._grid())
        levels = np.concatenate([np.logspace(-30, -2, 29), np.linspace(0.05, 0.95, 10), [0.999]])
        knots = np.concatenate([[0], self._corners, evaluate(self._upper_quantile, levels)])
        if self.support[1] == np.inf:
            knots = np.append(knots, heavy_tail_knots(self))
        return np.unique(knots[np.isfinite(knots)])

    @cached_property
    def _value_at_share(self) -> Remembered:
        """The upper quantile, for integrals: most share their nodes, and each may need a root."""
        return Remembered(partial(evaluate, self._upper_quantile))

    @cached_property
    def _share_at_value(self) -> Remembered:
        """Pr[V > v], for the knots and nodes that integrals have in common."""
        return Remembered(partial(evaluate, self._sf))

    def _expected_excess(self, v: Floats) -> Floats:
        excess = np.maximum(self.mean - self._capped_mean.up_to(v), 0) - np.minimum(v, 0)
        # The difference keeps its digits only while it is a fair part of the mean.
        small = (excess < 1e-3 * self.mean) & (v < self.support[1])
        if small.any():
            excess[small] = self._tail_excess(v[small])
        return np.where(v >= self.support[1], 0.0, excess)

    def _tail_excess(self, v: Floats) -> Floats:
        """The expected excess with no subtraction, as the integral of Pr[V > x] from ``v`` on."""
        excess = self._tail_integral.onwards(v) + self._last_excess
        far = v > self.integration_knots[-1]
        if far.any():
            excess[far] = far_excess(self, v[far])
        return excess

    @cached_property
    def _last_excess(self) -> float:
        """The part of the integral that lies beyond the last knot."""
        return float(far_excess(self, self.integration_knots[-1:])[0])

    @cached_property
    def _tail_integral(self) -> Integral:
        return Integral(partial(evaluate, self._sf), self.integration_knots, in_tails=True)

    @cached_property
    def _capped_mean(self) -> Integral:
        """E[min(V, x)] is the integral of Pr[V > v] up to x."""
        return Integral(partial(evaluate, self._sf), self.integration_knots)
