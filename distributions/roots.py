"""Inverting increasing functions on whole arrays, exactly at jumps."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from auctions.foundation.arrays import Floats

Predicate = Callable[[Floats], NDArray[np.bool_]]


def first_true(holds: Predicate, low: Floats, high: Floats) -> Floats:
    """The least float in ``(low, high]`` at which ``holds`` turns true, or else ``high``.

    Non-negative floats are ordered as their bit patterns are, so bisecting the patterns ends on
    the very float where a step function jumps. SciPy's root finders stop only near it.
    """
    below = (np.asarray(low, dtype=np.float64) + 0.0).view(np.int64)  # + 0.0 turns -0.0 into 0.0
    above = (np.asarray(high, dtype=np.float64) + 0.0).view(np.int64)
    while (unsettled := above - below > 1).any():
        middle = below + (above - below) // 2
        true = holds(middle.view(np.float64))
        above = np.where(unsettled & true, middle, above)
        below = np.where(unsettled & ~true, middle, below)
    return above.view(np.float64)


def crossing(
    function: Callable[[Floats], Floats],
    target: Floats,
    bracket: tuple[Floats, Floats],
    heights: tuple[Floats, Floats],
    strict: bool,
) -> Floats:
    """Where an increasing function first reaches ``target``, or passes it if ``strict``.

    ``heights`` are its values at the ends of ``bracket``. Rounds of secant steps settle the smooth
    cases to 13 digits. Bisection settles the rest, in what the steps have left of the bracket.
    """
    search = _Search(function, np.greater if strict else np.greater_equal, target, bracket, heights)
    result, left = np.empty_like(target), np.arange(target.size)
    # The steps may near a root from one side only, or stall in noise. The last round's wider look
    # is too coarse to settle a root, but passes it, and so leaves bisection a narrow bracket.
    for reach in (1e-13, 1e-13, 1e-10):
        for _ in range(4):
            search.secant_step()
        settled = search.is_smooth_root(reach) & (reach == 1e-13)
        result[left] = search.x1
        left = left[~settled]
        search.keep(~settled)
        if not left.size:
            break
    result[left] = first_true(search.is_reached, search.low, search.high)
    return result


class _Search:
    """Roots that lie in ``(low, high]``, and the last two points tried for each."""

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        reaches: np.ufunc,
        target: Floats,
        bracket: tuple[Floats, Floats],
        heights: tuple[Floats, Floats],
    ) -> None:
        self.function, self.reaches, self.target = function, reaches, target
        self.low, self.high = bracket
        (self.x0, self.x1), (self.y0, self.y1) = bracket, heights

    def keep(self, which: NDArray[np.bool_]) -> None:
        self.target, self.low, self.high = self.target[which], self.low[which], self.high[which]
        self.x0, self.x1 = self.x0[which], self.x1[which]
        self.y0, self.y1 = self.y0[which], self.y1[which]

    def is_reached(self, x: Floats) -> NDArray[np.bool_]:
        return np.asarray(self.reaches(self.function(x), self.target))

    def _try(self, x: Floats) -> Floats:
        """The function at ``x``, which becomes an end of the bracket if it lies inside."""
        y = self.function(x)
        inside, reached = (self.low < x) & (x < self.high), self.reaches(y, self.target)
        self.low = np.where(inside & ~reached, x, self.low)
        self.high = np.where(inside & reached, x, self.high)
        return y

    def secant_step(self) -> None:
        step = (self.target - self.y1) * (self.x1 - self.x0) / (self.y1 - self.y0)
        guess = np.clip(self.x1 + np.where(np.isfinite(step), step, 0.0), self.low, self.high)
        self.x0, self.y0 = self.x1, self.y1
        self.x1, self.y1 = guess, self._try(guess)

    def is_smooth_root(self, reach: float) -> NDArray[np.bool_]:
        """Whether the function passes its target, with no jump, this near to the last point."""
        reached = self.reaches(self.y1, self.target)
        across = self._try(self.x1 * (1 + np.where(reached, -reach, reach)))
        passes = self.reaches(across, self.target) != reached
        return np.asarray(
            passes & (np.abs(across - self.y1) <= 1e-10 * (np.abs(self.y1) + self.x1))
        )
