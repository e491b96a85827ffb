"""What a family of distributions supplies, and the formulas that follow from it directly.

Methods here take and return flat arrays, and check nothing. `Distribution` adds the public,
checked methods, and all that needs ironing or integration.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from auctions.foundation.arrays import Floats


def evaluate(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    """Apply a function of flat arrays to an array of any shape."""
    # Infinities are answers here (the virtual value in a gap is -inf), not accidents.
    with np.errstate(all="ignore"):
        return function(points.reshape(-1)).reshape(points.shape)


class Law(ABC):
    """The probabilities, quantiles and virtual values of one value V, and a grid that covers it."""

    mean: float
    #: Whether some single value has positive probability.
    has_atoms: bool = False
    has_finite_variance: bool = True
    #: Whether ``_grid`` lists every possible value, so that a check on it is a proof.
    _is_finite: bool = False
    #: Whether ``_log_pdf`` can be trusted however far up the tail.
    _reads_far: bool = True

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The lowest and the highest possible value; the highest may be ``inf``."""

    @abstractmethod
    def _cdf(self, v: Floats) -> Floats:
        """Pr[V ≤ v]."""

    @abstractmethod
    def _log_sf(self, v: Floats) -> Floats:
        """log Pr[V > v]. Logarithms keep hazard rates right where the probabilities underflow."""

    @abstractmethod
    def _log_pdf(self, v: Floats) -> Floats:
        """The log of the density just above ``v``, not counting atoms."""

    @abstractmethod
    def _quantile(self, p: Floats) -> Floats:
        """The least value ``v`` with Pr[V ≤ v] ≥ p."""

    @abstractmethod
    def _upper_quantile(self, q: Floats) -> Floats:
        """The highest price ``v`` with Pr[V ≥ v] ≥ q."""

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return evaluate(self._quantile, rng.random(size))

    def _sf(self, v: Floats) -> Floats:
        return np.exp(self._log_sf(v))

    def _log_pmf(self, v: Floats) -> Floats:
        return np.full_like(v, -np.inf)

    def _sale_probability(self, v: Floats) -> Floats:
        return np.minimum(self._sf(v) + np.exp(self._log_pmf(v)), 1.0)

    def _floor(self, v: Floats) -> Floats:
        """The greatest possible value that is at most ``v``, or ``-inf``."""
        low, high = self.support
        return np.where(v < low, -np.inf, np.minimum(v, high))

    def _next(self, v: Floats) -> Floats:
        """Where the possible values above ``v`` begin, or ``inf``."""
        low, high = self.support
        return np.where(v >= high, np.inf, np.maximum(v, low))

    def _rent(self, v: Floats) -> Floats:
        """The information rent v − φ(v): what selling to ``v`` gives away to higher values."""
        log_sf = self._log_sf(v)
        rent = np.exp(log_sf - self._log_pdf(v))
        if self.has_atoms:
            log_pmf = self._log_pmf(v)
            step = self._next(v) - v
            at_atom = np.where(step == 0, 0.0, step * np.exp(log_sf - log_pmf))
            rent = np.where(log_pmf > -np.inf, at_atom, rent)
        return np.where(log_sf == -np.inf, 0.0, rent)

    def _hazard_rate(self, v: Floats) -> Floats:
        rate = 1 / self._rent(v)
        if not self.has_atoms:
            return rate
        log_pmf = self._log_pmf(v)
        return np.where(log_pmf > -np.inf, 1 / (1 + np.exp(self._log_sf(v) - log_pmf)), rate)

    def _virtual_value(self, v: Floats) -> Floats:
        return np.where(v == np.inf, np.inf, v - self._rent(v))

    def _breaks(self) -> Floats:
        """The values at which the virtual value may jump, which a grid must see from both sides."""
        return np.empty(0)

    def _tail_knots(self, tail: Floats) -> Floats:
        """Upper quantiles for the grid, which may be rough."""
        return self._upper_quantile(tail)

    def _grid(self) -> Floats:
        """Increasing values that cover the support closely, far into both tails."""
        low, high = self.support
        tail = np.logspace(-12, -2, 21)
        knots = np.concatenate(
            [
                evaluate(self._quantile, np.concatenate([tail, np.linspace(0.02, 0.98, 49)])),
                self._tail_knots(tail),
                [low, high],
            ]
        )
        knots = np.unique(knots[np.isfinite(knots) & (knots >= low) & (knots <= high)])
        grid = np.linspace(knots[:-1], knots[1:], 33).ravel()
        if high == np.inf:
            grid = np.concatenate([grid, self._far_knots(knots[-1])])
        return np.unique(np.concatenate([grid, knots]))

    @cached_property
    def _kept_grid(self) -> Floats:
        with np.errstate(all="ignore"):
            return self._grid()

    def _far_knots(self, start: float) -> Floats:
        """Values above ``start``, until no probability is left or revenue falls with the price."""
        low = self.support[0]
        steps = 1.05 ** np.arange(1, 400)
        knots = np.empty(0)
        while start < 1e290:
            far = low + (start - low) * steps
            # A few at a time, since the tail is costly to work out where nothing is left of it.
            for some in np.array_split(far, 8):
                likely = evaluate(self._sf, some) > 1e-250
                knots = np.append(knots, some[likely])
                if not likely[-1]:
                    return knots
            start = far[-1]
            if start == low or evaluate(self._virtual_value, far[:1])[0] > 0:
                break
        return knots

    @cached_property
    def _rents_on_grid(self) -> tuple[Floats, Floats]:
        """The values at which regularity is checked, and the rent at each."""
        with np.errstate(all="ignore"):
            values = self._kept_grid
            if not self._is_finite:
                before = np.nextafter(self._breaks(), -np.inf)
                before = before[(before > values[0]) & (before < values[-1])]
                values = np.union1d(values, np.append(values[:-1] + np.diff(values) / 2, before))
                # The gap after an atom is part of that atom's rent. Any other gap is a failure.
                floor = self._floor(values)
                values = values[(floor == values) | (self._log_pmf(floor) == -np.inf)]
            rents = self._rent(values)
        return values[~np.isnan(rents)], rents[~np.isnan(rents)]
