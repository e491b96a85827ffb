"""Priors that are uniform within bins, such as a ``scipy.stats.rv_histogram``."""

from typing import Any

import numpy as np

from auctions.foundation.arrays import Floats
from distributions import checks
from distributions.base import Distribution
from distributions.discrete import ROUNDING, running_sum
from distributions.scipy_base import ScipyFamily, parameters_of


class Histogram(Distribution):
    """Uniform within each bin. Knowing the bins, it misses no step or gap, however narrow."""

    def __init__(self, edges: Floats, masses: Floats) -> None:
        used = masses > 0
        self._lefts, self._rights = edges[:-1][used], edges[1:][used]
        self._widths = self._rights - self._lefts
        self._masses = masses[used] / masses.sum()
        # Entry i is the probability of the bins before bin i, and of those after it.
        self._below = running_sum(self._masses)[:-1]
        self._above = running_sum(self._masses[::-1])[-2::-1]
        self._minus_above = -self._above[:-1]  # rises, as a table to search must
        self._support = float(self._lefts[0]), float(self._rights[-1])
        self.mean = float(self._masses @ (self._lefts + self._widths / 2))
        self.has_finite_variance = True

    @property
    def support(self) -> tuple[float, float]:
        return self._support

    def _bin(self, v: Floats) -> np.ndarray:
        """The last bin that starts at or below ``v``, or else the first."""
        return np.maximum(np.searchsorted(self._lefts, v, side="right") - 1, 0)

    def _cdf(self, v: Floats) -> Floats:
        i = self._bin(v)
        share = np.clip((v - self._lefts[i]) / self._widths[i], 0, 1)
        cdf = np.minimum(self._below[i] + share * self._masses[i], 1.0)
        return np.where(v >= self.support[1], 1.0, cdf)

    def _sf(self, v: Floats) -> Floats:
        i = self._bin(v)
        share = np.clip((self._rights[i] - v) / self._widths[i], 0, 1)
        sf = np.minimum(self._above[i] + share * self._masses[i], 1.0)
        return np.where(v <= self.support[0], 1.0, sf)

    def _log_sf(self, v: Floats) -> Floats:
        return np.log(self._sf(v))

    def _log_pdf(self, v: Floats) -> Floats:
        i = self._bin(v)
        inside = (self._lefts[i] <= v) & (v < self._rights[i])
        return np.where(inside, np.log(self._masses[i] / self._widths[i]), -np.inf)

    def _quantile(self, p: Floats) -> Floats:
        i = np.maximum(np.searchsorted(self._below, p * (1 - ROUNDING)) - 1, 0)
        values = self._lefts[i] + (p - self._below[i]) / self._masses[i] * self._widths[i]
        return np.where(p == 1, self.support[1], np.minimum(values, self._rights[i]))

    def _upper_quantile(self, q: Floats) -> Floats:
        i = np.searchsorted(self._minus_above, -q * (1 - ROUNDING), side="right")
        prices = self._rights[i] - (q - self._above[i]) / self._masses[i] * self._widths[i]
        return np.where(q == 1, self.support[0], np.maximum(prices, self._lefts[i]))

    def _floor(self, v: Floats) -> Floats:
        return np.where(v < self.support[0], -np.inf, np.minimum(v, self._rights[self._bin(v)]))

    def _next(self, v: Floats) -> Floats:
        following = self._lefts.take(np.searchsorted(self._rights, v, side="right"), mode="clip")
        return np.where(v < self._rights[-1], np.maximum(v, following), np.inf)

    def _breaks(self) -> Floats:
        return np.union1d(self._lefts, self._rights)

    def _grid(self) -> Floats:
        values = np.union1d(super()._grid(), np.linspace(self._lefts, self._rights, 5))
        return np.asarray(values[self._floor(values) == values])


class ScipyHistogram(ScipyFamily, Histogram):
    """A ``scipy.stats.rv_histogram``, which draws its values by SciPy."""

    def __init__(self, frozen: Any) -> None:
        ScipyFamily.__init__(self, frozen)
        _, loc, scale = parameters_of(frozen)
        edges = np.asarray(frozen.dist._hbins, dtype=np.float64)
        widths = np.diff(edges)
        masses = checks.amounts("bins", widths) * checks.amounts(
            "counts", frozen.dist.pdf(edges[:-1] + widths / 2)
        )
        Histogram.__init__(self, np.maximum(loc + scale * edges, 0.0), masses)
