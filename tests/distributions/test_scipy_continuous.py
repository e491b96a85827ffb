"""Continuous SciPy families against quadrature of their densities, and closed forms."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from distributions import Exponential, LogNormal, Pareto, Uniform, as_distribution

LAWS = [
    stats.arcsine(),
    stats.beta(2, 3),
    stats.beta(2, 0.5),
    stats.burr(10.5, 4.3),
    stats.fatiguelife(1),
    stats.fisk(3),
    stats.foldnorm(2),
    stats.gamma(2, loc=1, scale=3),
    stats.gausshyper(2, 3, 1.5, 2, loc=1, scale=4),
    stats.geninvgauss(2.3, 1.5),
    stats.invgauss(0.5),
    stats.loguniform(1, 50),
    stats.lomax(2.5),
    stats.rice(0.8),
    stats.weibull_min(0.7),
]


def between(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-10)[0]


@pytest.mark.parametrize("law", LAWS, ids=lambda law: f"{law.dist.name}{law.args}")
def test_prices_cut_off_the_right_probability(law):
    prior = as_distribution(law)
    top = law.support()[1]
    q = np.array([0.9, 0.3, 1e-3] + ([1e-9, 1e-20, 1e-60] if top == np.inf else []))
    prices, dearer = prior.upper_quantile([q, q / 2])
    masses = [between(law.pdf, *ends) for ends in zip(prices, dearer, strict=True)]
    assert_allclose(masses, q / 2, rtol=1e-8)
    assert_allclose(prior.sf(prices), q, rtol=1e-8)
    assert_allclose(prior.hazard_rate(prices), law.pdf(prices) / q, rtol=1e-8)
    assert_allclose(prior.quantile(1 - q[:3]), prices[:3], rtol=1e-9)
    assert_allclose(prior.cdf(prices[0]), between(law.pdf, law.support()[0], prices[0]), 1e-8)


def test_hazard_rate_where_the_tail_underflows():
    # For gamma(2) it is v / (1 + v).
    values = np.array([10, 800, 1e4])
    assert_allclose(
        as_distribution(stats.gamma(2)).hazard_rate(values), values / (1 + values), 1e-10
    )


def test_monopoly_prices_from_the_first_order_condition():
    arcsine = mp.findroot(lambda v: 2 * mp.acos(mp.sqrt(v)) - mp.sqrt(v / (1 - v)), 0.6)
    for law, price in [
        (stats.gamma(2), (1 + math.sqrt(5)) / 2),
        (stats.weibull_min(0.5), 4),
        (stats.loguniform(1, 50), 50 / math.e),
        (stats.arcsine(), float(arcsine)),
    ]:
        assert_allclose(as_distribution(law).monopoly_price, price, rtol=1e-11)


def test_families_with_a_closed_form_become_that_class():
    assert as_distribution(stats.uniform(2, 3)) == Uniform(2, 5)
    assert as_distribution(stats.expon(scale=3)) == Exponential(3)
    assert as_distribution(stats.lognorm(s=2)) == LogNormal(0, 2)
    assert as_distribution(stats.pareto(3, scale=2)) == Pareto(3, 2)
    assert as_distribution(stats.expon(loc=1)).support == (1, math.inf)


@pytest.mark.parametrize(("shape", "finite"), [(1.2, False), (2, False), (2.5, True)])
def test_the_variance_is_finite_only_above_a_tail_power_of_two(shape, finite):
    prior = as_distribution(stats.invweibull(shape))
    assert prior.has_finite_variance == finite
    assert_allclose(prior.mean, math.gamma(1 - 1 / shape), rtol=1e-12)


def from_density(density, low, high=math.inf):
    family = type("Own", (stats.rv_continuous,), {"_pdf": lambda self, x: density(x)})
    return as_distribution(family(a=low, b=high)())


def test_a_density_alone_with_a_heavy_tail():
    prior = from_density(lambda x: 1.05 * x**-2.05, 1)
    values = np.array([1.001, 5, 1e40, 1e120])
    assert_allclose(prior.sf(values), values**-1.05, rtol=1e-9)
    assert_allclose(prior.mean, 21, rtol=1e-9)


def test_a_density_alone_that_is_infinite_at_both_ends():
    prior = from_density(lambda x: 1 / (np.pi * np.sqrt(x * (1 - x))), 0, 1)
    values = np.array([1e-80, 1e-5, 0.4, 1 - 1e-5])
    assert_allclose(prior.cdf(values), 2 / np.pi * np.arcsin(np.sqrt(values)), rtol=1e-9)


def test_a_density_alone_with_a_step():
    prior = from_density(lambda x: np.where(x < 3, 0.25, 0.05), 0, 8)
    assert_allclose(prior.mean, 2.5, rtol=1e-11)
    assert_allclose(prior.ironed_intervals[0].virtual_value, 3 - math.sqrt(5), rtol=1e-10)


def test_a_histogram_with_empty_bins():
    law = stats.rv_histogram(([0, 1, 0, 3, 0], [0, 1, 2, 3, 4, 5]), density=False)
    prior = as_distribution(law(loc=1, scale=2))
    assert (prior.support, prior.mean, prior.monopoly_price) == ((3, 9), 7, 7)
    assert prior.quantile([0, 0.25, 0.625, 1]).tolist() == [3, 5, 8, 9]
    assert prior.upper_quantile([0, 0.75, 0.875, 1]).tolist() == [9, 7, 4, 3]
    assert_allclose(prior.virtual_value([4, 6, 8]), [-3, -math.inf, 7])
    assert_allclose(prior.cdf([2, 4, 6, 8, 10]), [0, 0.125, 0.25, 0.625, 1])
