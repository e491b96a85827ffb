"""Each of the paper's rules, step by step, and the samples that it needs."""

import itertools

import networkx as nx
import numpy as np
import pytest

import auctions as au
from auctions.draws import RandomDraws
from auctions.studies import instances

import oracles
from helpers import assert_near, cli, only

ENVIRONMENTS = instances.environments()


@pytest.mark.parametrize(
    ("rule", "kind", "alone", "with_reserve"),
    [
        ("rank-one", "one item", 1, 1),
        ("partition", "partition", 1, 1),
        ("graphic", "graphic", 1, 1),
        ("laminar", "laminar", 1, 1),
        ("transversal", "transversal", 1, 1),
        ("iid-matroid", "laminar", 1, 1),
        ("free-order", "graphic", 1, 1),
        ("rehearsal", "4 items", 1, 2),
        ("matching", "matching", 9, 10),
        ("matching-greedy", "matching", 9, 10),
        (au.Matching(per_edge=True), "matching", 12, 13),
    ],
)
def test_samples_and_an_independent_reserve(rule, kind, alone, with_reserve):
    environment, reserved = ENVIRONMENTS[kind], au.SPM(rule, reserve=au.SampleReserve())
    assert au.SPM(rule).samples_needed(environment) == alone
    assert reserved.samples_needed(environment) == with_reserve
    # The sample that is a winner's reserve has no bearing on whether she wins without it.
    rng = np.random.default_rng(0)
    for seed in range(30):
        bids, *samples = rng.random((1 + with_reserve, environment.n))
        before = au.SPM(rule).run(environment, bids, samples=samples, seed=seed)
        samples[-1][list(before.winners)] = 100
        assert au.SPM(rule).run(environment, bids, samples=samples, seed=seed) == before
        assert reserved.run(environment, bids, samples=samples, seed=seed).winners == ()


def test_the_reduction_shows_an_algorithm_only_the_observed_and_serves_none_of_them():
    shown = []

    class Everyone(au.Selector):
        def select(self, bidder, value):
            return np.ones(len(bidder), dtype=bool)

    class TakeAll(au.SecretaryRule):
        def observed(self, environment, coins):
            return np.tile([True, False, True], (coins.trials, 1))

        def choose(self, environment, seen, coins):
            shown.append(seen.real.tolist())
            return Everyone()

    outcome = au.Prophet(TakeAll()).run(au.UniformMatroid(3, 3), [1, 2, 3], samples=[4, 5, 6])
    assert shown == [[[4, -np.inf, 6]]]
    assert (outcome.winners, outcome.revenue) == ((1,), None)


def test_edges_that_meet_are_priced_on_different_samples_at_their_thresholds():
    rng = np.random.default_rng(1)
    for seed in range(40):
        matching, feasible = oracles.matching(rng, 6)
        sets, sample_of = oracles.family(feasible, 6), au.Matching().sample_of(matching)
        for a, b in itertools.combinations(range(6), 2):
            assert feasible((a, b)) or sample_of[a] != sample_of[b]
        samples = rng.random((matching.degree**2, 6))
        sale = au.OPM("matching").open(matching, samples, seed=seed)
        for edge in range(6):
            expected = oracles.threshold(sets, samples[sample_of[edge]], edge)
            assert sale.offer(edge).price in (np.inf, pytest.approx(expected))
            sale.answer(False)


def test_a_lone_edge_gets_an_offer_one_time_in_three():
    market = au.Market(au.BipartiteMatching([(0, 0)]), au.Uniform(0, 1))
    assert_near(only(au.simulate(market, au.OPM("matching"))).welfare_ratio, 1 / 3)


def test_graphic_blocks_are_the_edges_out_of_each_vertex():
    graph = au.GraphicMatroid([(0, 1), (1, 2), (2, 0), (1, 1)])
    draws = RandomDraws(au.Market(graph, au.Uniform(0, 1)), 50, 0)
    block_of, _ = au.Graphic().blocks(graph, draws.values, draws.coins())
    assert np.unique(block_of, axis=0).tolist() == [[0, 1, 0, -1], [1, 2, 2, -1]]


def test_laminar_blocks_by_hand():
    matroid = au.LaminarMatroid([[0, 1, 2], [3, 4], [5, 6, 7], [8]], [2, 1, 1, 0])
    scouted = np.full((2, 9), -np.inf)
    scouted[0, [1, 6, 7]] = 1, 3, 2
    block_of, _ = au.Laminar().blocks(matroid, scouted, None)
    groups = [[np.flatnonzero(row == b).tolist() for b in np.unique(row)] for row in block_of]
    # Depth first, the sets come as {0, 1, 2}, {5, 6, 7}, {3, 4}; the anchors are 1 and 6.
    assert groups == [[[8], [0, 1, 2], [3, 4, 5, 6, 7]], [[8], list(range(8))]]


def test_a_large_minor_is_priced_at_a_quarter_of_its_rank():
    sale = au.OPM("iid-matroid").open(au.UniformMatroid(40, 12), np.arange(1.0, 41))
    prices = []
    for bidder in range(40):
        prices.append(sale.offer(bidder).price)
        sale.answer(False)
    observed = [bidder + 1 for bidder in range(40) if prices[bidder] == np.inf]
    assert len(observed) == 20
    assert set(prices) == {np.inf, observed[-4]}


def test_large_minors_are_filled_independently():
    """A path hangs off a dense graph, and is judged with that contracted."""
    graph = nx.complete_graph(15)
    nx.add_path(graph, [0, *range(15, 45), 1])
    market = au.Market(au.GraphicMatroid(graph), au.Uniform(0, 1))
    draws = RandomDraws(market, 300, 0).replay(np.arange(300), np.ones((300, market.n)))
    wins, _ = au.OPM("iid-matroid").prepare(market)(draws).tables(300, market.n)
    assert market.environment.is_independent(wins > 0).all()
    assert wins.sum(axis=1).max() == 14 + 16


def test_free_order_visits_by_falling_price():
    rng = np.random.default_rng(2)
    for seed in range(20):
        sale, prices = (
            au.SPM("free-order").open(ENVIRONMENTS["graphic"], rng.random(15), seed=seed),
            [],
        )
        while sale.next_bidder is not None:
            prices.append(sale.offer().price)
            sale.answer(False)
        offered = [price for price in prices if price < np.inf]
        assert offered == sorted(offered, reverse=True)


def test_the_list_says_who_serves_what():
    rules = {rule["name"]: rule for rule in cli("list", "--json").json["rules"]}
    assert rules["graphic"]["environments"] == ["graphic"]
    assert rules["free-order"]["order"] == "free"
    assert rules["rehearsal"]["options"] == {"slack": 2}
    assert "1/6.75" in cli("list").out
