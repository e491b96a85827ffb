"""Users' own priors, on which a shortcut that suits ours would lose probability."""

import numpy as np
import pytest
from scipy import special, stats

import auctions as au

from helpers import one_item, only


class Clipped(au.Distribution):
    """An exponential of mean 1, raised to ``low`` and cut to ``high``, with an atom at each."""

    has_atoms = True

    def __init__(self, low, high):
        self.low, self.high = low, high
        self.mean = low + np.exp(-low) - np.exp(-high)

    @property
    def support(self):
        return self.low, self.high

    def _log_sf(self, v):
        return np.select([v < self.low, v < self.high], [0.0, -v], -np.inf)

    def _cdf(self, v):
        return -np.expm1(self._log_sf(v))

    def _log_pdf(self, v):
        return np.where((v >= self.low) & (v < self.high), -v, -np.inf)

    def _log_pmf(self, v):
        masses = np.log(-np.expm1(-self.low)), -self.high
        return np.select([v == self.low, v == self.high], masses, -np.inf)

    def _quantile(self, p):
        return np.clip(-np.log1p(-p), self.low, self.high)

    def _upper_quantile(self, q):
        return np.clip(-np.log(q), self.low, self.high)


@pytest.mark.parametrize(("low", "high"), [(0.0, 2.0), (0.5, np.inf), (0.5, 2.0)])
def test_atoms_beside_a_density(low, high):
    prior = Clipped(low, high)
    lower = low + (np.exp(-2 * low) - np.exp(-2 * high)) / 2
    result = only(au.evaluate_exactly(one_item(2, prior), au.VCG()))
    found = result.revenue.mean, result.welfare.mean, result.units_sold.mean
    assert found == pytest.approx((lower, 2 * prior.mean - lower, 1), rel=1e-9)


class RareBump(stats.rv_continuous):
    """An exponential, but for one chance in a million of a value very near to 20."""

    def _pdf(self, x):
        return (1 - 1e-6) * np.exp(-x) + 1e-6 * stats.norm.pdf(x, 20, 0.01)

    def _cdf(self, x):
        return (1 - 1e-6) * -np.expm1(-x) + 1e-6 * special.ndtr((x - 20) / 0.01)

    def _stats(self):
        return 1 + 19e-6, None, None, None


def test_a_narrow_bump_far_in_the_tail():
    values = np.array([15, 18, 19.99, 20, 20.01, 20.02])
    tail = (1 - 1e-6) * np.exp(-values) + 1e-6 * stats.norm.sf(values, 20, 0.01)
    assert au.as_distribution(RareBump(a=0)()).sf(values) == pytest.approx(tail, abs=2e-15, rel=0)


def test_a_density_that_floats_cannot_tell_from_an_atom_is_refused():
    prior = au.Mixture([stats.beta(2, 0.3), au.Constant(1)])
    with pytest.raises(au.NoExactMethodError, match="do not add up"):
        au.evaluate_exactly(one_item(3, prior), au.VCG())
