"""Myerson's ironing, for any distribution.

Cut the values into cells. The slope of the revenue curve over a cell is the cell's mean virtual
value, and taking the curve's concave hull is the same as pooling neighbouring cells until those
means rise: isotonic regression, weighted by probability. Where a pool ends inside a continuous
stretch, the end is then moved to the exact point at which the hull touches the curve.

A rare atom, a thin gap or a small step in the density needs an interval narrower than a cell, so
the cells are cut finer wherever a drop in the virtual value is left outside every interval.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auctions.foundation.arrays import Floats
from distributions.law import Law
from distributions.roots import crossing, first_true
from distributions.verdict import drops, virtual_value_falls


@dataclass(frozen=True)
class IronedInterval:
    """Values from ``low`` up to, but not including, ``high`` share one ironed virtual value.

    The optimal auction treats all bids in the interval alike.

    Attributes
    ----------
    low, high
        The ends of the interval.
    virtual_value
        The slope of the revenue curve's chord between the two ends. Unless the interval spans a gap
        in a density, that is the mean virtual value in it.

    Examples
    --------
    The values 4 and 5 have the virtual values 3 and 0, and 4 is twice as likely.

    >>> import auctions as au
    >>> (interval,) = au.Discrete([4, 5, 10], [0.5, 0.25, 0.25]).ironed_intervals
    >>> interval.low, interval.high, round(interval.virtual_value, 9)
    (4.0, 10.0, 2.0)

    References
    ----------
    Myerson (1981) [myerson-1981]
    """

    low: float
    high: float
    virtual_value: float


def pool(virtual_values: Floats, masses: Floats) -> tuple[Floats, np.ndarray]:
    """Ironed virtual values of cells, and the index at which each pool starts (and the end)."""
    from scipy.optimize import isotonic_regression

    fit = isotonic_regression(virtual_values, weights=masses)
    return fit.x, fit.blocks


def snap_to_zero(virtual_values: Floats, values: Floats) -> Floats:
    """Undo rounding around 0, so that of two equally good prices the lower is always chosen."""
    return np.where(np.abs(virtual_values) <= 1e-13 * values, 0.0, virtual_values)


def _mass(low: Floats, high: Floats) -> Floats:
    """Pr[low ≤ V < high] between two `Ironing._points`, from whichever tail keeps more digits."""
    (_, under_low, sold_low), (_, under_high, sold_high) = low, high
    return np.asarray(np.where(sold_low < 0.5, sold_low - sold_high, under_high - under_low))


def _cell_masses(points: Floats) -> Floats:
    return _mass(points[:, :-1], points[:, 1:])


def _slope(low: Floats, high: Floats) -> Floats:
    """The slope of the revenue curve's chord between two `Ironing._points`."""
    (low_price, _, _), (high_price, _, sold_high) = low, high
    return np.asarray(low_price - (high_price - low_price) * sold_high / _mass(low, high))


class Ironing:
    """The ironed intervals of one distribution, and the ironed virtual value that they give.

    ``ironed`` is the function that `inverse` inverts: the prior's own ironed virtual value, which
    may be a closed form. Intervals are sought only if ``iron`` is true.
    """

    def __init__(self, prior: Law, ironed: Callable[[Floats], Floats], iron: bool) -> None:
        self.prior = prior
        self.ironed = ironed
        self.grid = prior._kept_grid
        self.lows = self.highs = self.levels = np.empty(0)
        if iron and self.grid.size > 1:
            self._find_intervals()

    def intervals(self) -> tuple[IronedInterval, ...]:
        rows = np.column_stack([self.lows, self.highs, self.levels])
        return tuple(IronedInterval(*row) for row in rows.tolist())

    def interval_start(self, v: Floats) -> Floats:
        """The low end of the ironed interval that holds ``v``, or else ``v``."""
        before, inside = self._locate(v)
        return np.where(inside, np.append(self.lows, 0.0)[before], v)

    def virtual_value(self, v: Floats) -> Floats:
        prior = self.prior
        low, high = prior.support
        before, inside = self._locate(v)
        floor = np.maximum(prior._floor(v), low)
        raw = prior._virtual_value(floor)
        if prior.has_atoms:
            raw = snap_to_zero(raw, floor)
        # Rounding must not let a value beside an interval cross that interval's level.
        lower = np.append(self.levels, -np.inf)[before]
        upper = np.append(self.levels, np.inf)[before + 1]
        ironed = np.where(inside, lower, np.fmin(np.fmax(raw, lower), upper))
        return np.where(v < low, -np.inf, np.where(v >= high, v, ironed))

    def inverse(self, t: Floats, strict: bool) -> Floats:
        values, heights = self._table
        top = self.prior.support[1]
        index = np.searchsorted(heights, t, side="right" if strict else "left")
        below, above = np.maximum(index - 1, 0), np.minimum(index, values.size - 1)
        result = values[above]
        smooth = np.nextafter(values[below], np.inf) < values[above]
        if smooth.any():
            below, above = below[smooth], above[smooth]
            result[smooth] = crossing(
                self.ironed,
                t[smooth],
                (values[below], values[above]),
                (heights[below], heights[above]),
                strict,
            )
        beyond = index == values.size
        result[beyond] = np.maximum(t[beyond], values[-1])
        far = beyond & (t < np.inf)
        if top == np.inf and far.any():
            result[far] = self._search_tail(t[far], values[-1], strict)
        return result

    def _search_tail(self, t: Floats, start: float, strict: bool) -> Floats:
        reaches = np.greater if strict else np.greater_equal

        def holds(v: Floats) -> np.ndarray:
            return reaches(self.ironed(v), t)

        high = np.maximum(t, start)
        while (short := ~holds(high) & (high < 1e300)).any():
            high = np.where(short, 2 * high, high)
        return first_true(holds, np.full_like(t, start), high)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """The ironed virtual value on the grid, and on both sides of every jump."""
        values = np.concatenate([self.grid, self.lows, self.highs[np.isfinite(self.highs)]])
        values = np.union1d(values, np.nextafter(values, -np.inf))
        values = values[values >= self.prior.support[0]]
        return values, np.fmax.accumulate(self.ironed(values))

    @cached_property
    def _irregular_values(self) -> Floats:
        """The values at which the virtual value is below an earlier one."""
        return virtual_value_falls(*self.prior._rents_on_grid, self.prior._is_finite)

    def _locate(self, v: Floats) -> tuple[np.ndarray, np.ndarray]:
        """The last interval that starts at or below ``v`` (or -1), and whether it holds ``v``."""
        before = np.searchsorted(self.lows, v, side="right") - 1
        return before, v < np.append(self.highs, -np.inf)[before]

    def _points(self, prices: Floats) -> Floats:
        """Three rows: the prices, and the chances of a value below each and of a sale at each."""
        prior = self.prior
        # Step back only from atoms: where a density is infinite, one float holds real probability.
        under = np.where(prior._log_pmf(prices) > -np.inf, np.nextafter(prices, -np.inf), prices)
        return np.array([prices, prior._cdf(under), prior._sale_probability(prices)])

    def _find_intervals(self) -> None:
        values, rents = self.prior._rents_on_grid
        tops, bottoms = drops(values, values - rents, values + rents, self.prior._is_finite)
        edges = self.grid
        spikes = np.empty(0)
        for _ in range(4):
            self._iron(edges, spikes)
            before, inside = self._locate(tops)
            missed = tops[~inside | (bottoms > np.append(self.highs, -np.inf)[before])]
            rough = np.append(np.setdiff1d(missed, spikes), self._loose_ends())
            if not rough.size:
                break
            edges = self._finer_around(edges, rough)
            spikes = np.union1d(spikes, missed)

    def _loose_ends(self) -> Floats:
        """The ends of intervals that stop short: the virtual value beside them is out of order."""
        slack = 1e-8 * (np.abs(self.levels) + self.highs)
        before = self.prior._virtual_value(np.nextafter(self.lows, -np.inf))
        after = self.prior._virtual_value(self.highs)
        loose = (before > self.levels + slack) | (after < self.levels - slack)
        return np.append(self.lows[loose], self.highs[loose])

    def _finer_around(self, grid: Floats, points: Floats) -> Floats:
        """``grid``, with cells that shrink towards each of ``points`` from both sides."""
        below = np.maximum(np.searchsorted(grid, points * (1 - 1e-12)) - 1, 0)
        above = np.minimum(np.searchsorted(grid, points * (1 + 1e-12), "right"), grid.size - 1)
        shares = np.append(4.0 ** -np.arange(1, 11), 0.0)[:, None]
        knots = np.concatenate([points + shares * (grid[end] - points) for end in (below, above)])
        # An edge in a gap would be a price that sells no more than the next possible value.
        return np.union1d(
            grid, knots[self.prior._log_pdf(knots.ravel()).reshape(knots.shape) > -np.inf]
        )

    def _iron(self, edges: Floats, spikes: Floats) -> None:
        """Pool the cells between ``edges``. A cell with one of ``spikes`` is ironed even alone."""
        points = self._points(edges)
        # A support may start far below any probability that a float can hold.
        points = points[:, np.argmax(_cell_masses(points) > 0) :]
        # A cell with no probability, or too little to measure, joins the cell below it.
        lefts, _, sold = points[:, :-1]
        measurable = _cell_masses(points) > 1e-9 * np.minimum(sold, 1 - sold + 1e-6)
        # The curve has corners at the breaks, and the hull often touches it exactly there.
        measurable |= np.isin(lefts, self.prior._breaks())
        measurable[0] = True
        points = points[:, np.append(measurable, True)]
        while points.shape[1] > 2 and (empty := ~(_cell_masses(points) > 0)).any():
            points = np.delete(points, np.maximum(np.flatnonzero(empty), 1), axis=1)
        edges = points[0]
        _, starts = pool(_slope(points[:, :-1], points[:, 1:]), _cell_masses(points))
        first, end = starts[:-1], starts[1:]
        # Keep the pools in which the virtual value truly falls; the others come from rounding.
        falls = self._irregular_values
        real = np.searchsorted(falls, edges[end]) > np.searchsorted(falls, edges[first], "right")
        spiked = np.searchsorted(spikes, edges[end]) > np.searchsorted(spikes, edges[first])
        kept = (real & (end - first > 1)) | spiked
        first, end = first[kept], end[kept]
        rough_low, rough_high = points[:, first], points[:, end]
        # Newton's method: each round doubles the number of right digits in the level.
        level = _slope(rough_low, rough_high)
        for _ in range(8):
            touching = self._touch(edges, np.append(first, end), np.tile(level, 2))
            ends = np.hsplit(self._points(touching), 2)
            usable = _mass(*ends) > 1e-3 * _mass(rough_low, rough_high)
            low_point, high_point = np.where(usable, ends, [rough_low, rough_high])
            low, high = low_point[0], high_point[0]
            previous, level = level, _slope(low_point, high_point)
            if (np.abs(level - previous) <= 1e-13 * (np.abs(level) + low)).all():
                break
        self.lows = low
        self.highs = np.minimum(high, np.append(low[1:], np.inf))
        self.levels = np.maximum.accumulate(snap_to_zero(level, low))

    def _touch(self, edges: Floats, near: np.ndarray, level: Floats) -> Floats:
        """Where, beside the edges ``near``, a line of slope ``level`` touches the revenue curve.

        That price maximises (price − level) · Pr[V ≥ price], which grows while φ < level.
        """
        prior = self.prior
        best: Floats = edges[near]
        if prior._is_finite:
            return best

        def profit(price: Floats) -> Floats:
            return (price - level) * prior._sale_probability(price)

        cells = np.append(np.maximum(near - 1, 0), np.minimum(near, edges.size - 2))
        left = edges[cells]
        levels = np.tile(level, 2)
        right = np.where(prior._virtual_value(left) < levels, edges[cells + 1], left)
        prices = first_true(lambda v: prior._virtual_value(v) >= levels, left, right)
        for price, limit in zip(prices.reshape(2, -1), right.reshape(2, -1), strict=True):
            better = profit(price) >= profit(best) - 1e-15 * np.abs(profit(best))
            best = np.where((price < limit) & better, price, best)
        return best
