"""Judging strategies on auctions that they have not seen."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from auctions.estimate import Estimate
from auctions.logs.bidlog import AuctionGroup
from auctions.logs.replay import Replay, replay
from auctions.logs.results import CurvePoint
from auctions.logs.strategies import BASELINE, History, Strategy
from distributions.checks import Floats
from environments.checks import Ints, Mask

#: With times, the earliest auctions up to this share are learnt from, and the rest are held out.
EARLY_SHARE = 0.7
#: A learning curve holds out no more auctions than it needs.
CURVE_AUCTIONS = 20_000

Remember = Callable[[AuctionGroup], History]
#: The auctions to learn from, and the auctions to be judged on.
Split = tuple[Mask, Mask]


def _shuffled(count: int, seed: int, purpose: int) -> Ints:
    return np.random.default_rng([seed, purpose]).permutation(count)


def splits(group: AuctionGroup, folds: int, seed: int) -> list[Split]:
    """Cross-validation by auction, or earlier against later; empty if too little is left."""
    if group.time is None:
        fold = _shuffled(group.auctions, seed, 0) % folds
        held = [fold == number for number in range(min(folds, group.auctions))]
    else:
        # Auctions at the same time stay on the same side.
        times, counts = np.unique(group.time, return_counts=True)
        cut = np.abs(np.cumsum(counts)[:-1] - EARLY_SHARE * group.auctions)
        held = [group.time > times[cut.argmin()]] if cut.size else []
    return [(~test, test) for test in held] if sum(test.sum() for test in held) >= 2 else []


def held_out(
    group: AuctionGroup,
    strategies: Sequence[Strategy],
    parts: Sequence[Split],
    remember: Remember,
    seed: int,
) -> list[Replay]:
    """What each strategy earns in each held-out auction."""
    replays: list[list[Replay]] = [[] for _ in strategies]
    for number, (train, test) in enumerate(parts):
        past, future = remember(group.take(train)), group.take(test)
        for strategy, results in zip(strategies, replays, strict=True):
            if strategy.learn is not None:
                reserves = strategy.learn(past).reserves(future)
            else:
                assert strategy.draw is not None
                reserves = strategy.draw(past, future, np.random.default_rng([seed, 1, number]))
            results.append(replay(future, reserves, strategy.eager, past.supply))
    return [
        Replay(*map(np.concatenate, zip(*(vars(part).values() for part in results), strict=True)))
        for results in replays
    ]


def mean_of(values: Floats) -> Estimate:
    count = len(values)
    spread = float(values.std(ddof=1)) if np.ptp(values) else 0.0
    return Estimate(float(values.mean()), spread / math.sqrt(count), count - 1)


def learning_curve(
    group: AuctionGroup, strategy: Strategy, parts: Sequence[Split], remember: Remember, seed: int
) -> tuple[CurvePoint, ...]:
    """A strategy's held-out lift when it learns from 2, 4, 8, … auctions, and from all."""
    enough = np.searchsorted(np.cumsum([test.sum() for _, test in parts]), CURVE_AUCTIONS) + 1
    parts = parts[: int(enough)]
    most = min(int(train.sum()) for train, _ in parts)
    step = 2 if most <= 1024 else 4
    sizes = [size for power in range(1, 40) if (size := step**power) < most / 1.4] + [most]
    # Each fold takes its own random auctions, so that small sizes are tried several times over.
    orders = [
        np.flatnonzero(train)[_shuffled(int(train.sum()), seed, 2 + number)]
        for number, (train, _) in enumerate(parts)
    ]
    (baseline,) = held_out(
        group, [BASELINE], [(np.zeros_like(test), test) for _, test in parts], remember, seed
    )
    points = []
    for size in sizes:
        smaller = []
        for order, (train, test) in zip(orders, parts, strict=True):
            chosen = np.zeros_like(train)
            chosen[order if size == most else order[:size]] = True
            smaller.append((chosen, test))
        (result,) = held_out(group, [strategy], smaller, remember, seed)
        points.append(CurvePoint(size, mean_of(result.payoff - baseline.payoff)))
    return tuple(points)
