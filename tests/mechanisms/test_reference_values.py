"""Expected revenues that are known in closed form, or by quadrature or enumeration."""

import itertools
import math

import numpy as np
import pytest

import auctions as au

from helpers import assert_near, assert_same_mean, one_item, only

U = au.Uniform(0, 1)
TWO_HUMPS = au.Mixture([au.Uniform(0, 3), au.Uniform(3, 8)], [0.75, 0.25])


def simulated(market, mechanism, trials=200_000, **options):
    return only(au.simulate(market, mechanism, trials=trials, seed=1, **options))


@pytest.mark.parametrize("n", [1, 2, 3, 10])
def test_second_price_with_uniform_bidders(n):
    result = simulated(one_item(n, U), au.VCG())
    assert_near(result.revenue, (n - 1) / (n + 1))
    assert_near(result.welfare, n / (n + 1))


@pytest.mark.parametrize(
    ("n", "priors", "revenue"),
    [
        (1, U, 1 / 4),
        (2, U, 5 / 12),
        (3, U, 17 / 32),
        (5, U, 43 / 64),
        (2, [U, au.Uniform(0, 2)], 31 / 48),
        (5, [au.Uniform(0, i) for i in range(1, 6)], 2.297617),
        (3, au.Exponential(3), 2.751693),
        (3, TWO_HUMPS, 2.374867),
        (2, au.Discrete([1, 2, 3, 4]), 2.375),
        (3, au.Discrete([1, 2, 3, 4, 5]), 3.48),
        (2, au.Discrete([3, 4, 10], [0.7, 0.1, 0.2]), 4.4),
    ],
)
def test_myerson(n, priors, revenue):
    result = au.simulate(one_item(n, priors), au.Myerson(), trials=200_000, seed=1)
    assert_near(only(result).revenue, revenue, rounding=5e-7)
    assert_near(result.optimal_revenue, revenue, rounding=5e-7)


@pytest.mark.parametrize(
    ("n", "prior", "mechanism", "revenue"),
    [
        (3, TWO_HUMPS, au.VCG(), 2.21875),
        (2, U, au.VCG(reserve=au.SampleReserve(timing="lazy")), 1 / 3),
        (1, U, au.VCG(reserve=au.SampleReserve()), 1 / 6),
        (1, U, au.OPM(au.Rehearsal()), 1 / 6),
        (2, U, au.VCG(reserve=au.MonopolyReserve(timing="eager")), 5 / 12),
        (2, U, au.VCG(reserve=au.QuantileReserve(0.5)), 5 / 12),
        (2, U, au.VCG(reserve=au.FixedReserve(0.5)), 5 / 12),
        (3, U, au.PostedPrices(0.6), 0.6 * (1 - 0.6**3)),
        # She is unobserved half the time, and her own unread sample is then her reserve.
        (1, U, au.OPM(au.RankOne(), reserve=au.SampleReserve()), 1 / 12),
    ],
)
def test_reserves_and_prices(n, prior, mechanism, revenue):
    assert_near(simulated(one_item(n, prior), mechanism).revenue, revenue)


@pytest.mark.parametrize(
    ("k", "paper", "no_slack"),
    [
        (1, 0.50, 0.50),
        (4, 0.23, 0.64),
        (9, 0.34, 0.71),
        (25, 0.60, 0.81),
        (100, 0.80, 0.90),
        (400, 0.90, 0.95),
    ],
)
def test_rehearsals_welfare_ratio(k, paper, no_slack):
    """Against a separate simulation, which is good to ±0.01."""
    result = au.simulate(
        au.Market(au.UniformMatroid(10 * k, k), U),
        {"paper": au.OPM(au.Rehearsal()), "no slack": au.OPM(au.Rehearsal(slack=0))},
        trials=100_000 // k,
        seed=1,
        order="increasing",
    )
    assert_near(result["paper"].welfare_ratio, paper, rounding=0.01)
    assert_near(result["no slack"].welfare_ratio, no_slack, rounding=0.01)


@pytest.mark.parametrize("order", ["given", "increasing", "decreasing"])
@pytest.mark.parametrize(("rule", "k"), [("rehearsal", 9), ("rank-one", 1), ("partition", 3)])
def test_constant_values_score_as_near_constant_ones(rule, k, order):
    tied, apart = (
        simulated(au.Market(au.UniformMatroid(30, k), prior), au.OPM(rule), 20_000, order=order)
        for prior in (au.Constant(1), au.Uniform(1, 1 + 1e-6))
    )
    assert_same_mean(tied.welfare_ratio, apart.welfare_ratio)
    assert 0.2 < tied.welfare_ratio.mean < 0.9


def test_rehearsals_reserve_is_a_second_sample():
    """A lone bidder must beat two independent samples, and not the same one twice."""
    result = simulated(one_item(1, U), au.OPM(au.Rehearsal(), reserve=au.SampleReserve()))
    assert_near(result.sale_rate, 1 / 3)


def test_rank_one_against_enumeration():
    """With constant values, go through every set that may be observed."""
    values = [4.0, 1.0, 7.0, 5.0]
    welfare = []
    for observed in itertools.product([False, True], repeat=4):
        price = max(itertools.compress(values, observed), default=0)
        buyers = [v for v, seen in zip(values, observed, strict=True) if not seen and v > price]
        welfare.append(buyers[0] if buyers else 0)
    market = one_item(4, [au.Constant(value) for value in values])
    assert_near(simulated(market, au.OPM("rank-one")).welfare, np.mean(welfare))


def test_k_units_of_exponential_bidders():
    """The j-th highest of n has the mean 1/j + … + 1/n."""
    result = simulated(au.Market(au.UniformMatroid(50, 40), au.Exponential(1)), au.VCG(), 20_000)
    assert_near(result.revenue, 40 * math.fsum(1 / i for i in range(41, 51)))
