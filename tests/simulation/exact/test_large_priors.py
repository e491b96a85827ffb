"""Priors with thousands of atoms or bins: their values, and how much work these take."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import auctions as au
from auctions.simulation.exact.sealed import SealedAuction

from helpers import one_item, only

SIZE = 3000
VALUES, OTHERS = np.sort(np.random.default_rng(0).lognormal(size=(2, SIZE)))
BINS = stats.rv_histogram(np.histogram(VALUES[VALUES < 5], SIZE // 2), density=False)


def close(value):
    return pytest.approx(float(value), rel=1e-10, abs=0)


def exact(market, mechanism, **options):
    return only(au.evaluate_exactly(market, mechanism, **options))


@dataclass
class Bidder:
    """A prior, and its tail worked out apart from it."""

    make: object
    sf: object


def tail_of(values):
    return lambda x: 1 - values.searchsorted(x, side="right") / values.size


EMPIRICAL = Bidder(lambda: au.Empirical(VALUES), tail_of(VALUES))
OTHER = Bidder(lambda: au.Empirical(OTHERS), tail_of(OTHERS))
SMOOTH = Bidder(lambda: au.Exponential(2), stats.expon(scale=2).sf)
BINNED = Bidder(lambda: BINS, BINS.sf)
MIXED = Bidder(
    lambda: au.Mixture([EMPIRICAL.make(), SMOOTH.make()], [0.25, 0.75]),
    lambda x: 0.25 * EMPIRICAL.sf(x) + 0.75 * SMOOTH.sf(x),
)
MARKETS = {
    "two empirical": [EMPIRICAL, OTHER, OTHER],
    "against smooth": [EMPIRICAL, SMOOTH, SMOOTH],
    "mixed": [MIXED] * 3,
    "binned": [BINNED, EMPIRICAL, SMOOTH],
}


def market_of(bidders, k=1):
    return au.Market(au.UniformMatroid(len(bidders), k), [bidder.make() for bidder in bidders])


def integral(function, start=0.0):
    """By Gauss's rule between all the points at which any of the tails jumps or bends."""
    cuts = np.concatenate([VALUES, OTHERS, BINS._hbins, np.arange(0, 100, 0.25)])
    cuts = np.unique(np.maximum(cuts, start))
    nodes, weights = np.polynomial.legendre.leggauss(5)
    half = np.diff(cuts) / 2
    return half @ (function(cuts[:-1, None] + half[:, None] * (1 + nodes)) @ weights)


def at_least(j, bidders, x):
    """The chance that j of three values are above x."""
    a, b, c = (bidder.sf(x) for bidder in bidders)
    pairs = a * b + a * c + b * c
    return [a + b + c - pairs + a * b * c, pairs - 2 * a * b * c, a * b * c][j - 1]


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("name", MARKETS)
def test_vcg_against_order_statistics(name, k):
    bidders = MARKETS[name]
    result = exact(market_of(bidders, k), au.VCG())
    means = [integral(lambda x, j=j: at_least(j, bidders, x)) for j in (1, 2, 3)]
    assert result.welfare.mean == close(sum(means[:k]))
    assert result.revenue.mean == close(k * means[k])


@pytest.mark.parametrize("name", MARKETS)
def test_a_price_that_the_highest_value_meets_first(name):
    bidders, price = MARKETS[name], 1.3
    result = exact(market_of(bidders), au.PostedPrices(price), order="decreasing")
    assert result.revenue.mean == close(price * at_least(1, bidders, price))
    assert result.surplus.mean == close(integral(lambda x: at_least(1, bidders, x), price))


def test_units_sold_under_sample_reserves_with_bins_atoms_and_a_density():
    def sells(her, x):
        one, other = (bidder.sf(x) for bidder in MARKETS["binned"] if bidder is not her)
        return (1 - her.sf(x)) * (1 - one * other)

    units = sells(EMPIRICAL, VALUES).mean() + integral(
        lambda x: sells(BINNED, x) * BINS.pdf(x) + sells(SMOOTH, x) * SMOOTH.sf(x) / 2
    )
    result = exact(market_of(MARKETS["binned"], 2), au.VCG(reserve=au.SampleReserve()))
    assert result.units_sold.mean == close(units)


@pytest.mark.parametrize("mechanism", [au.VCG, lambda reserve: au.PostedPrices(0, reserve=reserve)])
def test_one_bidder_of_a_mixture_pays_her_sample_if_she_reaches_it(mechanism):
    atoms = VALUES * (MIXED.sf(VALUES) + 0.25 / SIZE)
    smooth = integral(lambda x: x * MIXED.sf(x) * SMOOTH.sf(x) / 2)
    result = exact(market_of([MIXED]), mechanism(reserve=au.SampleReserve()))
    assert result.revenue.mean == close(0.25 * atoms.mean() + 0.75 * smooth)


def test_myerson_with_an_empirical_prior_against_a_smooth_one():
    # On evenly spaced values 1, …, m the virtual value is 2v − m, and the uniform's is 2v − top.
    m, top = 2000, 2500
    market = one_item(2, [au.Empirical(range(1, m + 1)), au.Uniform(0, top)])
    levels = [max(2 * v - m, 0) for v in range(1, m + 1)]
    best = sum(t + Fraction((top - t) ** 2, 4 * top) for t in levels) / m
    assert exact(market, au.Myerson()).revenue.mean == close(best)


@pytest.mark.parametrize(("n", "k"), [(40, 3), (1000, 1), (300, 20)])
def test_many_bidders_who_seldom_tie(n, k):
    above, steps = 1 - np.arange(SIZE) / SIZE, np.diff(VALUES, prepend=0)
    means = [steps @ stats.binom.sf(j, n, above) for j in range(k + 1)]
    # Equal priors are one kind of bidder, and equal values in different priors tie between kinds.
    halves = [au.Empirical(VALUES), au.Mixture([au.Empirical(VALUES)])] * (n // 2)
    for priors in (halves[0], halves):
        result = exact(au.Market(au.UniformMatroid(n, k), priors), au.VCG())
        assert result.revenue.mean == close(k * means[k])
        assert result.welfare.mean == close(sum(means[:k]))


def test_steps_that_are_a_few_floats_wide():
    prior = au.Discrete([1e15, 1e15 + 1, 1e15 + 4])
    market = au.Market(au.UniformMatroid(3, 2), [prior, prior, au.Exponential(1)])
    assert exact(market, au.VCG(reserve=au.MonopolyReserve())).surplus.mean == close(10 / 3)
    # The lowest of three values is 1 above the least 7 times in 27, and 4 above it once.
    posted = au.PostedPrices(0, reserve=au.SampleReserve())
    assert exact(one_item(3, prior), posted, order="increasing").surplus.mean == close(14 / 81)


@pytest.mark.parametrize("name", MARKETS)
def test_the_work_is_a_few_points_for_each_atom_in_small_batches(name, monkeypatch):
    batches, rivals = [], SealedAuction._rivals

    def counted(self, her, value, paying):
        batches.append(value.size)
        return rivals(self, her, value, paying)

    monkeypatch.setattr(SealedAuction, "_rivals", counted)
    exact(market_of(MARKETS[name]), au.Myerson())
    assert sum(batches) < 100 * SIZE
    assert max(batches) < 10_000
