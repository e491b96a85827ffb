"""Means over a bidder's tag, which breaks her ties."""

from functools import cache

import numpy as np
from scipy.special import roots_sh_legendre

from auctions.foundation.arrays import Floats
from distributions.integral import Function


def mean_over_tags(function: Function, rivals: int, low: Floats, high: Floats) -> Floats:
    """The mean of a polynomial, of degree ``rivals``, in tables that run from ``low`` to ``high``.

    The last two axes hold the kinds and the points. Of several tables, the first has the chances.
    """
    # All the values of an ironed interval have the same tables, so a run is worked out once.
    both = np.stack([low, high]).reshape(-1, low.shape[-1])
    is_new = np.append(True, (both[:, 1:] != both[:, :-1]).any(axis=0))
    means = _by_gauss(function, rivals, low[..., is_new], high[..., is_new])
    return np.asarray(means[np.cumsum(is_new) - 1])


def _by_gauss(function: Function, rivals: int, low: Floats, high: Floats) -> Floats:
    """Gauss's rule is exact with half as many tags as the polynomial's degree.

    Where fewer than one rival is expected to tie, the polynomial is nearly straight and far fewer
    tags do. There their number is doubled until the mean stays the same.
    """

    def with_tags(count: int, points: np.ndarray) -> Floats:
        tags, weights = _tags(count)
        start, end = low[..., points, None], high[..., points, None]
        by_tag = function((start + (end - start) * tags).reshape(*low.shape[:-1], -1))
        return np.asarray(by_tag.reshape(-1, count) @ weights)

    enough = rivals // 2 + 1
    chance_to_tie = (high - low).reshape(-1, *low.shape[-2:])[0].max(axis=0)
    means, settled = np.full(low.shape[-1], np.nan), np.zeros(low.shape[-1], dtype=bool)
    count = 2
    while 2 * count < enough and (trying := ~settled & (rivals * chance_to_tie < 1)).any():
        better = with_tags(count, trying)
        settled[trying] = np.abs(better - means[trying]) <= 1e-11 * better + 1e-300
        means[trying] = better
        count *= 2
    if not settled.all():
        means[~settled] = with_tags(enough, ~settled)
    return means


@cache
def _tags(count: int) -> tuple[Floats, Floats]:
    tags, weights = roots_sh_legendre(count)
    return tags, weights
