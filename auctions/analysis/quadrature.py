"""The area under a function that never falls, right at its jumps.

Where the function is equal at both ends of a piece it is flat, and the area is exact. Elsewhere the
piece is sampled at Chebyshev points. If a polynomial fits those, its integral is taken; if not, the
piece is cut at them. A jump is so hemmed in ever more closely, which is a threshold search.
"""

import heapq
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from auctions.errors import InputError
from distributions.checks import Floats

MAX_CALLS = 2_000_000
_NODES = chebyshev.chebpts2(9)
_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, 8))
_MEANS = np.array([1, 0, -1 / 3, 0, -1 / 15, 0, -1 / 35, 0, -1 / 63])


class NotMonotoneError(InputError):
    """A higher bid wins less, so no payments make the rule truthful.

    ``bids`` are the lower and the higher bid that show it, and ``allocations`` what they win.
    """

    def __init__(
        self, bids: tuple[float, float], allocations: tuple[float, float], bidder: int | None = None
    ) -> None:
        who = "" if bidder is None else f" for bidder {bidder}"
        super().__init__(
            f"the rule is not monotone{who}: a bid of {bids[0]!r} wins {allocations[0]:.10g}, but "
            f"the higher bid of {bids[1]!r} wins only {allocations[1]:.10g}; no payments make "
            "that truthful",
            "rule",
        )
        self.bids, self.allocations, self.bidder = bids, allocations, bidder

    def __reduce__(self) -> tuple[object, ...]:
        return NotMonotoneError, (self.bids, self.allocations, self.bidder)


def require_rising(bids: Floats, heights: Floats, bidder: int | None) -> None:
    """Refuse the largest fall, if any is more than rounding."""
    fall = np.maximum.accumulate(heights) - heights
    high = int(fall.argmax())
    if fall[high] > 1e-12 * np.abs(heights).max():
        low = int(heights[:high].argmax())
        pair = [low, high]
        raise NotMonotoneError(tuple(bids[pair].tolist()), tuple(heights[pair].tolist()), bidder)


def areas(
    function: Callable[[float], float],
    knots: Floats,
    heights: Floats,
    tolerance: float,
    bidder: int | None,
) -> Floats:
    """The area between each two ``knots``, with errors that add up to at most ``tolerance``."""
    totals = np.zeros(len(knots) - 1)
    doubtful: list[tuple[float, int, int, float, Floats, Floats]] = []
    error, pieces = 0.0, 0

    def add(cell: int, low: float, high: float, bottom: float, top: float) -> None:
        nonlocal error, pieces
        width = high - low
        if top <= bottom or width <= 4 * np.spacing(high):
            totals[cell] += width * (bottom + top) / 2
            return
        points = np.concatenate([[low], low + width * (_NODES[1:-1] + 1) / 2, [high]])
        values = np.array([bottom, *map(function, points[1:-1].tolist()), top])
        require_rising(points, values, bidder)
        # Sums from below and from above bound the area for certain.
        below, above = np.diff(points) @ values[:-1], np.diff(points) @ values[1:]
        area, doubt = (below + above) / 2, (above - below) / 2
        fit = _COEFFICIENTS @ values
        if (misfit := 8 * width * np.abs(fit[-4:]).sum()) < doubt:
            area, doubt = width * (fit @ _MEANS), misfit
        error, pieces = error + doubt, pieces + 1
        heapq.heappush(doubtful, (-doubt, pieces, cell, area, points, values))

    for cell in range(len(totals)):
        add(cell, knots[cell], knots[cell + 1], heights[cell], heights[cell + 1])
    while doubtful and error > max(tolerance, 1e-13 * knots[-1] * heights[-1]):
        if 7 * pieces > MAX_CALLS:
            raise InputError(
                f"the error is still {error:.2g} after {MAX_CALLS:,} calls of the rule; "
                "raise the tolerance",
                "tolerance",
            )
        less, _, cell, _, points, values = heapq.heappop(doubtful)
        error += less
        for (low, bottom), (high, top) in pairwise(zip(points, values, strict=True)):
            add(cell, low, high, bottom, top)
    for _, _, cell, area, _, _ in doubtful:
        totals[cell] += area
    return totals
