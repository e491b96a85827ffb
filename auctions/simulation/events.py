"""How many trials each series rests on.

With deviations d from the mean, that is (Σd²)² / Σd⁴. It is about m where m trials differ by one
amount from all the others, and a third of the trials for a normal law.
"""

from dataclasses import dataclass

import numpy as np

from auctions.foundation.arrays import Floats, Ints
from auctions.foundation.kernels import kernel
from auctions.simulation.doubts import FEW
from auctions.simulation.lanes import deviations, sums_of_powers
from auctions.simulation.moments import Moments


@dataclass(frozen=True)
class Events:
    """Goes with the `Moments` of the same series."""

    #: Σd³ and Σd⁴ of each series, with d in units of √Σd², so that no power overflows.
    powers: Floats
    #: For each pair of series that may be compared, the trials in which the two differ. A block
    #: stops counting once they are no longer few.
    apart: Ints

    @classmethod
    def of(cls, series: Floats, moments: Moments, compared: Ints) -> "Events":
        """Each row of ``compared`` lists series that are compared with each other."""
        scales = _ratios(1.0, np.sqrt(moments.scatter.diagonal()))
        powers = sums_of_powers(deviations(series, moments.mean), scales)
        apart = np.zeros((*compared.shape, compared.shape[1]), np.int64)
        if compared.shape[1] > 1:
            _count_apart(series, compared, apart)
        return cls(powers, apart)

    def merged(self, own: Moments, other: "Events", others: Moments) -> "Events":
        count, shift = own.count + others.count, others.mean - own.mean
        between = shift * shift * (own.count * others.count / count)
        whole = own.scatter.diagonal() + others.scatter.diagonal() + between
        powers = _moved(self.powers, own.scatter, own.count, shift * (-others.count / count), whole)
        powers += _moved(
            other.powers, others.scatter, others.count, shift * (own.count / count), whole
        )
        return Events(powers, self.apart + other.apart)

    def behind(self, index: int) -> float:
        """The trials that carry the variance of this series, or 0 if it has none."""
        return float(1 / self.powers[1, index]) if self.powers[1, index] > 0 else 0.0


def _ratios(amounts: Floats | float, wholes: Floats) -> Floats:
    """0 for a series that never varies."""
    return np.divide(amounts, wholes, out=np.zeros(len(wholes)), where=wholes > 0)


def _moved(powers: Floats, scatter: Floats, count: int, offset: Floats, whole: Floats) -> Floats:
    """One side's part of the merged sums, by the binomial theorem.

    Its mean is ``offset`` above the common one, about which the scatter is ``whole``.
    """
    square, move = _ratios(scatter.diagonal(), whole), _ratios(offset, np.sqrt(whole))
    cube, moves = powers[0] * square * np.sqrt(square), count * move * move
    fourth = powers[1] * square * square + 4 * move * cube + move * move * (6 * square + moves)
    return np.array([cube + move * (3 * square + moves), fourth])


@kernel
def _count_apart(series: Floats, compared: Ints, apart: Ints) -> None:
    kinds, count = compared.shape
    for kind in range(kinds):
        for a in range(count):
            for b in range(a):
                x, y, differ = series[compared[kind, a]], series[compared[kind, b]], 0
                for trial in range(len(x)):
                    differ += abs(x[trial] - y[trial]) > 1e-13 * abs(x[trial])
                    if differ == FEW:
                        break
                apart[kind, a, b] = apart[kind, b, a] = differ
