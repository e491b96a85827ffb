"""Adding up the sales of a block: by trial, and by bidder."""

import numpy as np

from auctions.foundation.arrays import Floats, Ints
from auctions.foundation.kernels import kernel
from auctions.mechanisms.outcome import Sales
from auctions.simulation.moments import Moments

#: The series of each mechanism, by trial.
REVENUE, WELFARE, UNITS, ANY_SALE = range(4)
#: The series of each bidder. With n bidders, bidder i's payment is the series ``PAYMENT * n + i``.
WINS, PAYMENT, SURPLUS = range(3)


def by_trial(sales: Sales, values: Floats) -> Floats:
    """A row for each of the four series. ``ANY_SALE`` is right unless a lottery has two winners."""
    series = np.zeros((4, len(values)))
    _add_by_trial(*_arrays(sales), values, series)
    return series


def by_bidder(sales: Sales, values: Floats) -> Moments:
    trials, n = values.shape
    mean, scatter = np.zeros((3, n)), np.zeros((3, n))
    _add_by_bidder(*_arrays(sales), values, mean, scatter, np.full(n, trials))
    return Moments(trials, mean.reshape(-1), scatter.reshape(-1))


def _arrays(sales: Sales) -> tuple[Ints, Ints, Floats, Floats]:
    shares = np.empty(0) if sales.share is None else sales.share
    return sales.trial, sales.bidder, np.ascontiguousarray(sales.payment), shares


@kernel
def _add_by_trial(
    trial: Ints, bidder: Ints, payment: Floats, shares: Floats, values: Floats, series: Floats
) -> None:
    for sale in range(len(trial)):
        t, share = trial[sale], shares[sale] if len(shares) else 1.0
        series[REVENUE, t] += payment[sale]
        series[WELFARE, t] += share * values[t, bidder[sale]]
        series[UNITS, t] += share
        series[ANY_SALE, t] = 1.0 if series[UNITS, t] > 1 else series[UNITS, t]


@kernel
def _add_by_bidder(
    trial: Ints,
    bidder: Ints,
    payment: Floats,
    shares: Floats,
    values: Floats,
    mean: Floats,
    scatter: Floats,
    absent: Ints,
) -> None:
    """``absent`` starts at the number of trials, and ends at those in which she has no sale."""
    for sale in range(len(trial)):
        b, share = bidder[sale], shares[sale] if len(shares) else 1.0
        mean[WINS, b] += share
        mean[PAYMENT, b] += payment[sale]
        mean[SURPLUS, b] += share * values[trial[sale], b] - payment[sale]
        absent[b] -= 1
    for series in range(3):
        for b in range(len(absent)):
            mean[series, b] /= len(values)
            scatter[series, b] = absent[b] * (mean[series, b] * mean[series, b])
    for sale in range(len(trial)):
        b, share = bidder[sale], shares[sale] if len(shares) else 1.0
        wins, pays = share - mean[WINS, b], payment[sale] - mean[PAYMENT, b]
        keeps = share * values[trial[sale], b] - payment[sale] - mean[SURPLUS, b]
        scatter[WINS, b] += wins * wins
        scatter[PAYMENT, b] += pays * pays
        scatter[SURPLUS, b] += keeps * keeps
