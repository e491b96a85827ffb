"""Draws follow the law, within a bound from the standard error."""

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

DRAWS = 10_000
PRIORS = {
    "uniform": Uniform(2, 5),
    "exponential": Exponential(3),
    "lognormal": LogNormal(1, 0.5),
    "pareto": Pareto(5, 2),
    "discrete": Discrete([3, 4, 10], [0.7, 0.1, 0.2]),
    "mixture": Mixture([Uniform(0, 1), Constant(2), Exponential(4)], [0.5, 0.2, 0.3]),
    "gamma": stats.gamma(2, scale=3),
    "gausshyper": stats.gausshyper(2, 3, 1.5, 2),
    "poisson": stats.poisson(3),
    "histogram": stats.rv_histogram(([1, 0, 3], [0, 1, 2, 4]), density=False),
}
each_prior = pytest.mark.parametrize("name", PRIORS)


@each_prior
def test_draws_match_the_cdf_and_the_mean(name):
    prior = as_distribution(PRIORS[name])
    draws = prior.sample(DRAWS, 0)
    values = prior.quantile([0.05, 0.3, 0.5, 0.75, 0.95])
    p = prior.cdf(values)
    shares = (draws[:, None] <= values).mean(axis=0)
    assert (np.abs(shares - p) <= 5 * np.sqrt(p * (1 - p) / DRAWS)).all()
    assert abs(draws.mean() - prior.mean) <= 5 * stats.sem(draws)


@each_prior
def test_a_seed_fixes_the_draws(name):
    prior = as_distribution(PRIORS[name])
    draws = prior.sample((4, 5), 7)
    assert (draws.shape, draws.dtype) == ((4, 5), np.float64)
    assert np.array_equal(draws, prior.sample((4, 5), np.random.default_rng(7)))
    assert not np.array_equal(draws, prior.sample((4, 5), 8))
    assert prior.sample(0, 7).shape == (0,)
