import itertools

import numpy as np
import pytest

import auctions as au
from auctions.draws import RandomDraws, times_of
from auctions.simulation.tally import Experiment

import oracles
from helpers import assert_near, one_item, only

RESERVES = [
    None,
    au.SampleReserve(),
    au.SampleReserve(timing="eager"),
    au.FixedReserve(1, timing="eager"),
    au.FixedReserve(1),
    au.FixedReserve([0, 2, 1, 0.5, 1.5], timing="eager"),
]
CASES = [
    (kind, build(rule, reserve=reserve))
    for kind, build, rule in [
        ("uniform", au.OPM, au.Rehearsal(slack=0)),
        ("uniform", au.OPM, "partition"),
        ("graphic", au.OPM, "graphic"),
        ("graphic", au.PostedPrices, [1, 0.5, 0.2, 0.7, 0]),
        ("transversal", au.OPM, "transversal"),
        ("matching", au.OPM, "matching"),
        ("matching", au.PostedPrices, [1, 0.5, 0.2, 0.7, 0]),
        ("explicit", au.PostedPrices, 0.1),
    ]
    for reserve in RESERVES
] + [("transversal", au.Prophet("transversal"))]


@pytest.mark.parametrize(
    ("kind", "mechanism"), CASES, ids=lambda x: getattr(x, "describe", lambda: x)()
)
def test_against_every_order(kind, mechanism):
    rng = np.random.default_rng(0)
    for prior in [au.Exponential(1), au.Discrete([0, 1, 2])] * 2:
        market = au.Market(oracles.MAKERS[kind](rng, 5)[0], prior)
        draws, run = RandomDraws(market, 60, seed=1, order="worst"), mechanism.prepare(market)

        def totals(sales, values=draws.values):
            wins, pays = sales.tables(60, 5)
            return pays.sum(axis=1), (wins * values).sum(axis=1)

        orders = itertools.permutations(range(5))
        every = [totals(run(draws.replay(np.arange(60), times=times_of(o)))) for o in orders]
        paid, served = Experiment(market, [mechanism], 1, "worst").outcomes(0, draws)
        assert np.allclose([totals(paid)[0], totals(served)[1]], np.min(every, axis=0), atol=1e-12)


def test_revenue_and_welfare_have_their_own_worst_orders():
    market = one_item(2, [au.Constant(9), au.Constant(5)])
    result = only(au.simulate(market, au.PostedPrices([1, 4]), trials=10, order="worst"))
    assert (result.revenue.mean, result.welfare.mean, result.surplus) == (1, 5, None)


def test_where_the_worst_order_is_known_any_size_will_do():
    market = au.Market(au.UniformMatroid(500, 20), au.Uniform(0, 1))
    worst, increasing = (
        only(au.simulate(market, au.OPM("rehearsal"), trials=200, order=order))
        for order in ("worst", "increasing")
    )
    assert_near(worst.welfare, increasing.welfare.mean)
    assert worst.revenue.mean < increasing.revenue.mean


@pytest.mark.parametrize(
    ("environment", "mechanism", "limit"),
    [
        (au.UniformMatroid(9, 2), au.OPM("rehearsal", reserve=au.SampleReserve()), 8),
        (au.BipartiteMatching([(i, i // 2) for i in range(17)]), au.OPM("matching"), 16),
    ],
)
def test_beyond_the_limit_it_refuses(environment, mechanism, limit):
    with pytest.raises(au.InputError, match=f"limited to {limit} bidders"):
        au.simulate(au.Market(environment, au.Uniform(0, 1)), mechanism, order="worst")
