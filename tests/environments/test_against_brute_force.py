import numpy as np
import pytest

import auctions as au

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


@pytest.mark.parametrize("kind", oracles.MAKERS)
def test_tags_settle_ties_as_tiny_weights_would(kind):
    """Tenths do not add up exactly in floating point, so rounding must not settle ties first."""
    for rng, environment, sets in instances(oracles.MAKERS[kind]):
        values, tags = rng.integers(0, 4, environment.n) / 10, rng.random(environment.n)
        nudged = values + 1e-4 * tags
        best, found = (
            environment.best_set(values + 1j * tags),
            environment.thresholds(values + 1j * tags),
        )
        assert nudged[best].sum() == pytest.approx(oracles.best_weight(sets, nudged), abs=1e-12)
        expected = [oracles.threshold(sets, nudged, i) for i in range(environment.n)]
        assert found.real + 1e-4 * found.imag == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("kind", oracles.MATROIDS)
def test_minors(kind):
    for rng, matroid, _ in instances(oracles.MATROIDS[kind]):
        if matroid.n < 4:
            continue
        first, second, dropped, *kept = rng.permutation(matroid.n).tolist()
        minor = matroid.contract([first])
        left = [i for i in range(matroid.n) if i != first]
        minor = minor.restrict([i for i, bidder in enumerate(left) if bidder != dropped])
        left.remove(dropped)
        minor, kept = minor.contract([left.index(second)]), sorted(kept)
        assert list(minor.labels) == [matroid.labels[i] for i in kept]
        for some in oracles.subsets(range(minor.n)):
            together = matroid.rank([first, second, *(kept[i] for i in some)])
            assert minor.rank(some) == together - matroid.rank([first, second])


@pytest.mark.parametrize("kind", oracles.MAKERS)
def test_the_axiom_checker(kind):
    for _, environment, sets in instances(oracles.MAKERS[kind]):

        def stuck(small, large, sets=sets):
            larger = (tuple(sorted({*small, i})) for i in set(large) - set(small))
            return len(small) < len(large) and not any(chosen in sets for chosen in larger)

        verdict = au.check_matroid(environment)
        assert bool(verdict) == (not any(stuck(a, b) for a in sets for b in sets))
        assert verdict or stuck(*verdict.counterexample)


@pytest.mark.parametrize("kind", oracles.MATROIDS)
def test_the_principal_partition(kind):
    for _, matroid, _ in instances(oracles.MATROIDS[kind], count=60):
        left, served, parts = set(np.flatnonzero(~matroid.loops).tolist()), [], []
        while left:
            densities = {
                some: len(some) / (matroid.rank([*served, *some]) - matroid.rank(served))
                for some in oracles.subsets(sorted(left))
                if some
            }
            parts.append(list(max(densities, key=lambda some, d=densities: (d[some], len(some)))))
            left, served = left - set(parts[-1]), served + parts[-1]
        assert [part.tolist() for part in au.principal_partition(matroid)] == parts


@pytest.mark.parametrize("most", [1, 3])
def test_the_least_weight_at_which_greedy_takes_an_edge(most):
    for rng, matching, sets in instances(lambda rng, n: oracles.matching(rng, n, most), count=80):

        def greedy(weights, sets=sets):
            chosen = ()
            for edge in np.argsort(-weights):
                chosen = larger if (larger := tuple(sorted([*chosen, edge]))) in sets else chosen
            return chosen

        weights = rng.uniform(0.1, 1, matching.n)
        for edge, price in enumerate(matching.greedy_prices(weights[None])[0][0]):
            mine = np.arange(matching.n) == edge
            assert edge in greedy(np.where(mine, price + 1e-9, weights))
            assert price == 0 or edge not in greedy(np.where(mine, price - 1e-9, weights))
