import numpy as np
import pytest

import oracles

N = 7


def instances(maker, count=25):
    rng = np.random.default_rng(1)
    for _ in range(count):
        n = int(rng.integers(1, N + 1))
        environment, feasible = maker(rng, n)
        yield rng, environment, oracles.family(feasible, n)


def weight_rows(rng, n):
    """Continuous weights, some of them negative; then small whole ones, which tie."""
    return np.vstack([rng.uniform(-0.3, 1, (3, n)), rng.integers(0, 3, (3, n))])


@pytest.mark.parametrize("kind", oracles.MAKERS)
def test_independence(kind):
    for _, environment, sets in instances(oracles.MAKERS[kind]):
        every = list(oracles.subsets(range(environment.n)))
        masks = np.array([[i in chosen for i in range(environment.n)] for chosen in every])
        assert environment.is_independent(masks).tolist() == [chosen in sets for chosen in every]
        assert environment.is_independent(every[-1]) == (every[-1] in sets)


@pytest.mark.parametrize("kind", oracles.MAKERS)
def test_can_she_be_added(kind):
    for rng, environment, sets in instances(oracles.MAKERS[kind]):
        orders = np.array([rng.permutation(environment.n) for _ in range(4)])
        tracker, held = environment.tracker(4), [[] for _ in orders]
        for bidders in orders.T:
            fits = [tuple(sorted([*s, b])) in sets for s, b in zip(held, bidders, strict=True)]
            assert tracker.can_add(bidders).tolist() == fits
            wanted = rng.random(4) < 0.8
            added = tracker.add(bidders, wanted)
            assert added.tolist() == (wanted & fits).tolist()
            for trial in np.flatnonzero(added):
                held[trial].append(bidders[trial])


@pytest.mark.parametrize("kind", oracles.MAKERS)
def test_best_sets_and_thresholds(kind):
    for rng, environment, sets in instances(oracles.MAKERS[kind]):
        rows = weight_rows(rng, environment.n)
        bests, thresholds, won = (
            environment.best_set(rows),
            environment.thresholds(rows),
            environment.winners(rows),
        )
        for weights, best, found in zip(rows, bests, thresholds, strict=True):
            assert tuple(np.flatnonzero(best)) in sets
            assert weights[best].sum() == pytest.approx(oracles.best_weight(sets, weights))
            expected = [oracles.threshold(sets, weights, i) for i in range(environment.n)]
            assert found == pytest.approx(expected)
        assert won.threshold == pytest.approx(thresholds[won.trial, won.bidder])
        totals = np.bincount(won.trial, rows[won.trial, won.bidder], len(rows))
        assert totals == pytest.approx((rows * bests).sum(axis=1))


@pytest.mark.parametrize("kind", oracles.MATROIDS)
def test_rank_and_span(kind):
    for rng, matroid, sets in instances(oracles.MATROIDS[kind]):

        def rank(chosen, sets=sets):
            return max(len(s) for s in sets if set(s) <= set(chosen))

        some = np.flatnonzero(rng.random(matroid.n) < 0.5).tolist()
        assert matroid.rank() == rank(range(matroid.n))
        assert matroid.rank(some) == rank(some)
        spanned = [rank([*some, i]) == rank(some) for i in range(matroid.n)]
        assert matroid.span(some).tolist() == spanned
