"""A best basis that is kept by exchanges is the one that solving again would find."""

import numpy as np
import pytest

import auctions as au

import oracles

TRIALS = 6


def draw(rng, shape, has_ties):
    """Some weights are negative. With ties, the tags settle them."""
    if has_ties:
        return rng.integers(-1, 3, shape) + 1j * rng.random(shape)
    return rng.uniform(-0.3, 1, shape)


def changes(rng, matroid, has_ties, count):
    """The basis before each change, with the bidders who are about to change and their rivals."""
    basis = matroid.best_basis(draw(rng, (TRIALS, matroid.n), has_ties))
    for _ in range(count):
        bidder = rng.integers(matroid.n, size=TRIALS)
        rival = basis.rival(bidder)
        yield basis, bidder, rival
        basis.reweigh(bidder, draw(rng, TRIALS, has_ties), rival)


@pytest.mark.parametrize("has_ties", [False, True])
@pytest.mark.parametrize("kind", oracles.MATROIDS)
def test_against_brute_force(kind, has_ties):
    rng = np.random.default_rng(2)
    for _ in range(12):
        matroid, feasible = oracles.MATROIDS[kind](rng, int(rng.integers(1, 8)))
        sets = oracles.family(feasible, matroid.n)
        for basis, bidders, rivals in changes(rng, matroid, has_ties, 10):
            for keys, member, bidder, rival in zip(
                basis.weights, basis.member, bidders, rivals, strict=True
            ):
                weights = keys.real + keys.imag / 100
                assert tuple(np.flatnonzero(member)) == max(sets, key=lambda s: weights[[*s]].sum())
                threshold = oracles.threshold(sets, weights, bidder)
                if threshold < np.inf:
                    assert (weights[rival] if rival >= 0 else 0) == pytest.approx(threshold)


def large(kind, rng):
    ends = rng.integers(25, size=(60, 3)).tolist()
    graph = au.GraphicMatroid([pair[:2] for pair in ends])
    return {
        "graph": graph,
        "ring": au.GraphicMatroid([(v, (v + 1) % 40) for v in range(40)] + [(0, 20), (5, 30)]),
        "minor": graph.contract([0, 1, 2]),
        "chain": au.LaminarMatroid([range(3 * j) for j in range(1, 20)], range(1, 20), n=60),
        "tree": au.LaminarMatroid(
            [range(i, i + size) for size in (4, 12, 60) for i in range(0, 60, size)],
            [2] * 15 + [0, 3, 4, 5, 9, 14],
        ),
        "slots": au.TransversalMatroid([own[: rng.integers(4)] for own in ends]),
    }[kind]


@pytest.mark.parametrize("kind", ["graph", "ring", "minor", "chain", "tree", "slots"])
def test_against_solving_again(kind):
    rng = np.random.default_rng(3)
    matroid, trials = large(kind, rng), np.arange(TRIALS)
    for basis, bidder, rival in changes(rng, matroid, False, 150):
        assert np.array_equal(basis.member, matroid.best_set(basis.weights))
        price = np.where(rival < 0, 0, basis.weights[trials, rival])
        price[matroid.loops[bidder]] = np.inf
        assert np.array_equal(price, matroid.thresholds(basis.weights)[trials, bidder])
