"""Any frozen ``scipy.stats`` distribution as a prior."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from distributions.base import Distribution
from distributions.checks import MAX_VALUE, DistributionError, Floats
from distributions.discrete import Discrete, running_sum
from distributions.families import Exponential, LogNormal, Pareto, Uniform
from distributions.roots import first_true
from distributions.verdict import Verdict

#: An integer-valued distribution is ironed on a table of at most this many consecutive values.
MAX_TABLE = 2**20

#: Families with a log-concave density, which is always MHR, and the shapes for which they have it.
LOG_CONCAVE: dict[str, Callable[..., bool]] = {
    "beta": lambda a, b: min(a, b) >= 1,
    "chi": lambda df: df >= 1,
    "chi2": lambda df: df >= 2,
    "erlang": lambda a: a >= 1,
    "gamma": lambda a: a >= 1,
    "weibull_min": lambda c: c >= 1,
    **dict.fromkeys(
        ["expon", "halfnorm", "maxwell", "rayleigh", "triang", "truncexpon", "truncnorm"],
        lambda *shapes: True,
    ),
}


def as_distribution(prior: Any) -> Distribution:
    """Return a prior as it is, and a frozen ``scipy.stats`` distribution as a prior.

    Families with a closed form here become that class, so that equal priors compare equal.
    """
    if isinstance(prior, Distribution):
        return prior
    from scipy import stats

    families = (stats.rv_continuous, stats.rv_discrete)
    if isinstance(prior, families) and (prior.numargs == 0 or hasattr(prior, "xk")):
        prior = prior()
    if not isinstance(getattr(prior, "dist", None), families):
        raise DistributionError(
            f"{prior!r} is not a distribution; give one such as Uniform(0, 1), "
            "or a frozen scipy.stats distribution such as scipy.stats.gamma(2)"
        )
    if hasattr(prior.dist, "xk"):
        return Discrete(prior.dist.xk + _parameters(prior)[1], prior.dist.pk)
    if isinstance(prior.dist, stats.rv_discrete):
        return ScipyLattice(prior)
    wrapped = ScipyContinuous(prior)
    match wrapped.family, *_parameters(prior):
        case "uniform", (), loc, scale:
            return Uniform(loc, loc + scale)
        case "expon", (), 0, scale:
            return Exponential(scale)
        case "lognorm", (sigma,), 0, scale:
            return LogNormal(math.log(scale), sigma)
        case "pareto", (shape,), 0, scale:
            return Pareto(shape, scale)
    return wrapped


def _parameters(frozen: Any) -> tuple[tuple[Any, ...], Any, Any]:
    """The shapes, location and scale, whether they were given by position or by name."""
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    return tuple(given[name] for name in shapes), given.get("loc", 0), given.get("scale", 1)


@contextmanager
def _quietly() -> Iterator[None]:
    """SciPy warns about far tails, where the answers used here are checked or replaced."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


class _Scipy(Distribution):
    def __init__(self, frozen: Any) -> None:
        from scipy import stats

        self.frozen = frozen
        name = frozen.dist.name
        #: SciPy's name for the family, or None for a user's own subclass.
        self.family = name if type(getattr(stats, name, None)) is type(frozen.dist) else None
        with _quietly():
            low, high = frozen.support()
            if np.ndim(low) or np.isnan(low):
                raise DistributionError(
                    f"SciPy does not accept the parameters of {self} as one distribution; "
                    f"see the documentation of scipy.stats.{name}",
                    "parameters",
                )
            if low < 0:
                raise DistributionError(
                    f"{self} takes values down to {low:g}, but values cannot be negative; "
                    "shift it with loc, or use a truncated family such as truncnorm",
                    "parameters",
                )
            mean, variance = frozen.stats("mv")
        if not low <= mean <= MAX_VALUE:
            raise DistributionError(
                f"{self} has an infinite or undefined mean; choose a lighter tail", "parameters"
            )
        self.mean = float(mean)
        self.has_finite_variance = bool(0 <= variance < np.inf)
        self._support = float(low), float(high)

    def __repr__(self) -> str:
        arguments = [
            *map(str, self.frozen.args),
            *(f"{k}={v}" for k, v in self.frozen.kwds.items()),
        ]
        return f"scipy.stats.{self.frozen.dist.name}({', '.join(arguments)})"

    @cached_property
    def _identity(self) -> object:
        if self.family is None:
            return id(self.frozen)
        shapes, loc, scale = _parameters(self.frozen)
        return self.family, *(tuple(np.ravel(x).tolist()) for x in (*shapes, loc, scale))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Scipy) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._support)

    @property
    def support(self) -> tuple[float, float]:
        return self._support

    def _call(self, method: str, points: Floats) -> Floats:
        with _quietly():
            return np.array(getattr(self.frozen, method)(points), dtype=np.float64)

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return np.asarray(self.frozen.rvs(size=size, random_state=rng), dtype=np.float64)


class ScipyContinuous(_Scipy):
    """A continuous SciPy distribution, with its far tail integrated where SciPy's runs out."""

    def __init__(self, frozen: Any) -> None:
        super().__init__(frozen)
        if self.family in LOG_CONCAVE and LOG_CONCAVE[self.family](*_parameters(frozen)[0]):
            self.regular = self.mhr = Verdict(True)

    @cached_property
    def _least_sf(self) -> float:
        """How small a tail probability SciPy gets right. For many families it is just 1 - cdf."""
        levels = np.logspace(-1, -11, 21)
        probes = self._call("isf", levels)
        with _quietly():
            error = np.log(self._call("sf", probes)) - self._integrate_tail(probes)
        # Close to a finite top, the spacing of floats limits both answers alike.
        wrong = (np.abs(error) > 1e-9) & (self.support[1] - probes > 1e-4 * probes)
        return min(100 * float(levels[wrong].max()), 0.5) if wrong.any() else 1e-280

    @cached_property
    def _least_isf(self) -> float:
        """The same for SciPy's inverse of the tail, which is often just ``ppf(1 - q)``."""
        error = self._call("sf", self._call("isf", np.array([1e-30])))[0] / 1e-30 - 1
        good = abs(error) < 1e-9 or self.support[1] < np.inf
        return min(self._least_sf, 1e-5) if good else 1e-5

    def _cdf(self, v: Floats) -> Floats:
        return self._call("cdf", v)

    def _log_pdf(self, v: Floats) -> Floats:
        log_pdf = self._call("logpdf", v)
        return np.where((v >= self.support[1]) | np.isnan(log_pdf), -np.inf, log_pdf)

    def _log_sf(self, v: Floats) -> Floats:
        log_sf = np.log(self._call("sf", v))
        far = ~(log_sf >= math.log(self._least_sf)) & (v < self.support[1])
        if far.any():
            integral = self._integrate_tail(v[far])
            log_sf[far] = np.where(np.isnan(integral), np.fmax(log_sf[far], -np.inf), integral)
        return log_sf

    def _integrate_tail(self, v: Floats) -> Floats:
        """log Pr[V > v] from the density, or NaN where that cannot be done accurately."""
        from scipy.integrate import tanhsinh

        here = self._log_pdf(v)
        # Measure distance in units over which the density falls by a factor of about e.
        decay = (here - self._log_pdf(v * (1 + 1e-6))) / 1e-6
        unit = v / np.where(np.isfinite(decay), np.maximum(decay, 1.0), 1.0)

        def relative_density(u: Floats, v: Floats, unit: Floats, here: Floats) -> Floats:
            return np.exp(self._log_pdf(v + u * unit) - here)

        end = (self.support[1] - v) / unit
        with _quietly():
            result = tanhsinh(
                relative_density, 0.0, end, args=(v, unit, here), rtol=1e-12, minlevel=4, maxlevel=7
            )
        good = (result.integral > 0) & (result.error < 1e-8 * result.integral)
        return np.where(good, here + np.log(unit * result.integral), np.nan)

    def _quantile(self, p: Floats) -> Floats:
        return np.clip(self._call("ppf", p), *self.support)

    def _upper_quantile(self, q: Floats) -> Floats:
        far = (q > 0) & (q < self._least_isf)
        prices = np.clip(self._call("isf", np.where(far, self._least_isf, q)), *self.support)
        if far.any():
            log_q, start = np.log(q[far]), prices[far]
            end = start
            while (short := (self._log_sf(end) > log_q) & (end < 1e300)).any():
                end = np.where(short, 4 * end + 1e-300, end)
            prices[far] = first_true(lambda v: self._log_sf(v) <= log_q, start, end)
        return prices

    def _tail_knots(self, tail: Floats) -> Floats:
        # A grid needs only rough knots, and SciPy's own are far quicker to get.
        return self._call("isf", tail)


class ScipyLattice(_Scipy):
    """An integer-valued SciPy distribution, such as Poisson, perhaps shifted by ``loc``."""

    has_atoms = True

    def __init__(self, frozen: Any) -> None:
        super().__init__(frozen)
        low, high = self.support
        # SciPy sums the whole head for each tail probability of some families, so keep a table.
        start = max(low, low + math.floor(self.mean - low) - MAX_TABLE // 2)
        size = 64 + 2 * math.ceil(self.mean - start)
        while True:
            values = start + np.arange(min(size, MAX_TABLE, high - start + 1))
            masses = np.exp(self._log_pmf(values))
            if (
                masses[-1] < (1e-250 if size < 2**14 else 1e-20)
                or size >= MAX_TABLE
                or values[-1] == high
            ):
                break
            size *= 4
        if not masses.sum() > 1 - 1e-5:
            raise DistributionError(
                f"{self} spreads over more than {MAX_TABLE:,} values; use a continuous family",
                "parameters",
            )
        likely = np.flatnonzero(masses > 1e-250)
        self._values, masses = (array[likely[0] : likely[-1] + 1] for array in (values, masses))
        self._is_finite = (self._values[0], self._values[-1]) == (low, high)
        self._above = running_sum(masses[::-1])[-2::-1] + np.exp(
            self._far_log_sf(self._values[-1:])
        )
        self._up_to = running_sum(masses)[1:]

    def _far_log_sf(self, v: Floats) -> Floats:
        """log Pr[V > v] beyond the table."""
        from scipy.special import logsumexp, zeta

        v = self._floor(v)
        if self.family == "zipf":
            (power,), loc, _ = _parameters(self.frozen)
            return np.asarray(np.log(zeta(power, v - loc + 1) / zeta(power)))
        # A light tail is summed directly, as SciPy's own answer underflows there.
        terms = self._log_pmf(v[:, None] + np.arange(1.0, 4097.0))
        result = np.asarray(logsumexp(terms, axis=1))
        heavy = terms[:, -1] > result - 40
        result[heavy] = self._call("logsf", v[heavy])
        return result

    def _row(self, v: Floats) -> np.ndarray:
        return np.searchsorted(self._values, v, side="right") - 1

    def _cdf(self, v: Floats) -> Floats:
        row = self._row(v)
        head = np.where(row < 0, 0.0, self._up_to[row])
        return np.where(head < 0.5, head, 1 - self._sf(v))

    def _log_sf(self, v: Floats) -> Floats:
        row = self._row(v)
        log_sf = np.where(row < 0, 0.0, np.minimum(np.log(self._above[row]), 0.0))
        far = (v > self._values[-1]) & (v < self.support[1])
        if far.any():
            log_sf[far] = self._far_log_sf(v[far])
        return np.where(v >= self.support[1], -np.inf, log_sf)

    def _log_pdf(self, v: Floats) -> Floats:
        return np.full_like(v, -np.inf)

    def _log_pmf(self, v: Floats) -> Floats:
        # Subtracting a fractional loc inside SciPy can miss the integer, so do it here.
        shapes, loc, _ = _parameters(self.frozen)
        with _quietly():
            log_pmf = self.frozen.dist.logpmf(np.rint(v - loc), *shapes)
        return np.where((self._floor(v) == v) & np.isfinite(v), log_pmf, -np.inf)

    def _steps(self, v: Floats) -> Floats:
        """How many whole steps above the lowest value ``v`` lies."""
        low = self.support[0]
        steps = np.rint(v - low)
        return np.asarray(steps - (low + steps > v))

    def _floor(self, v: Floats) -> Floats:
        low, high = self.support
        return np.where(v < low, -np.inf, np.minimum(low + self._steps(v), high))

    def _next(self, v: Floats) -> Floats:
        low, high = self.support
        return np.where(v >= high, np.inf, np.maximum(low + (self._steps(v) + 1), low))

    def _first_with_tail(self, q: Floats) -> Floats:
        """The least value with at most ``q`` of the probability above it."""
        row = np.searchsorted(-self._above, -q)
        values = np.append(self._values, self.support[1])[row]
        far = (row == self._values.size) & (q > 0)
        if far.any():
            start, end = np.full((2, far.sum()), self._values[-1])
            while (short := (self._sf(end) > q[far]) & (end < 2**53)).any():
                end = np.where(short, 2 * end + 1, end)
            values[far] = self._floor(first_true(lambda v: self._sf(v) <= q[far], start, end))
        return np.asarray(values)

    def _quantile(self, p: Floats) -> Floats:
        row = np.minimum(np.searchsorted(self._up_to, p * (1 - 1e-13)), self._values.size - 1)
        upper = self._first_with_tail((1 - p) * (1 + 1e-13))
        return np.where(p == 0, self.support[0], np.where(p <= 0.5, self._values[row], upper))

    def _upper_quantile(self, q: Floats) -> Floats:
        return np.where(q == 1, self.support[0], self._first_with_tail(q * (1 - 1e-13)))

    def _grid(self) -> Floats:
        return np.union1d(self.support[:1], self._values)
