"""A fixed set of weighted profiles, on which a rule works out expectations."""

import math

import numpy as np

from auctions.market import Market
from distributions import Distribution
from distributions.checks import Floats

#: The rarest values that the profiles look for.
_RAREST = 1e-9


def weighted_profiles(market: Market, most: int) -> tuple[Floats, Floats, bool]:
    """Profiles of values, weights that add up to 1, and whether these are all the profiles.

    Otherwise they are drawn, always the same. In half of them one bidder's value comes from far up
    her tail and the weight makes up for that, so that a rare huge value is not missed.
    """
    from scipy.stats import qmc

    if all(prior.is_finite for prior, _ in market.groups):
        sizes = [len(prior.atoms[0]) for prior in market.priors]
        if np.log(sizes).sum() <= math.log(most) + 1e-9:
            steps = np.arange(math.prod(sizes))[:, None] // np.cumprod([1, *sizes[:-1]]) % sizes
            values = np.column_stack(
                [prior.atoms[0][step] for prior, step in zip(market.priors, steps.T, strict=True)]
            )
            return values, market.by_column(Distribution.pmf, values).prod(axis=1), True
    above = 1 - qmc.LatinHypercube(market.n, rng=0).random(most)
    rare = np.arange(most // 2)
    above[rare, rare % market.n] = _RAREST ** ((rare + 0.5) / len(rare))
    tail_density = np.where(above >= _RAREST, -1 / (above * math.log(_RAREST)), 0)
    share = np.bincount(rare % market.n, minlength=market.n) / most
    weights = 1 / (1 - share.sum() + (tail_density * share).sum(axis=1))
    return market.by_column(Distribution.upper_quantile, above), weights / weights.sum(), False
