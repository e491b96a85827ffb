"""The continuous families against their definitions, evaluated with mpmath."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from distributions import Exponential, LogNormal, Pareto, Uniform


def lognormal_tail(mu, sigma):
    return lambda v: mp.ncdf((mu - mp.log(v)) / sigma)


# A prior, its tail probability, and values from near the bottom to far into the tail.
FAMILIES = [
    (Uniform(2, 5), lambda v: (5 - v) / 3, [2 + 1e-9, 3, 5 - 1e-9]),
    (Exponential(3), lambda v: mp.exp(-v / 3), [1e-12, 2, 1500]),
    (Pareto(2.5, 3), lambda v: (3 / v) ** 2.5, [3 + 1e-11, 7, 1e60]),
    (LogNormal(1, 0.5), lognormal_tail(1, 0.5), [0.1, 3, 1e7]),
    (LogNormal(-2, 3), lognormal_tail(-2, 3), [1e-9, 1, 1e30]),
]
each_family = pytest.mark.parametrize(
    ("prior", "tail", "values"), FAMILIES, ids=[repr(row[0]) for row in FAMILIES]
)


@each_family
def test_functions_of_value_follow_from_the_tail(prior, tail, values):
    with mp.workdps(60):
        for value in values:
            v = mp.mpf(value)
            sf, pdf = tail(v), -mp.diff(tail, v, h=v * mp.mpf(10) ** -25)
            found = [f(value) for f in (prior.cdf, prior.sf, prior.pdf, prior.hazard_rate)]
            assert_allclose(found, [float(x) for x in (1 - sf, sf, pdf, pdf / sf)], rtol=1e-11)
            assert_allclose(prior.virtual_value(value), float(v - sf / pdf), rtol=1e-11)


@each_family
def test_quantiles_invert_the_tail(prior, tail, values):
    with mp.workdps(60):
        for value in values[:2]:
            assert_allclose(prior.quantile(float(1 - tail(mp.mpf(value)))), value, rtol=1e-11)
        for value in values[1:]:
            q = float(tail(mp.mpf(value)))
            assert_allclose(prior.upper_quantile(q), value, rtol=1e-11)
            assert_allclose(prior.revenue_curve(q), q * value, rtol=1e-11)


def test_hazard_rate_survives_underflow_of_the_tail():
    assert Exponential(2).hazard_rate(1e6) == 0.5
    z = mp.log(1e40)
    assert_allclose(LogNormal().hazard_rate(1e40), float(mp.npdf(z) / mp.ncdf(-z) / 1e40), 1e-11)


@pytest.mark.parametrize(
    ("prior", "mean", "price"),
    [
        (Uniform(0, 1), 0.5, 0.5),
        (Uniform(2, 3), 2.5, 2),
        (Exponential(3), 3, 3),
        (Pareto(3, 2), 3, 2),
    ],
    ids=repr,
)
def test_mean_and_monopoly_price_in_closed_form(prior, mean, price):
    assert (prior.mean, prior.monopoly_price) == (mean, price)


@pytest.mark.parametrize("sigma", [0.1, 1, 1.6, 4, 10])
def test_lognormal_monopoly_price_meets_the_first_order_condition(sigma):
    z = mp.findroot(lambda z: mp.npdf(z) / mp.ncdf(-z) - sigma, sigma - 1 if sigma > 1 else -1)
    assert_allclose(LogNormal(0, sigma).monopoly_price, float(mp.exp(sigma * z)), rtol=1e-10)


@pytest.mark.parametrize("prior", [row[0] for row in FAMILIES[:4]], ids=repr)
def test_inverse_undoes_the_virtual_value(prior):
    values = prior.upper_quantile([0.9, 0.5, 1e-3, 1e-9, 1e-100])
    assert_allclose(prior.inverse_ironed_virtual_value(prior.virtual_value(values)), values, 1e-11)


def test_outside_the_support():
    prior = Uniform(2, 5)
    assert prior.virtual_value([1, 6]).tolist() == [-math.inf, 6]
    assert prior.cdf([-math.inf, 1, 6, math.inf]).tolist() == [0, 0, 1, 1]
    assert prior.inverse_ironed_virtual_value([-100, 7]).tolist() == [2, 7]
    assert Exponential().revenue_curve(0) == 0


def test_a_number_gives_a_float_and_an_array_keeps_its_shape():
    assert type(Exponential().cdf(1)) is float
    assert LogNormal().ironed_virtual_value(np.ones((2, 3))).shape == (2, 3)
