"""Sums of products over the trials, which come out the same on every processor.

BLAS does not promise that. Here a sum runs in several *lanes*, each of which takes its terms in
order, so the compiler can add several at once and change nothing.
"""

import math

import numpy as np

from auctions.foundation.arrays import Floats
from auctions.foundation.kernels import kernel

_LANES = 128


def deviations(series: Floats, mean: Floats) -> Floats:
    """Of each series from its mean, as ``(series, rounds, lanes)`` with zeros at the end."""
    count, trials = series.shape
    lanes = min(trials, _LANES)
    padded = np.empty((count, math.ceil(trials / lanes) * lanes))
    np.subtract(series, mean[:, None], out=padded[:, :trials])
    padded[:, trials:] = 0
    return padded.reshape(count, -1, lanes)


def sums_of_products(deviations: Floats) -> Floats:
    """For each pair of series, the sum of the products of their deviations."""
    count, _, lanes = deviations.shape
    products = np.empty((count, count))
    for a in range(count):  # a row at a time, since the lanes of all pairs can take gigabytes
        sums = np.zeros((a + 1, lanes))
        _add_products(deviations[a], deviations[: a + 1], sums)
        products[a, : a + 1] = products[: a + 1, a] = sums.sum(axis=1)
    return products


def sums_of_powers(deviations: Floats, scales: Floats) -> Floats:
    """Two rows: for each series, the sums of its scaled deviations' third and fourth powers."""
    count, _, lanes = deviations.shape
    sums = np.zeros((2, count, lanes))
    _add_powers(deviations, scales, sums[0], sums[1])
    return np.asarray(sums.sum(axis=2))


@kernel
def _add_products(own: Floats, others: Floats, sums: Floats) -> None:
    count, rounds, lanes = others.shape
    for other in range(count):
        for turn in range(rounds):
            for lane in range(lanes):
                sums[other, lane] += own[turn, lane] * others[other, turn, lane]


@kernel
def _add_powers(deviations: Floats, scales: Floats, cubes: Floats, fourths: Floats) -> None:
    count, rounds, lanes = deviations.shape
    for row in range(count):
        scale = scales[row]
        for turn in range(rounds):
            for lane in range(lanes):
                d = deviations[row, turn, lane] * scale
                cubes[row, lane] += d * d * d
                fourths[row, lane] += d * d * d * d
