"""Instances too large for brute force, against NetworkX and SciPy."""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import auctions as au

import oracles


def by_solving_again(best_total, weights, winner):
    """VCG's payment: what the others could have had, less what they have."""
    without = np.where(np.arange(len(weights)) == winner, 0, weights)
    return best_total(without) - (best_total(weights) - weights[winner])


def check_vcg(environment, best_total, weights):
    outcome = au.VCG().run(environment, weights)
    assert outcome.welfare == pytest.approx(best_total(weights))
    for winner in outcome.winners:
        expected = by_solving_again(best_total, weights, winner)
        assert outcome.payments[winner] == pytest.approx(expected, abs=1e-9)


def assignment_total(table):
    return table[linear_sum_assignment(table, maximize=True)].sum()


@pytest.mark.parametrize("seed", range(4))
def test_forests(seed):
    graph = nx.gnm_random_graph(30, 55, seed=seed)

    def best_total(weights):
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
        return nx.maximum_spanning_tree(graph).size("weight")

    check_vcg(au.GraphicMatroid(graph), best_total, np.random.default_rng(seed).random(55))


@pytest.mark.parametrize("supply", [1, 2])
@pytest.mark.parametrize("seed", range(6))
def test_matchings(seed, supply):
    rng = np.random.default_rng(seed)
    left, right = np.nonzero(rng.random((40, 30 // supply)) < rng.choice([0.1, 0.5]))
    weights = rng.random(len(left)) if seed % 2 else rng.integers(5, size=len(left)) / 10

    def table_of(weights):
        table = np.zeros((40, 30 // supply))
        table[left, right] = weights
        return np.repeat(table, supply, axis=1)

    matching = au.BipartiteMatching(np.column_stack([left, right]), supply=supply)
    check_vcg(matching, lambda weights: assignment_total(table_of(weights)), weights)
    for edge, threshold in enumerate(matching.thresholds(weights)):
        table = table_of(np.where(np.arange(len(left)) == edge, 0, weights))
        beside = np.delete(np.delete(table, left[edge], 0), supply * right[edge], 1)
        assert threshold == pytest.approx(
            assignment_total(table) - assignment_total(beside), abs=1e-9
        )


@pytest.mark.parametrize("seed", range(4))
def test_slots(seed):
    rng = np.random.default_rng(seed)
    adjacent = rng.random((50, 30)) < 0.06
    matroid = au.TransversalMatroid([np.flatnonzero(row) for row in adjacent])
    check_vcg(
        matroid, lambda weights: assignment_total(adjacent * weights[:, None]), rng.random(50)
    )


@pytest.mark.parametrize("kind", ["partition", "laminar", "graphic", "transversal"])
def test_structured_matroids_agree_with_the_general_algorithms(kind):
    rng = np.random.default_rng(0)
    for _ in range(8):
        matroid, _ = oracles.MATROIDS[kind](rng, 60)
        general, weights = matroid.restrict(range(60)), rng.uniform(-0.3, 1, (5, 60))
        assert np.array_equal(matroid.thresholds(weights), general.thresholds(weights))
        ours, wolfes = ([p.tolist() for p in au.principal_partition(m)] for m in (matroid, general))
        assert ours == wolfes


def test_labels_are_kept():
    graph = nx.MultiGraph([("a", "b"), ("a", "b"), ("b", "b")])
    assert au.VCG().run(au.GraphicMatroid(graph), [1, 2, 9]).winner_labels == (("a", "b", 1),)
    graph = nx.Graph([("am", "Ann"), ("am", "Bo")])
    slots = au.TransversalMatroid(graph, bidders=["Bo", "Ann"])
    assert au.VCG().run(slots, [1, 2]).winner_labels == ("Ann",)
    matching = au.BipartiteMatching(graph, left=["Ann", "Bo"])
    assert au.VCG().run(matching, [1, 2]).winner_labels == (("Bo", "am"),)
    assert au.TransversalMatroid.from_edges([("Ann", 0), ("Bo", 0), ("Ann", 1)]).rank() == 2


def test_long_chains_need_no_recursion():
    n = 5000
    assert au.GraphicMatroid(nx.cycle_graph(n)).thresholds(np.arange(n) + 1.0)[-1] == 1
    # The last bidder to arrive pushes every other one along.
    assert au.TransversalMatroid([[i, i + 1] for i in range(n)] + [[0]]).rank() == n + 1
    path = au.BipartiteMatching([(i, j) for i in range(n) for j in (i + 1, i)][:-1])
    assert path.best_set(np.ones(path.n)).sum() == n
    nested = au.LaminarMatroid([range(size) for size in range(1, 1201)], range(1, 1201))
    assert nested.rank() == 1200


def test_a_random_search_finds_a_failed_axiom_in_a_large_family():
    verdict = au.check_matroid(au.BipartiteMatching(nx.complete_bipartite_graph(4, 4)))
    assert (bool(verdict), verdict.exhaustive, verdict.axiom) == (False, False, "exchange")
    assert au.check_matroid(au.GraphicMatroid(nx.complete_graph(7)))
