"""Integer-valued SciPy families against direct sums and closed forms."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from distributions import Discrete, as_distribution

LAWS = [
    stats.poisson(3),
    stats.poisson(60, loc=2),
    stats.binom(12, 0.4),
    stats.geom(0.2),
    stats.nbinom(0.3, 0.1),
    stats.logser(0.6),
    stats.hypergeom(30, 12, 6),
    stats.betabinom(9, 0.4, 0.5),
    stats.zipfian(0.75, 15),
]


@pytest.mark.parametrize("law", LAWS, ids=lambda law: f"{law.dist.name}{law.args}")
def test_agrees_with_sums_of_the_probabilities(law):
    prior, values = as_distribution(law), np.arange(1000.0)
    masses = law.pmf(values)
    sold = np.cumsum(masses[::-1])[::-1]
    likely = np.flatnonzero(masses > 1e-12)
    v = values[likely]
    assert_allclose(prior.sale_probability(v), sold[likely], rtol=1e-11)
    assert_allclose(prior.cdf(v + 0.5), np.cumsum(masses)[likely], rtol=1e-11)
    assert_allclose(prior.hazard_rate(v), masses[likely] / sold[likely], rtol=1e-11)
    assert_allclose(v - prior.virtual_value(v), sold[likely + 1] / masses[likely], rtol=1e-10)
    assert prior.quantile(prior.cdf(v)).tolist() == v.tolist()
    assert prior.upper_quantile(prior.sale_probability(v[v > law.median()])).tolist() == [
        x for x in v if x > law.median()
    ]
    assert_allclose((values * sold)[int(prior.monopoly_price)], (values * sold).max(), rtol=1e-12)
    listed = Discrete(values, masses * (masses > 1e-100))
    assert_allclose(prior.ironed_virtual_value(v), listed.ironed_virtual_value(v), 1e-9, 1e-9)


def test_light_tails_beyond_underflow():
    assert_allclose(as_distribution(stats.geom(0.2)).hazard_rate([1, 5000, 1e5]), 0.2, rtol=1e-10)
    # For Poisson, Pr[V ≥ k] / Pr[V = k] is Kummer's function at 1, k + 1 and the mean.
    expected = float(1 / mp.hyp1f1(1, 1001, 3))
    assert_allclose(as_distribution(stats.poisson(3)).hazard_rate(1000), expected, rtol=1e-10)


class Telescoping(stats.rv_discrete):
    """Pr[V ≥ k] = 24 / (k (k + 1) (k + 2) (k + 3)), with no formula given for the tail."""

    def _pmf(self, k):
        return 96 / (k * (k + 1.0) * (k + 2.0) * (k + 3.0) * (k + 4.0))


@pytest.mark.parametrize(
    ("pmf", "mean", "finite_variance"),
    [
        (lambda k: 0.001 * 0.999 ** (k - 1), 1000, True),
        (lambda k: 4 / (k * (k + 1.0) * (k + 2.0)), 2, False),
    ],
    ids=["geometric", "telescoping"],
)
def test_the_mean_from_probabilities_alone(pmf, mean, finite_variance):
    family = type("Own", (stats.rv_discrete,), {"_pmf": lambda self, k: pmf(k)})
    prior = as_distribution(family(a=1))
    assert_allclose(prior.mean, mean, rtol=1e-9)
    assert prior.has_finite_variance == finite_variance


def test_a_heavy_tail_far_beyond_the_table():
    values = np.array([3, 1e4, 1e6, 1e12])
    assert_allclose(as_distribution(Telescoping(a=1)).hazard_rate(values), 4 / (values + 4), 1e-8)


@pytest.mark.parametrize(
    ("law", "value"), [(stats.binom(5, 1), 5), (stats.binom(5, 0), 0), (stats.poisson(0), 0)]
)
def test_the_support_leaves_out_impossible_values(law, value):
    prior = as_distribution(law)
    assert prior.support == (value, value)
    assert prior.upper_quantile([0, 1]).tolist() == [value, value]
    assert prior.ironed_revenue_curve(1) == value


class Even(stats.rv_discrete):
    def _pmf(self, k):
        return np.where(k % 2 == 0, 0.5 ** (k / 2 + 1), 0)


def test_the_rent_spans_holes_in_the_support():
    assert_allclose(as_distribution(Even()).virtual_value([0, 4, 6]), [-2, 2, 4], rtol=1e-12)


def test_a_fractional_shift_moves_every_atom():
    prior, steps = as_distribution(stats.poisson(3, loc=0.1)), np.arange(30)
    assert_allclose(prior.pmf(0.1 + steps), stats.poisson(3).pmf(steps), rtol=1e-12)
    assert prior.pmf(1) == 0
