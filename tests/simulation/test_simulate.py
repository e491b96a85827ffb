import tracemalloc

import numpy as np
import pytest
from scipy import stats

import auctions as au
from auctions.draws import RandomDraws
from auctions.simulation.tally import block_size

from helpers import Z, assert_near, one_item, only

U = au.Uniform(0, 1)
SEVERAL = {
    "VCG": au.VCG(),
    "reserve": au.VCG(reserve=au.FixedReserve(0.5)),
    "prices": au.OPM("rank-one", reserve=au.SampleReserve()),
}


def test_every_measure_of_a_second_price_auction_with_a_reserve():
    result = au.simulate(one_item(2, U), SEVERAL, seed=1)
    found = result["reserve"]
    assert_near(found.welfare, 7 / 12)
    assert_near(found.surplus, 1 / 6)
    assert_near(found.sale_rate, 3 / 4)
    assert_near(found.welfare_ratio, 7 / 8)
    assert_near(result["VCG"].revenue_ratio, 4 / 5)
    assert_near(found.bidders[1].win_rate, 3 / 8)
    assert_near(found.bidders[1].payment, 5 / 24)
    assert_near(found.bidders[1].surplus, 1 / 12)
    gain = result.difference("reserve", "VCG")
    assert_near(gain.revenue, 1 / 12)
    assert gain.revenue.stderr < np.hypot(found.revenue.stderr, result["VCG"].revenue.stderr)


def test_running_moments_equal_those_of_all_the_trials_at_once():
    market = one_item(40, au.Uniform(1e9, 1e9 + 1))
    size = block_size(market)
    sizes = [size] * 4 + [17]
    values = np.vstack([RandomDraws(market, n, 5, block).values for block, n in enumerate(sizes)])
    second = np.sort(values)[:, -2] - 1e9
    revenue = only(au.simulate(market, au.VCG(), trials=sum(sizes), seed=5)).revenue
    assert revenue.mean - 1e9 == pytest.approx(second.mean(), abs=1e-6)
    assert revenue.stderr == pytest.approx(stats.sem(second), rel=1e-6)


def test_intervals_cover_as_often_as_they_claim():
    runs, hits = 500, []
    for seed in range(runs):
        result = au.simulate(one_item(2, U), SEVERAL, trials=400, seed=seed)
        pairs = [
            (result["VCG"].revenue, 1 / 3),
            (result["VCG"].revenue_ratio, 4 / 5),
            (result.difference("reserve", "VCG").revenue, 1 / 12),
        ]
        hits.append([e.interval[0] <= truth <= e.interval[1] for e, truth in pairs])
    assert np.abs(np.mean(hits, axis=0) - 0.95).max() < Z * (0.95 * 0.05 / runs) ** 0.5


def test_adding_a_mechanism_changes_no_other():
    market = one_item(4, au.Discrete([1, 2, 3]))
    together = au.simulate(market, SEVERAL, trials=5000, order="random")
    for name, mechanism in SEVERAL.items():
        alone = au.simulate(market, {name: mechanism}, trials=5000, order="random")
        assert alone[name] == together[name]
    assert au.simulate(market, SEVERAL, trials=5000, seed=1)["VCG"] != together["VCG"]


@pytest.mark.parametrize(
    ("order", "welfare"),
    [("given", 2), ("increasing", 1), ("decreasing", 6), ("random", 3), ([2, 0, 1], 6)],
)
def test_orders(order, welfare):
    market = one_item(3, [au.Constant(2), au.Constant(1), au.Constant(6)])
    assert_near(only(au.simulate(market, au.PostedPrices(0), order=order)).welfare, welfare)


def test_memory_does_not_grow_with_the_trials():
    def peak(trials):
        tracemalloc.start()
        au.simulate(one_item(5, U), SEVERAL, trials=trials)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(100)
    assert peak(1_000_000) < 1.2 * peak(50_000)


@pytest.mark.parametrize(
    "prior", [au.Pareto(1.5, 1), au.LogNormal(0, 4), au.Discrete([1, 1e7], [1 - 1e-7, 1e-7])]
)
def test_a_heavy_tail_is_warned_of(prior):
    with pytest.warns(au.HeavyTailWarning):
        assert au.simulate(one_item(2, prior), au.VCG(), trials=10_000).warnings


@pytest.mark.parametrize("prior", [U, au.Exponential(1), au.LogNormal(0, 0.5), stats.gamma(2)])
def test_a_light_tail_is_not(prior):
    assert au.simulate(one_item(2, prior), au.VCG(), trials=10_000).warnings == ()


def test_a_ratio_to_nothing_is_none():
    result = only(au.simulate(one_item(2, au.Constant(0)), au.VCG(), trials=10))
    assert (result.revenue_ratio, result.welfare_ratio) == (None, None)


def test_frames_hold_the_results():
    result = au.simulate(one_item(2, U), SEVERAL, trials=1000)
    assert result.to_frame().loc["reserve", "revenue"] == result["reserve"].revenue.mean
    paid = result.bidder_frame().groupby("mechanism").payment.sum()
    assert paid["prices"] == pytest.approx(result["prices"].revenue.mean)
