"""How many of several independent events happen."""

from collections.abc import Iterable

import numpy as np
from scipy.special import bdtr, bdtrc, xlog1py, xlogy

from auctions.foundation.arrays import Floats, Ints

#: Groups of events: how many are in each, and the chance of each at any number of points.
Events = Iterable[tuple[int, Floats]]


def law_below(k: int, events: Events, points: int) -> Floats:
    """Pr[exactly j happen] for j = 0, …, k − 1, with a column for each point."""
    law = np.ones((1, points))
    for count, chance in events:
        if count == 1:
            own = np.array([1 - chance, chance])
        else:
            own = _binomial(np.arange(min(k, count + 1))[:, None], count, chance)
        law = _convolved(own, law)[:k]
    return law


def _binomial(j: Ints, count: int, chance: Floats) -> Floats:
    """Pr[exactly j of ``count`` happen], through logarithms so that a rare j keeps its digits."""
    chance, steps = np.clip(chance, 0, 1), np.arange(1, j.max() + 1)
    log_ways = np.append(0, np.cumsum(np.log((count + 1 - steps) / steps)))
    return np.asarray(np.exp(log_ways[j] + xlogy(j, chance) + xlog1py(count - j, -chance)))


def _convolved(one: Floats, other: Floats) -> Floats:
    short, long = sorted((one, other), key=len)
    total = np.zeros((len(short) + len(long) - 1, long.shape[1]))
    for j, row in enumerate(short):
        total[j : j + len(long)] += row * long
    return total


def total_if_exactly(k: int, events: Events, amounts: Floats) -> Floats:
    """The mean total of the amounts that the events bring, counted only if exactly k happen.

    ``amounts`` has a row for each group: the mean of what one event brings, which is 0 if it fails.
    """
    points = amounts.shape[1]
    groups = [(*event, row) for event, row in zip(events, amounts, strict=True) if event[0]]
    if sum(count for count, _, _ in groups) < k:
        return np.zeros(points)
    if len(groups) == 1:
        ((count, chance, amount),) = groups
        return np.asarray(count * amount * _binomial(np.array([k - 1]), count - 1, chance))
    # By how many have happened so far: the chance, and the amounts with one event not counted.
    law, totals = np.ones((1, points)), np.zeros((k, points))
    for count, chance, amount in groups:
        own = law_below(k, [(count, chance)], points)
        fewer = law_below(k, [(count - 1, chance)] if count > 1 else [], points)
        added = _convolved(count * amount * fewer, law)[:k]
        totals, law = _convolved(own, totals)[:k], _convolved(own, law)[:k]
        totals[: len(added)] += added
    return np.asarray(totals[k - 1])


def fewer_than(k: int, events: Events, points: int) -> Floats:
    """Pr[fewer than k happen]."""
    groups = [(count, chance) for count, chance in events if count]
    if sum(count for count, _ in groups) < k:
        return np.ones(points)
    if len(groups) == 1:
        return np.asarray(bdtr(k - 1, groups[0][0], np.clip(groups[0][1], 0, 1)))
    return np.asarray(law_below(k, groups, points).sum(axis=0))


def at_least(k: int, events: Events, points: int) -> Floats:
    """Pr[k or more happen]. Unlike ``1 - fewer_than``, it keeps its digits when it is tiny."""
    return np.asarray(_reached(k, events, points)[-1])


def mean_up_to(k: int, events: Events, points: int) -> Floats:
    """The mean of the number that happen, where more than k count as k."""
    return np.asarray(_reached(k, events, points).sum(axis=0))


def _reached(k: int, events: Events, points: int) -> Floats:
    """Pr[j or more happen] for j = 1, …, k, from sums of terms that are never negative."""
    reached = np.zeros((k, points))
    levels = np.arange(k)[:, None]
    for number, (count, chance) in enumerate(events):
        chance = np.clip(chance, 0, 1)
        total = np.zeros((k, points))
        total[:count] = bdtrc(levels[:count], count, chance)
        if number > 0:
            for j, row in enumerate(law_below(k, [(count, chance)], points)):
                total[j:] += row * reached[: k - j]
        reached = total
    return reached
