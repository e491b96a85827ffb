"""The running integral of a bounded function that may jump.

SciPy's routines give one integral at a time, and can step over a jump without noticing.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from auctions.foundation.arrays import Floats
from auctions.foundation.errors import DistributionError

Function = Callable[[Floats], Floats]
#: Nodes from -1 to 1, and their weights.
Rule = tuple[Floats, Floats]

_TOLERANCE, _MAX_PANELS = 1e-12, 200_000
#: Among more panels than this, most are so narrow that short rules have every digit.
_MANY_PANELS = 1000
#: A function is given at most this many points at a time, which bounds the memory that it takes.
_BATCH = 8192


class TooRoughError(DistributionError):
    """A function has more jumps, or more noise, than panels can follow."""


@cache
def gauss(degree: int = 12) -> Rule:
    return legendre.leggauss(degree)


@cache
def lobatto(degree: int = 12, inset: float = 0.0) -> Rule:
    """A rule with nodes at both ends, so that no jump can hide outside the nodes.

    An ``inset`` draws them in a little, so that they do not see a jump on the very end.
    """
    polynomial = legendre.Legendre.basis(degree)
    nodes = np.concatenate([[-1.0], polynomial.deriv().roots().real, [1.0]])
    return nodes * (1 - inset), 2 / (degree * (degree + 1) * polynomial(nodes) ** 2)


def in_batches(function: Function, points: Floats) -> Floats:
    batches = np.split(points, range(_BATCH, points.size, _BATCH))
    return np.concatenate([function(batch) for batch in batches])


def on_panels(function: Function, left: Floats, right: Floats, *rules: Rule) -> Floats:
    """The integral over each panel, with a row for each rule."""
    nodes = np.concatenate([nodes for nodes, _ in rules])
    areas = np.zeros((len(rules), left.size))
    wide, step = np.flatnonzero(left != right), _BATCH // nodes.size
    for first in range(0, wide.size, step):
        panels = wide[first : first + step]
        start, end = left[panels, None], right[panels, None]
        half = (end - start) / 2
        # A node must not be rounded onto an end, where the function may jump.
        points = np.clip(start + half * (1 + nodes), *np.nextafter([start, end], [end, start]))
        heights = function(points.ravel()).reshape(points.shape)
        for row, (_, weights) in zip(areas, rules, strict=True):
            own, heights = np.hsplit(heights, [weights.size])
            row[panels] = half[:, 0] * (own @ weights)
    return areas


def _by_short_rules(function: Function, left: Floats, right: Floats) -> tuple[Floats, np.ndarray]:
    """The area of each panel from five points, and whether that gives all its digits."""
    area, check = on_panels(function, left, right, gauss(2), lobatto(2, inset=1e-8))
    return area, np.abs(area - check) <= 10 * _TOLERANCE * np.abs(area)


class Integral:
    """From the first of the ``knots`` to the last, to about ten digits.

    Panels are halved until two rules agree. A jump at a knot costs no halving. The tolerance is
    relative to the total plus ``besides``. With ``in_tails``, a far smaller part at either end
    keeps its digits too.
    """

    def __init__(
        self, function: Function, knots: Floats, in_tails: bool = False, besides: float = 0.0
    ) -> None:
        self.function = function
        knots = np.unique(knots)
        left, right = knots[:-1], knots[1:]
        sizes, settled = np.zeros(left.size), np.zeros(left.size, dtype=bool)
        if left.size > _MANY_PANELS:
            sizes, settled = _by_short_rules(function, left, right)
        starts, areas = [np.append(left[settled], knots[-1])], [np.append(sizes[settled], 0.0)]
        total = abs(besides) + np.abs(areas[0]).sum()
        left, right = left[~settled], right[~settled]
        while left.size:
            area, check = on_panels(function, left, right, gauss(), lobatto(inset=1e-11))
            allowed = _TOLERANCE * (total + np.abs(area).sum())
            if in_tails:
                if len(starts) == 1:
                    sizes[~settled] = np.abs(area) + np.abs(check)
                    sizes = np.abs(sizes)
                    nearer_end = np.minimum(np.cumsum(sizes), np.cumsum(sizes[::-1])[::-1])
                    nearer_end += abs(besides)
                cell = np.searchsorted(knots, left, side="right") - 1
                rounding = 16 * np.spacing(right) / (right - left) * np.abs(area)
                allowed = np.minimum(allowed, 1e-10 * nearer_end[cell] + rounding + 1e-300)
            split = np.abs(area - check) > allowed
            split &= right - left > 1e-14 * right
            starts.append(left[~split])
            areas.append(area[~split])
            total += np.abs(areas[-1]).sum()
            middle = (left + right)[split] / 2
            left, right = np.append(left[split], middle), np.append(middle, right[split])
            if left.size > _MAX_PANELS + knots.size:
                raise TooRoughError("the priors are too rough to integrate; simulate instead")
        order = np.argsort(np.concatenate(starts))
        #: The ends of the panels, which are narrow wherever the function changes quickly.
        self.edges = np.concatenate(starts)[order]
        panels = np.concatenate(areas)[order]
        self._before = np.append(0, np.cumsum(panels))
        self._after = np.cumsum(panels[::-1])[::-1]
        self.total = float(self._before[-1])

    def up_to(self, points: Floats) -> Floats:
        points = np.clip(points, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges, points, side="right") - 1
        (rest,) = on_panels(self.function, self.edges[panel], points, gauss())
        return np.asarray(self._before[panel] + rest)

    def onwards(self, points: Floats) -> Floats:
        """From each of the points to the last knot."""
        points = np.clip(points, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges, points)
        (rest,) = on_panels(self.function, points, self.edges[panel], gauss())
        return np.asarray(self._after[panel] + rest)
