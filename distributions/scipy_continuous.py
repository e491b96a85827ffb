"""Continuous SciPy distributions as priors."""

import math
from collections.abc import Callable
from functools import cached_property
from inspect import signature
from typing import Any

import numpy as np

from auctions.foundation.arrays import Floats
from distributions.quadrature import DensityTable
from distributions.roots import crossing, first_true
from distributions.scipy_base import ScipyFamily, parameters_of, quietly
from distributions.verdict import Verdict, hazard_falls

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

#: Families whose hazard rate falls in the end, for some shapes by too little to measure. Each gives
#: a value beyond which −(log f)′ falls, before ``loc`` and ``scale``; or None if there is none.
HAZARD_FALLS_FROM: dict[str | None, Callable[..., float | None]] = {
    "fatiguelife": lambda c: 2 / c**2,
    "geninvgauss": lambda p, b: b / (1 - p) if p < 1 else None,
    "invgauss": lambda mu: 2 / 3,
    "lognorm": lambda s: math.exp(1 - s**2),
    "recipinvgauss": lambda mu: 2 / mu**2,
}

#: A smaller tail is integrated in logarithms, since its density may underflow.
_LEAST_IN_TABLE = 1e-200
#: How far rounding may take 1 - cdf from the true tail.
_CDF_ROUNDING = 1e-15


class ScipyContinuous(ScipyFamily):
    """A continuous SciPy distribution, with its far tail integrated where SciPy's runs out."""

    def __init__(self, frozen: Any) -> None:
        super().__init__(frozen)
        shapes = parameters_of(frozen)[0]
        self._reads_far = self._supplies("_logpdf") or self.support[1] < np.inf
        if self.family in LOG_CONCAVE and LOG_CONCAVE[self.family](*shapes):
            self.regular = self.mhr = Verdict(True)
        elif self.family in LOG_CONCAVE and shapes[0] < (2 if self.family == "chi2" else 1):
            # The density is infinite at the lowest value, so φ starts there and falls at once.
            self.regular = self.mhr = Verdict(False, fails_at=self.support[0])

    @cached_property
    def mhr(self) -> Verdict:
        shapes, loc, scale = parameters_of(self.frozen)
        verdict = self._verdict_on_grid(hazard_falls)
        if verdict and self.family in HAZARD_FALLS_FROM:
            start = HAZARD_FALLS_FROM[self.family](*shapes)
            return verdict if start is None else Verdict(False, fails_at=loc + scale * start)
        return verdict

    def _moments(self) -> tuple[float, float]:
        # SciPy's formulas can give a finite number for a moment that diverges (invweibull), and
        # its fallback integrates the quantile function, which is slow and misses heavy tails.
        power = self._tail_power()
        if power <= 1 + 1e-9:
            return math.inf, math.inf
        variance = 0.0 if power > 2 + 1e-9 else math.inf
        if self._has_mean_formula() or not self._supplies("_pdf"):
            mean = float(self.frozen.mean())
            if math.isfinite(mean) or not self._supplies("_pdf"):
                return mean, variance if self._supplies("_pdf") else self.frozen.var()
        _, loc, scale = parameters_of(self.frozen)
        return loc + scale * self._table.mean(), variance

    def _has_mean_formula(self) -> bool:
        if self._supplies("_munp") or not self._supplies("_stats"):
            return self._supplies("_munp")
        # A family's `_stats` gives None for each moment that it leaves to the fallback.
        formulas, shapes = self.frozen.dist._stats, parameters_of(self.frozen)[0]
        options = {"moments": "m"} if "moments" in signature(formulas).parameters else {}
        return formulas(*map(np.atleast_1d, shapes), **options)[0] is not None

    def _tail_power(self) -> float:
        """The α for which the tail falls like v ** −α, as far out as the density can be read."""
        if self.support[1] < np.inf or not self._supplies("_pdf"):
            return math.inf
        points = 10.0 ** np.arange(10, 301, 10)
        heights = self.frozen.dist.logpdf(points, *parameters_of(self.frozen)[0])
        # Just above underflow, a density has too few digits to give a slope.
        readable = np.isfinite(heights) & ~((heights < -690) & (heights > -750))
        if readable.sum() < 2:
            return math.inf
        points, heights = points[readable][-2:], heights[readable][-2:]
        return float((heights[0] - heights[1]) / math.log(points[1] / points[0]) - 1)

    @cached_property
    def _table(self) -> DensityTable:
        """The integrated density, before ``loc`` and ``scale`` are applied."""
        with quietly():
            table = DensityTable(self._standard_pdf, *self._standard_support)
        self._check_total(table.total, 1e-6)
        return table

    @cached_property
    def _standard_support(self) -> tuple[float, float]:
        low, high = self.frozen.dist.support(*parameters_of(self.frozen)[0])
        return low, high

    def _standard(self, method: str, x: Floats) -> Floats:
        """SciPy's ``method`` before ``loc`` and ``scale`` are applied.

        Its checks cost more than most formulas. Inside the support they have nothing to do, so
        there the formula, which a subclass gives under the name ``_method``, is called directly.
        """
        dist, shapes = self.frozen.dist, parameters_of(self.frozen)[0]
        low, high = self._standard_support
        with quietly():
            if self._supplies(method) or not (x.size and low < x.min() and x.max() < high):
                return np.array(getattr(dist, method)(x, *shapes), dtype=np.float64)
            result = getattr(dist, f"_{method}")(x.flatten(), *(np.full(x.size, s) for s in shapes))
        return np.full(x.size, result, dtype=np.float64).reshape(x.shape)

    def _standardised(self, v: Floats) -> Floats:
        _, loc, scale = parameters_of(self.frozen)
        return np.asarray((v - loc) / scale)

    def _standard_pdf(self, x: Floats) -> Floats:
        density = self._standard("pdf", x)
        return np.where(np.isfinite(density), density, 0.0)

    @cached_property
    def _has_cdf(self) -> bool:
        # The cdf of geninvgauss is a quadrature for each point, like SciPy's fallback.
        return self._supplies("_cdf") and self.family != "geninvgauss"

    def _probability(self, method: str, v: Floats) -> Floats:
        """The ``cdf`` or the ``sf``, by SciPy's formula if it has one."""
        with np.errstate(all="ignore"):
            if self._has_cdf:
                return np.clip(self._standard(method, self._standardised(v)), 0.0, 1.0)
            return np.asarray(getattr(self._table, method)(self._standardised(v)))

    @cached_property
    def _least_sf(self) -> float:
        """How small a tail probability SciPy gets right. For many families it is just 1 - cdf."""
        if not self._has_cdf:
            return 1e-250
        # Even 1 - cdf has ten digits down to 1e-6, while integration suffers from every kink.
        probes = self._tail_knots(np.logspace(-6, -12, 13))
        probes = np.append(probes, probes[-1] + (probes[-1] - probes[-2]) * 2.0 ** np.arange(40))
        # At ppf(1 - q) itself, 1 - cdf can round back to the right answer, so look between too.
        probes = np.union1d(probes, probes[:12] + np.diff(probes[:13]) / np.pi)
        # Close to a finite top, the spacing of floats limits both answers alike.
        probes = probes[self.support[1] - probes > 1e-6 * probes]
        with quietly():
            log_sf = self._integrate_tail(probes)
            # Where the density is noisy, a difference may be the integral's own fault.
            allowed = 1e-9 + self._noise_in_density(probes)
            wrong = ~(np.abs(np.log(self._call("sf", probes)) - log_sf) <= allowed) & (
                log_sf > -640
            )
        if not wrong.any():
            return 1e-280
        first = int(np.argmax(wrong))
        return min(100 * math.exp(np.fmax(log_sf[max(first - 1, 0)], log_sf[first])), 1e-5)

    def _noise_in_density(self, v: Floats) -> Floats:
        """Its relative size: over steps so short, a smooth function has no third differences."""
        low, high = self.support
        # Steps of one length may keep time with the rounding, and so hide it.
        steps = np.geomspace(1e-6, 1e-5, 8)[:, None] * np.minimum(v - low, high - v)
        heights = self._log_pdf(v + np.multiply.outer(np.arange(4), steps))
        return np.asarray(np.abs(np.diff(heights, 3, axis=0)).max(axis=(0, 1)))

    @cached_property
    def _least_isf(self) -> float:
        """The same for SciPy's inverse of the tail, which is often just ``ppf(1 - q)``."""
        if not self._supplies("_isf"):
            return 1e-5
        levels = np.array([1e-10, 1e-15, 1e-30, 1e-100, 1e-250])
        try:
            prices = self._call("isf", levels)
        except OverflowError:  # Raised by the Boost routines behind some families.
            return 1e-5
        with np.errstate(all="ignore"):
            good = np.abs(self._log_sf(prices) - np.log(levels)) < 1e-9
        return float(np.append(1e-5, levels)[np.logical_and.accumulate(good).sum()])

    @cached_property
    def _rents_on_grid(self) -> tuple[Floats, Floats]:
        values, rents = super()._rents_on_grid
        if self._supplies("_pdf"):
            return values, rents
        # SciPy then differences the cdf, and in the tails the noise would read as a failure.
        sure = np.abs(self.cdf(values) - 0.5) < 0.495
        return values[sure], rents[sure]

    def _cdf(self, v: Floats) -> Floats:
        cdf = self._probability("cdf", v)
        if (lost := np.isnan(cdf)).any():
            cdf[lost] = -np.expm1(self._log_sf(v[lost]))
        return cdf

    def _log_pdf(self, v: Floats) -> Floats:
        scale = parameters_of(self.frozen)[2]
        log_pdf = self._standard("logpdf", self._standardised(v)) - np.log(scale)
        return np.where((v >= self.support[1]) | np.isnan(log_pdf), -np.inf, log_pdf)

    def _log_sf(self, v: Floats) -> Floats:
        log_sf = np.log(self._probability("sf", v))
        far = ~(log_sf >= math.log(1e-5)) & (v < self.support[1])
        if far.any():
            far &= ~(log_sf >= math.log(self._least_sf))
        if far.any():
            integral = self._far_log_sf(v[far])
            if self.family is None and self._has_cdf:
                # A user's density may have a narrow bump that an integral misses. Her cdf has not.
                integral[np.abs(np.exp(integral) - np.exp(log_sf[far])) > _CDF_ROUNDING] = np.nan
            log_sf[far] = np.where(np.isnan(integral), np.fmax(log_sf[far], -np.inf), integral)
        return log_sf

    def _far_log_sf(self, v: Floats) -> Floats:
        """log Pr[V > v] from the density, or NaN; by a table as far as floats can hold it."""
        x, log_sf = self._standardised(v), np.full_like(v, np.nan)
        if self._tabulates_tail:
            log_sf = np.log(self._tail_table.sf(x) * self._tail_table.total)
        if (beyond := ~(log_sf > math.log(_LEAST_IN_TABLE)) | (x > 1e80)).any():
            log_sf[beyond] = self._integrate_tail(v[beyond])
        return log_sf

    @cached_property
    def _tabulates_tail(self) -> bool:
        """Whether SciPy has a density, but a tail no better than 1 - cdf.

        Where SciPy's tail is better than that, its density may be the noisier of the two.
        """
        is_coarse = not self._supplies("_sf") or self._least_sf > 1e-8
        return self._has_cdf and self._supplies("_pdf") and is_coarse

    @cached_property
    def _tail_table(self) -> DensityTable:
        """The integrated density of the top thousandth, before ``loc`` and ``scale``."""
        (start,) = self._standardised(self._tail_knots(np.array([1e-3])))
        top = self._standard_support[1]
        with quietly():
            return DensityTable(self._standard_pdf, start, top, negligible=1e-12 * _LEAST_IN_TABLE)

    def _integrate_tail(self, v: Floats) -> Floats:
        """log Pr[V > v] from the density, or NaN where that cannot be done accurately."""
        from scipy.integrate import tanhsinh

        here = self._log_pdf(v)
        if not (positive := np.isfinite(here)).all():
            log_sf = np.full_like(v, np.nan)
            if positive.any():
                log_sf[positive] = self._integrate_tail(v[positive])
            return log_sf
        # Measure distance in units over which the density falls by a factor of about e.
        decay = (here - self._log_pdf(v * (1 + 1e-6))) / 1e-6
        unit = v / np.where(np.isfinite(decay), np.maximum(decay, 1.0), 1.0)

        def relative_density(u: Floats, v: Floats, unit: Floats, here: Floats) -> Floats:
            return np.exp(self._log_pdf(v + u * unit) - here)

        end = (self.support[1] - v) / unit
        with quietly():
            result = tanhsinh(
                relative_density, 0.0, end, args=(v, unit, here), rtol=1e-12, minlevel=4, maxlevel=7
            )
        good = (result.integral > 0) & (result.error < 1e-8 * result.integral)
        return np.where(good, here + np.log(unit * result.integral), np.nan)

    def _solve(self, level: Floats, upper: bool) -> Floats:
        """Where the cdf reaches ``level``, or the tail falls below it if ``upper``."""
        from_above = (level > 0.5) != upper
        small = np.minimum(level, 1 - level)
        result = np.where(from_above, self.support[1], self.support[0])
        for side in (False, True):
            if (here := (from_above == side) & (small > 0)).any():
                # Across a gap the quantile is its lower end, and the best price its upper end.
                result[here] = self._solve_from(side, small[here], strict=upper)
        return result

    def _solve_from(self, above: bool, level: Floats, strict: bool) -> Floats:
        def rising(v: Floats) -> Floats:
            return -self._log_sf(v) if above else np.log(self._cdf(v))

        target = -np.log(level) if above else np.log(level)
        knots, log_cdf, minus_log_sf = self._brackets
        heights = minus_log_sf if above else log_cdf
        index = np.searchsorted(heights, target, side="right" if strict else "left")
        ends = np.clip([index - 1, index], 0, knots.size - 1)
        low, high = knots[ends]
        return crossing(rising, target, (low, high), (heights[ends[0]], heights[ends[1]]), strict)

    @cached_property
    def _brackets(self) -> tuple[Floats, Floats, Floats]:
        """Values across the whole support, with log cdf and −log sf there, to bracket roots."""
        low, high = self.support
        steps = 2.0 ** np.concatenate([np.arange(-200, -8, 2), np.arange(-8, 8, 1 / 16)])
        spread = (self.mean - low) * np.append(steps, 2.0 ** np.arange(8, 900, 4))
        knots = np.concatenate([low + spread, high - (high - self.mean) * steps, [low, high]])
        knots = np.unique(knots[(knots >= low) & (knots <= high)])
        # Tails are costly to integrate, and no level asked for is below the least float.
        last = np.flatnonzero((knots <= self.mean) | (self._log_pdf(knots) > -1500))[-1]
        knots = np.append(knots[: last + 2], knots[-1])
        log_cdf, log_sf = np.log(self._cdf(knots)), self._log_sf(knots)
        return knots, np.fmax.accumulate(log_cdf), np.fmax.accumulate(-log_sf)

    def _quantile(self, p: Floats) -> Floats:
        if not self._supplies("_ppf"):
            return self._solve(p, upper=False)
        values = np.clip(self._call("ppf", p), *self.support)
        if (lost := np.isnan(values)).any():
            values[lost] = self._solve(p[lost], upper=False)
        return values

    def _upper_quantile(self, q: Floats) -> Floats:
        if not self._supplies("_isf", "_ppf"):
            return self._solve(q, upper=True)
        far = (q > 0) & (q < 1e-5)
        if far.any():
            far &= q < self._least_isf
        prices = np.clip(self._call("isf", np.where(far, 0.5, q)), *self.support)
        far |= np.isnan(prices)
        if far.any():
            prices[far] = self._solve(q[far], upper=True)
        return prices

    def _tail_knots(self, tail: Floats) -> Floats:
        # A grid needs only rough knots, and these are far quicker to get than exact ones.
        if self._supplies("_isf", "_ppf"):
            return self._call("isf", tail)
        low, high = (np.full_like(tail, end) for end in self.support)
        return first_true(lambda v: ~(self._probability("sf", v) > tail), low, high)
