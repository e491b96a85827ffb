"""Distributions on finitely many values."""

# Annotations stay text, so that help() shows ArrayLike by name and not as a long union.
from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auctions.foundation.arrays import Floats
from distributions import checks
from distributions.base import Distribution
from distributions.ironing import IronedInterval, pool, snap_to_zero
from distributions.labelled import values_and_chances
from distributions.tails import excess_of_steps

#: 0.7 + 0.1 falls just short of 0.8 in floating point, but the quantile at 0.8 must not notice.
ROUNDING = 1e-13


def running_sum(masses: Floats) -> Floats:
    """0 and then the cumulative sums, with the rounding error of each addition added back."""
    sums = np.concatenate([[0.0], np.cumsum(masses)])
    added = sums[1:] - sums[:-1]
    lost = (sums[:-1] - (sums[1:] - added)) + (masses - added)
    sums[1:] += np.cumsum(lost)
    return sums


class Discrete(Distribution):
    """Each of ``values`` with its probability; all equally likely if none are given.

    Repeated values are merged, and values of probability 0 are left out.

    Parameters
    ----------
    values
        Numbers of 0 or more; or a dictionary of probabilities by value; or a Series'
        ``value_counts(normalize=True)``. A Series that may be observations or a tally is refused.
    probabilities
        One for each value, with a sum of 1. Labelled probabilities go by their labels.

    Examples
    --------
    The prices 3, 4 and 10 earn 3, 1.2 and 2. The virtual value at 4 is 4 − 6 · 0.2 / 0.1 = −8.

    >>> prior = Discrete([3, 4, 10], [0.7, 0.1, 0.2])
    >>> prior.monopoly_price, str(prior.regular)
    (3.0, 'no, it fails at 4')
    >>> prior == Discrete({3: 0.7, 4: 0.1, 10: 0.2})
    True
    """

    has_atoms = True
    _is_finite = True

    def __init__(
        self,
        values: ArrayLike | Mapping[Any, float],
        probabilities: ArrayLike | Mapping[Any, float] | None = None,
    ) -> None:
        values, chances = values_and_chances(values, probabilities, isinstance(self, Empirical))
        given = checks.amounts("values", values) + 0.0
        distinct, index = np.unique(given, return_inverse=True)
        if chances is None:
            masses = np.bincount(index) / given.size
        else:
            chances = checks.probabilities("probabilities", chances, given.size, "values")
            masses = np.bincount(index, weights=chances).astype(np.float64)
        self.values: Floats = distinct[masses > 0]
        self.probabilities: Floats = masses[masses > 0]
        self.values.flags.writeable = self.probabilities.flags.writeable = False
        self.mean = float(np.sum(self.values * self.probabilities))
        # Entry i is the probability of the values before values[i], and of those from it on.
        self._below = np.minimum(running_sum(self.probabilities), 1.0)
        self._from = np.minimum(running_sum(self.probabilities[::-1])[::-1], 1.0)
        self._below[-1] = self._from[0] = 1.0

    def __repr__(self) -> str:
        if self.values.size > 8:
            low, high = self.support
            return f"{type(self).__name__}({self.values.size} values from {low:g} to {high:g})"
        return f"Discrete({self.values.tolist()}, {self.probabilities.tolist()})"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Discrete)
            and np.array_equal(self.values, other.values)
            and np.array_equal(self.probabilities, other.probabilities)
        )

    def __hash__(self) -> int:
        return hash((self.values.size, self.support, self.mean))

    @property
    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        return self.values, self.probabilities

    @property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        levels, starts = self._pooled
        raw = self.virtual_value(self.values)
        return tuple(
            IronedInterval(float(self.values[i]), float(self.values[j]), float(levels[i]))
            for i, j in pairwise(starts)
            if j - i > 1 and np.ptp(raw[i:j]) > 1e-10 * self.values[j - 1]
        )

    def _count_up_to(self, v: Floats) -> np.ndarray:
        return np.searchsorted(self.values, v, side="right")

    def _cdf(self, v: Floats) -> Floats:
        return np.asarray(self._below[self._count_up_to(v)])

    def _sf(self, v: Floats) -> Floats:
        return np.asarray(self._from[self._count_up_to(v)])

    def _sale_probability(self, v: Floats) -> Floats:
        return self._from[np.searchsorted(self.values, v)]

    def _log_sf(self, v: Floats) -> Floats:
        return np.log(self._sf(v))

    def _log_pdf(self, v: Floats) -> Floats:
        return np.full_like(v, -np.inf)

    def _pmf(self, v: Floats) -> Floats:
        index = self._count_up_to(v) - 1
        return np.where(self.values[index] == v, self.probabilities[index], 0.0)

    def _log_pmf(self, v: Floats) -> Floats:
        return np.log(self._pmf(v))

    def _rent(self, v: Floats) -> Floats:
        above = self._sf(v)
        return np.where(above > 0, (self._next(v) - v) * above / self._pmf(v), 0.0)

    def _quantile(self, p: Floats) -> Floats:
        index = np.searchsorted(self._below[1:], p * (1 - ROUNDING))
        return np.where(p == 1, self.values[-1], self.values[index])

    def _upper_quantile(self, q: Floats) -> Floats:
        too_rare = np.searchsorted(self._from[-2::-1], q * (1 - ROUNDING))
        return np.where(q == 1, self.values[0], self.values[::-1][too_rare])

    def _floor(self, v: Floats) -> Floats:
        return np.where(v < self.values[0], -np.inf, self.values[self._count_up_to(v) - 1])

    def _next(self, v: Floats) -> Floats:
        following = self.values.take(self._count_up_to(v), mode="clip")
        return np.where(v < self.values[-1], following, np.inf)

    def _tail_excess(self, v: Floats) -> Floats:
        return excess_of_steps(self.values, self._from[1:], v)

    def _grid(self) -> Floats:
        return self.values

    @cached_property
    def _pooled(self) -> tuple[Floats, np.ndarray]:
        levels, starts = pool(self.virtual_value(self.values), self.probabilities)
        return np.maximum.accumulate(snap_to_zero(levels, self.values)), starts

    def _ironed_virtual_value(self, v: Floats) -> Floats:
        index = self._count_up_to(v) - 1
        levels = np.where(index < 0, -np.inf, self._pooled[0][index])
        return np.where(v > self.values[-1], v, levels)

    def _inverse(self, t: Floats, strict: bool) -> Floats:
        index = np.searchsorted(self._pooled[0], t, side="right" if strict else "left")
        last = self.values.size - 1
        return np.where(
            index > last, np.maximum(t, self.values[last]), self.values[np.minimum(index, last)]
        )


class Constant(Discrete):
    """A value that is known for sure.

    Parameters
    ----------
    value
        A number of 0 or more.

    Examples
    --------
    A bidder with nothing to hide keeps nothing: the seller asks her whole value, and she buys.

    >>> prior = Constant(7)
    >>> prior.monopoly_price, prior.sale_probability(7), prior.virtual_value(7)
    (7.0, 1.0, 7.0)
    """

    def __init__(self, value: float) -> None:
        self.value = checks.number("value", value)
        super().__init__([self.value])

    def __repr__(self) -> str:
        return f"Constant({self.value})"


class Empirical(Discrete):
    """A prior from observed values, each observation equally likely.

    It is often irregular even if the values come from a regular distribution, since the gaps
    between neighbouring observations are uneven.

    Parameters
    ----------
    values
        The observations, each 0 or more. One that occurs twice counts twice.

    Examples
    --------
    The prices 1, 3 and 8 earn 1, 2.25 and 2.

    >>> prior = Empirical([3, 1, 8, 3])
    >>> prior.pmf(3), prior.monopoly_price
    (0.5, 3.0)
    """

    def __init__(self, values: ArrayLike) -> None:
        super().__init__(values)
