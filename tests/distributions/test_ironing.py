"""Ironing against closed forms and a brute-force concave hull."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from distributions import (
    Constant,
    Exponential,
    LogNormal,
    Mixture,
    Pareto,
    Uniform,
    as_distribution,
)

LEVELS = np.linspace(0.004, 0.996, 63)


def ends_and_level(prior):
    (interval,) = prior.ironed_intervals
    return interval.low, interval.high, interval.virtual_value


def hull(sold, revenue):
    """The upper concave hull of points in order of falling price, by the monotone chain."""
    chain = [(0.0, 0.0)]
    for x, y in zip(sold.tolist(), revenue.tolist(), strict=True):
        if x <= chain[-1][0]:
            continue
        while len(chain) > 1:
            (x0, y0), (x1, y1) = chain[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            chain.pop()
        chain.append((x, y))
    return np.array(chain).T


def check_against_hull(prior, prices, sold):
    """``sold`` is Pr[V ≥ price] at increasing ``prices``, worked out without the prior."""
    q, revenue = hull(sold[::-1], (prices * sold)[::-1])
    excess = (prior.ironed_revenue_curve(LEVELS) - np.interp(LEVELS, q, revenue)) / revenue.max()
    # A hull of sampled prices lies under the true one, by the square of their spacing.
    assert excess.min() > -1e-9
    assert excess.max() < 1e-4
    best = prior.monopoly_price
    assert best * prior.sale_probability(best) >= revenue.max() * (1 - 1e-9)
    ironed = prior.ironed_virtual_value(prices)
    assert (ironed[1:] >= ironed[:-1] - 1e-9 * (1 + prices[1:])).all()
    values = prior.upper_quantile(LEVELS)
    levels = prior.ironed_virtual_value(values)
    assert (prior.inverse_ironed_virtual_value(levels) <= values + 1e-9).all()
    assert (prior.inverse_ironed_virtual_value(levels, strict=True) >= values - 1e-9).all()


def random_part(rng):
    """A prior, its sale probability by SciPy, and prices that cover it closely."""
    low, width = float(rng.integers(0, 8)), float(rng.choice([0.01, 0.5, 1, 3]))
    kind = rng.integers(6)
    if kind >= 4:
        return Constant(low), lambda v: 1.0 * (v <= low), [low]
    prior, law = [
        (Uniform(low, low + width), stats.uniform(low, width)),
        (Exponential(width), stats.expon(0, width)),
        (Pareto(1.5 + width, 1 + low), stats.pareto(1.5 + width, 0, 1 + low)),
        (LogNormal(low / 4, width / 2), stats.lognorm(width / 2, 0, math.exp(low / 4))),
    ][kind]
    tail = np.geomspace(1e-9, 0.2, 1500)
    return prior, law.sf, law.ppf(np.concatenate([np.linspace(0, 1, 1500), tail, 1 - tail]))


@pytest.mark.parametrize("seed", range(40))
def test_random_mixtures_of_atoms_gaps_and_continuous_parts(seed):
    rng = np.random.default_rng(seed)
    parts, tails, prices = zip(*(random_part(rng) for _ in range(rng.integers(2, 5))), strict=True)
    weights = rng.dirichlet(np.full(len(parts), rng.choice([0.3, 2])))
    prices = np.unique(np.concatenate(prices))
    prices = prices[np.isfinite(prices)]
    sold = sum(weight * tail(prices) for weight, tail in zip(weights, tails, strict=True))
    check_against_hull(Mixture(parts, weights), prices, sold)


@pytest.mark.parametrize(
    "law",
    [
        stats.arcsine(),
        stats.loguniform(0.01, 1.25),
        stats.fatiguelife(5),
        stats.gamma(0.3, loc=5),
        stats.weibull_min(0.5),
        stats.beta(0.4, 3),
        stats.lognorm(2, loc=1),
        stats.rv_histogram(([0, 5, 0, 3, 1, 2], [0, 1, 2, 3, 3.5, 6, 7]), density=False)(),
    ],
    ids=lambda law: law.dist.name,
)
def test_irregular_scipy_families(law):
    levels = np.append(np.linspace(0, 1, 4000)[1:], np.geomspace(1e-7, 0.1, 2000))
    prices = np.unique(np.append(law.isf(levels), np.arange(0, 7.5, 0.5)))
    prior = as_distribution(law)
    check_against_hull(prior, prices, law.sf(prices))
    assert prior.ironed_intervals


def test_two_uniforms_in_closed_form():
    prior = Mixture([Uniform(0, 3), Uniform(3, 8)], [0.75, 0.25])
    root = math.sqrt(5)
    low, high, level = ends_and_level(prior)
    assert_allclose([low, high, level], [(7 - root) / 2, (11 - root) / 2, 3 - root], rtol=1e-12)
    assert_allclose(prior.inverse_ironed_virtual_value(level), low, rtol=1e-12)
    assert_allclose(prior.inverse_ironed_virtual_value(level, strict=True), high, rtol=1e-12)
    assert_allclose(prior.monopoly_price, 2, rtol=1e-12)


@pytest.mark.parametrize("chance", [1e-2, 1e-5, 1e-8, 1e-12, 1e-20])
def test_a_rare_atom_is_ironed_and_does_not_set_the_price(chance):
    prior = Mixture([Uniform(0, 1), Constant(0.1)], [1 - chance, chance])
    # The chord from the atom touches the parabola at a distance d, where d² + 2rd = 0.9r.
    r = chance / (1 - chance)
    high = 0.1 - r + math.sqrt(r * r + 0.9 * r)
    assert_allclose(ends_and_level(prior), [0.1, high, 2 * high - 1], rtol=0, atol=1e-7)
    assert_allclose(prior.monopoly_price, 0.5, rtol=1e-12)


@pytest.mark.parametrize("weight", [1e-2, 1e-4, 1e-6])
def test_a_small_step_in_the_density_is_ironed(weight):
    prior = Mixture([Uniform(0, 1), Uniform(0, 0.3)], [1 - weight, weight])
    # φ is 2v − top below the step and 2v − 1 above, and the hull balances the two areas.
    density = 1 - weight + weight / 0.3
    top, ratio = 1 / density, math.sqrt(density / (1 - weight))
    level = (ratio * (0.6 - top) + (0.6 - 1)) / (ratio + 1)
    expected = [(level + top) / 2, (level + 1) / 2, level]
    assert_allclose(ends_and_level(prior), expected, rtol=0, atol=1e-9)


def test_the_price_after_a_gap_is_exactly_where_values_resume():
    prior = Mixture([stats.beta(0.5, 0.5), Uniform(7, 9)], [0.625, 0.375])
    assert prior.monopoly_price == prior.ironed_intervals[-1].high == 7


def test_an_atom_below_a_part_whose_lower_tail_underflows():
    prior = Mixture([Constant(1), LogNormal(0.75, 0.005)], [0.7, 0.3])
    assert_allclose(prior.ironed_revenue_curve(1 - 1e-9), 1, rtol=1e-8)
    assert prior.monopoly_price == 1


def test_a_very_wide_lognormal_is_ironed_up_to_its_revenue_peak():
    # The chord starts at about no revenue, so its slope is minus the greatest revenue.
    z = mp.findroot(lambda z: mp.npdf(z) / mp.ncdf(-z) - 10, 10)
    price = mp.exp(10 * z)
    expected = [float(price), float(-price * mp.ncdf(-z))]
    assert_allclose(ends_and_level(LogNormal(0, 10))[1:], expected, rtol=1e-9)


@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_the_unit_of_money_does_not_matter(unit):
    prior = Mixture([Uniform(0, 3 * unit), Uniform(3 * unit, 8 * unit)], [0.75, 0.25])
    assert_allclose(ends_and_level(prior)[2], (3 - math.sqrt(5)) * unit, rtol=1e-12)
