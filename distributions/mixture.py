"""Mixtures: a bidder is of one of several types, each with its own distribution."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from distributions import checks
from distributions.base import Distribution
from distributions.checks import DistributionError, Floats
from distributions.discrete import ROUNDING
from distributions.from_scipy import as_distribution
from distributions.roots import first_true

MAX_MIXTURE_DEPTH = 32


class Mixture(Distribution):
    """Draw one of ``components`` by its weight (equal, if none are given), and then a value.

    Components may overlap, leave gaps or have atoms. A mixture of regular distributions is often
    irregular, which makes it the usual example for ironing.
    """

    def __init__(self, components: Iterable[Any], weights: ArrayLike | None = None) -> None:
        self.components = tuple(as_distribution(part) for part in components)
        count = len(self.components)
        if count == 0:
            raise DistributionError("a mixture needs at least one component", "components")
        if weights is None:
            weights = np.full(count, 1 / count)
        self.weights = tuple(checks.probabilities("weights", weights, count, "components").tolist())
        self._depth: int = 1 + max(getattr(part, "_depth", 0) for part in self.components)
        if self._depth > MAX_MIXTURE_DEPTH:
            raise DistributionError(
                f"mixtures may be nested at most {MAX_MIXTURE_DEPTH} deep; "
                "list the components in one mixture",
                "components",
            )
        # Nested mixtures are flattened, so that nothing below is recursive.
        self._parts: dict[Distribution, float] = {}
        for part, weight in zip(self.components, self.weights, strict=True):
            for leaf, share in (part._parts if isinstance(part, Mixture) else {part: 1.0}).items():
                if weight * share > 0:
                    self._parts[leaf] = self._parts.get(leaf, 0.0) + weight * share
        self.mean = sum(weight * part.mean for part, weight in self._parts.items())
        self.has_atoms = any(part.has_atoms for part in self._parts)
        self.has_finite_variance = all(part.has_finite_variance for part in self._parts)
        self.can_tie = any(part.can_tie for part in self._parts)
        self._is_finite = all(part.is_finite for part in self._parts)
        lows, highs = zip(*(part.support for part in self._parts), strict=True)
        self._support: tuple[float, float] = min(lows), max(highs)
        if len(self._parts) == 1:
            (only,) = self._parts
            self.regular, self.mhr = only.regular, only.mhr

    def __repr__(self) -> str:
        return f"Mixture({list(self._parts)}, {list(self._parts.values())})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mixture) and self._parts == other._parts

    def __hash__(self) -> int:
        return hash(frozenset(self._parts.items()))

    @property
    def support(self) -> tuple[float, float]:
        return self._support

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        which = rng.choice(len(self._parts), size, p=list(self._parts.values()))
        values = np.empty(size)
        for index, part in enumerate(self._parts):
            here = which == index
            values[here] = part.sample(int(here.sum()), rng)
        return values

    def _average(self, probability: Callable[[Distribution], Floats]) -> Floats:
        terms = (weight * probability(part) for part, weight in self._parts.items())
        return np.minimum(reduce(np.add, terms), 1.0)

    def _log_average(self, logarithm: Callable[[Distribution], Floats]) -> Floats:
        terms = (np.log(weight) + logarithm(part) for part, weight in self._parts.items())
        return np.asarray(reduce(np.logaddexp, terms))

    def _cdf(self, v: Floats) -> Floats:
        return self._average(lambda part: part._cdf(v))

    def _sf(self, v: Floats) -> Floats:
        return self._average(lambda part: part._sf(v))

    def _sale_probability(self, v: Floats) -> Floats:
        return self._average(lambda part: part._sale_probability(v))

    def _log_sf(self, v: Floats) -> Floats:
        return self._log_average(lambda part: part._log_sf(v))

    def _log_pdf(self, v: Floats) -> Floats:
        return self._log_average(lambda part: part._log_pdf(v))

    def _log_pmf(self, v: Floats) -> Floats:
        return self._log_average(lambda part: part._log_pmf(v))

    def _floor(self, v: Floats) -> Floats:
        return np.asarray(reduce(np.maximum, (part._floor(v) for part in self._parts)))

    def _next(self, v: Floats) -> Floats:
        return np.asarray(reduce(np.minimum, (part._next(v) for part in self._parts)))

    def _quantile(self, p: Floats) -> Floats:
        def reached(v: Floats) -> np.ndarray:
            return np.where(
                p <= 0.5,
                self._cdf(v) >= p * (1 - ROUNDING),
                self._sf(v) <= (1 - p) * (1 + ROUNDING),
            )

        ends = np.array([part._quantile(p) for part in self._parts])
        low, high = ends.min(axis=0), ends.max(axis=0)
        return np.where(p == 1, high, np.where(reached(low), low, first_true(reached, low, high)))

    def _upper_quantile(self, q: Floats) -> Floats:
        def too_dear(v: Floats) -> np.ndarray:
            return self._sf(v) < q * (1 - ROUNDING)

        ends = np.array([part._upper_quantile(q) for part in self._parts])
        low, high = ends.min(axis=0), ends.max(axis=0)
        return np.where((q == 1) | too_dear(low), low, first_true(too_dear, low, high))

    def _breaks(self) -> Floats:
        return np.concatenate([np.append(part._breaks(), part.support) for part in self._parts])

    def _grid(self) -> Floats:
        return np.unique(np.concatenate([part._grid() for part in self._parts]))
