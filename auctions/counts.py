"""How many of several independent events happen."""

from collections.abc import Iterable

import numpy as np
from scipy.special import bdtr, bdtrc

from distributions.checks import Floats

#: Groups of events: how many are in each, and the chance of each at any number of points.
Events = Iterable[tuple[int, Floats]]


def law_below(k: int, events: Events, points: int) -> Floats:
    """Pr[exactly j happen] for j = 0, …, k − 1, with a column for each point."""
    law = np.ones((1, points))
    for count, chance in events:
        if count == 1:
            own = np.array([1 - chance, chance])
        else:
            at_most = bdtr(np.arange(min(k, count + 1))[:, None], count, np.clip(chance, 0, 1))
            own = np.diff(at_most, axis=0, prepend=0)
        short, long = sorted((own, law), key=len)
        law = np.zeros((len(short) + len(long) - 1, points))
        for j, row in enumerate(short):
            law[j : j + len(long)] += row * long
        law = law[:k]
    return law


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
    reached, levels = np.zeros((k, points)), np.arange(k)[:, None]
    for number, (count, chance) in enumerate(events):
        chance = np.clip(chance, 0, 1)
        total = np.zeros((k, points))
        total[:count] = bdtrc(levels[:count], count, chance)
        for j, row in enumerate(law_below(k, [(count, chance)], points) if number else ()):
            total[j:] += row * reached[: k - j]
        reached = total
    return reached
