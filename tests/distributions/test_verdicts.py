"""Regularity and MHR, against what each family's hazard rate is known to do."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from distributions import (
    Constant,
    Discrete,
    Exponential,
    LogNormal,
    Mixture,
    Pareto,
    Uniform,
    as_distribution,
)


@pytest.mark.parametrize(
    ("law", "regular", "mhr", "exact"),
    [
        (Uniform(1, 2), True, True, True),
        (Exponential(2), True, True, True),
        (Pareto(2), True, False, True),
        (LogNormal(0, 1), True, False, True),
        (LogNormal(0, 2), False, False, True),
        (Constant(1), True, True, True),
        (Discrete([1, 2, 3, 4]), True, True, True),
        (Discrete([3, 4, 10], [0.7, 0.1, 0.2]), False, False, True),
        (Mixture([Uniform(0, 1), Uniform(1, 2)]), True, True, False),
        (Mixture([Exponential(1), Exponential(2)]), True, False, False),
        (Mixture([Uniform(0, 1), Constant(1)]), True, True, False),
        (Mixture([Uniform(0, 1), Constant(0)]), False, False, False),
        (stats.gamma(2), True, True, True),
        (stats.gamma(0.5), False, False, True),
        (stats.chi2(1), False, False, True),
        (stats.weibull_min(0.99), False, False, True),
        (stats.beta(2, 0.5), True, True, False),
        (stats.arcsine(), False, False, False),
        (stats.loguniform(1, 2), True, True, False),
        (stats.loguniform(1, 50), False, False, False),
        (stats.lomax(3), True, False, False),
        (stats.gompertz(1), True, True, False),
        (stats.poisson(4), True, True, True),
        (stats.geom(0.3), True, True, True),
        (stats.binom(3000, 0.5), True, True, True),
        (stats.logser(0.6), True, False, False),
    ],
    ids=lambda x: f"{x.dist.name}{x.args}" if hasattr(x, "dist") else repr(x),
)
def test_known_verdicts(law, regular, mhr, exact):
    prior = as_distribution(law)
    for verdict, expected in [(prior.regular, regular), (prior.mhr, mhr)]:
        assert (bool(verdict), verdict.exact) == (expected, exact)
        assert (verdict.fails_at is None) == expected
        assert ("numerically" in str(verdict)) != exact


@pytest.mark.parametrize("sigma", [1.51, 1.53])
def test_lognormal_regularity_either_side_of_the_threshold(sigma):
    law = stats.lognorm(sigma)
    values = np.linspace(0.05, 5, 5000)
    rises = (np.diff(values - law.sf(values) / law.pdf(values)) > 0).all()
    assert bool(LogNormal(0, sigma).regular) == rises == (sigma < 1.52)


def test_noise_from_differencing_a_cdf_is_not_a_failure():
    family = type("Own", (stats.rv_continuous,), {"_cdf": lambda self, x: 1 - np.exp(-x)})
    prior = as_distribution(family(a=0))
    assert prior.regular
    assert prior.mhr


def test_lognormal_fails_mhr_where_its_hazard_rate_peaks():
    def hazard(v):
        return mp.npdf(mp.log(v)) / mp.ncdf(-mp.log(v)) / v

    peak = mp.findroot(lambda v: mp.diff(hazard, v), 0.6)
    assert LogNormal().mhr.fails_at == pytest.approx(float(peak), rel=1e-9)


@pytest.mark.parametrize(
    "law",
    [
        Mixture([Uniform(0, 1), Uniform(1, 8)]),
        Mixture([Uniform(0, 1), Uniform(1 + 1e-9, 2)]),
        Mixture([Uniform(0, 2), Uniform(0, 1)], [1 - 1e-5, 1e-5]),
        stats.rv_histogram(([1, 0, 1], [0, 1, 1.00001, 2]), density=False),
    ],
    ids=["step", "thin gap", "small step", "thin empty bin"],
)
def test_a_fall_in_the_density_is_found_at_its_place(law):
    verdict = as_distribution(law).regular
    assert (verdict.holds, verdict.fails_at) == (False, 1)
