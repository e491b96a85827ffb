"""Finitely many values, against exact rational arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from distributions import Constant, Discrete, Empirical, Mixture, as_distribution


def hull_slopes(values, masses):
    """The concave hull's slope over each atom, by the max-min formula over all chords."""
    sold = [sum(masses[i:]) for i in range(len(values) + 1)]
    revenue = [v * q for v, q in zip([*values, 0], sold, strict=True)]
    return [
        max(
            min((revenue[i] - revenue[j]) / (sold[i] - sold[j]) for j in range(k + 1, len(sold)))
            for i in range(k + 1)
        )
        for k in range(len(values))
    ]


def as_mixture(values, probabilities):
    return Mixture([Constant(v) for v in values], probabilities)


each_form = pytest.mark.parametrize("make", [Discrete, as_mixture])


@each_form
@pytest.mark.parametrize("seed", range(15))
def test_ironing_and_monopoly_price_match_exact_arithmetic(make, seed):
    rng = np.random.default_rng(seed)
    values = sorted(rng.choice(20, rng.integers(2, 9), replace=False).tolist())
    counts = rng.integers(1, 6, len(values)).tolist()
    masses = [Fraction(count, sum(counts)) for count in counts]
    prior = make(values, [float(mass) for mass in masses])
    slopes = hull_slopes(values, masses)
    assert_allclose(prior.ironed_virtual_value(values), np.array(slopes, float), atol=1e-11)
    revenues = [v * sum(masses[i:]) for i, v in enumerate(values)]
    assert prior.monopoly_price == values[revenues.index(max(revenues))]


@each_form
def test_an_irregular_prior_worked_out_from_the_definitions(make):
    prior = make([3, 4, 10], [0.7, 0.1, 0.2])
    assert_allclose(prior.virtual_value([3, 4, 5, 10]), [18 / 7, -8, -math.inf, 10])
    assert_allclose(prior.hazard_rate([3, 4, 5, 10]), [0.7, 1 / 3, 0, 1])
    assert_allclose(prior.ironed_virtual_value([2, 3, 4, 5, 11]), [-math.inf, 1.25, 1.25, 1.25, 11])
    assert_allclose(prior.ironed_revenue_curve([0.1, 0.2, 0.6, 1]), [1, 2, 2.5, 3])
    assert_allclose([prior.cdf(4), prior.sf(4), prior.sale_probability(4)], [0.8, 0.2, 0.3])
    level = prior.ironed_virtual_value(3)
    assert prior.inverse_ironed_virtual_value(level) == 3
    assert prior.inverse_ironed_virtual_value(level, strict=True) == 10
    assert [(i.low, i.high) for i in prior.ironed_intervals] == [(3, 10)]


@each_form
def test_quantiles_at_a_step_ignore_rounding(make):
    prior = make([3, 4, 10], [0.7, 0.1, 0.2])
    assert prior.quantile([0, 0.7, 0.71, 0.8, 0.81, 1]).tolist() == [3, 3, 4, 4, 10, 10]
    assert prior.upper_quantile([0, 0.2, 0.21, 0.3, 0.31, 1]).tolist() == [10, 10, 4, 4, 3, 3]
    assert make([1, 2], [0.9999, 0.0001]).quantile(0.9999) == 1
    assert make([1, 2], [0.0001, 0.9999]).upper_quantile(0.9999) == 2


@each_form
def test_a_very_rare_value_is_pooled_with_the_one_below(make):
    prior = make([1, 2, 4], [0.05, 1e-13, 0.95])
    # The hull is the chord from selling 0.95 at 4 to selling 1 at 1.
    assert_allclose(prior.ironed_virtual_value([1, 2]), -56, rtol=1e-9)
    assert_allclose(prior.ironed_revenue_curve(0.975), 2.4, rtol=1e-9)


def test_a_rare_top_value_keeps_its_probability():
    prior = Discrete([1, 1e30], [1, 1e-20])
    assert (prior.sf(1), prior.monopoly_price) == (1e-20, 1e30)


def test_repeats_merge_and_impossible_values_go():
    expected = Discrete([1, 2], [0.25, 0.75])
    assert Empirical([2, 1, 2, 2]) == expected
    assert Discrete([2, 7, 1, 2], [0.5, 0, 0.25, 0.25]) == expected
    assert as_distribution(stats.rv_discrete(values=([0, 1], [0.25, 0.75]))(loc=1)) == expected


@pytest.mark.parametrize("value", [0, 2.5])
def test_a_constant_is_sold_at_its_value(value):
    prior = Constant(value)
    assert prior.monopoly_price == prior.virtual_value(value) == prior.quantile(0.3) == value
    assert prior.sale_probability(value) == 1
