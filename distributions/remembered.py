"""A costly function of arrays, worked out only once at each point."""

import numpy as np

from auctions.foundation.arrays import Floats
from distributions.integral import Function

#: A table that fills up is of a function whose points seldom recur, and is no longer used.
MAX_POINTS = 20_000


class Remembered:
    """The ``function`` of flat arrays, with a sorted table of the answers that it has given."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self._table = np.full((2, 1), np.nan)  # NaN sorts last, and equals no point

    def __call__(self, points: Floats) -> Floats:
        table = self._table
        if table.shape[1] > MAX_POINTS:
            return self.function(points)
        nearest, answers = table[:, table[0].searchsorted(points)]
        if (new := nearest != points).any():
            answers[new] = self.function(points[new])
            table = np.hstack([table, [points[new], answers[new]]])
            self._table = table[:, table[0].argsort()]
        return np.asarray(answers)
