"""Running means and covariances, so that memory does not grow with the trials.

Each block is centred on its own mean, and blocks are merged by the formulas of Chan, Golub and
LeVeque. Plain sums of squares would lose all their digits on values such as 10⁹ + U[0, 1].
"""

import math
from dataclasses import dataclass

import numpy as np

from auctions.estimate import Estimate
from distributions.checks import Floats
from environments.checks import Ints
from environments.jit import kernel


@dataclass(frozen=True)
class Moments:
    """Several series of ``count`` trials each."""

    count: int
    mean: Floats
    #: Sums of products of deviations: for every pair of series, or for each with itself.
    scatter: Floats

    @classmethod
    def of(cls, series: Floats) -> "Moments":
        """From a ``(series, trials)`` array."""
        mean = series.mean(axis=1)
        centred = series - mean[:, None]
        # einsum adds in the same order on any number of threads, which BLAS does not promise.
        return cls(series.shape[1], mean, np.einsum("it,jt->ij", centred, centred))

    @classmethod
    def by_bidder(cls, trials: int, n: int, bidder: Ints, amount: Floats) -> "Moments":
        """One series for each bidder, which is 0 in the trials where she has no entry."""
        return cls(trials, *_sparse_moments(trials, n, bidder, np.ascontiguousarray(amount)))

    def merged(self, other: "Moments") -> "Moments":
        count = self.count + other.count
        shift = other.mean - self.mean
        cross = np.outer(shift, shift) if self.scatter.ndim == 2 else shift * shift
        return Moments(
            count,
            self.mean + shift * (other.count / count),
            self.scatter + other.scatter + cross * (self.count * other.count / count),
        )

    def estimate(self, index: int) -> Estimate:
        scatter = self.scatter[index, index] if self.scatter.ndim == 2 else self.scatter[index]
        return self._estimate(self.mean[index], scatter, self.mean[index])

    def difference(self, a: int, b: int) -> Estimate:
        """The mean of series ``a`` less series ``b``, paired trial by trial."""
        return self._estimate(
            self.mean[a] - self.mean[b], self._scatter_of(a, b, 1.0), self.mean[a]
        )

    def ratio(self, a: int, b: int) -> Estimate | None:
        """The ratio of two means, with its standard error by the delta method."""
        if self.mean[b] == 0:
            return None
        ratio = self.mean[a] / self.mean[b]
        return self._estimate(ratio, self._scatter_of(a, b, ratio) / self.mean[b] ** 2, ratio)

    def _scatter_of(self, a: int, b: int, factor: float) -> float:
        """The scatter of ``a − factor·b``."""
        apart = self.scatter[a, a] + factor**2 * self.scatter[b, b]
        scatter = apart - 2 * factor * self.scatter[a, b]
        return float(scatter) if scatter > 1e-14 * apart else 0.0

    def _estimate(self, mean: float, scatter: float, scale: float) -> Estimate:
        deviation = math.sqrt(scatter / (self.count - 1))
        if deviation <= 1e-14 * abs(scale):  # a constant, but for rounding
            deviation = 0.0
        return Estimate(float(mean), deviation / math.sqrt(self.count), self.count - 1)


@kernel
def _sparse_moments(trials: int, n: int, bidder: Ints, amount: Floats) -> tuple[Floats, Floats]:
    mean, zeros = np.zeros(n), np.full(n, trials)
    for entry in range(len(bidder)):
        mean[bidder[entry]] += amount[entry]
        zeros[bidder[entry]] -= 1
    mean /= trials
    scatter = zeros * mean * mean
    for entry in range(len(bidder)):
        scatter[bidder[entry]] += (amount[entry] - mean[bidder[entry]]) ** 2
    return mean, scatter
