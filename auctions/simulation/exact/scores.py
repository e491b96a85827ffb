"""What bidders are ranked by: the value, or the ironed virtual value."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from auctions.foundation.arrays import Floats
from auctions.simulation.exact.kinds import Kind


class Scores:
    """Those of one kind of bidder in VCG, which are her values."""

    def __init__(self, kind: Kind) -> None:
        self.kind, self.prior = kind, kind.prior

    @property
    def least_to_enter(self) -> float:
        """The value at which her score reaches 0."""
        return 0.0

    def of(self, value: Floats) -> Floats:
        return value

    def thresholds(self, score: Floats, own_value: Floats | None = None) -> tuple[Floats, Floats]:
        """Where her score first reaches this one, and where it passes it.

        ``own_value`` is a value of hers that has this score, if one is known.
        """
        return score, score

    def beats(self, score: Floats, high: Floats) -> Floats:
        """The chance that her score is above this one, which it passes at the value ``high``."""
        return np.asarray(self.prior.sf(high))

    def corners(self, kinds: Sequence[Self]) -> Floats:
        """Her values at which the chance to beat one of these kinds jumps or bends."""
        return np.concatenate([other.kind.corners for other in kinds])


class VirtualScores(Scores):
    """Those of one kind of bidder in Myerson's auction."""

    @property
    def least_to_enter(self) -> float:
        return self.prior.monopoly_price

    def of(self, value: Floats) -> Floats:
        return np.asarray(self.prior.ironed_virtual_value(value))

    def thresholds(self, score: Floats, own_value: Floats | None = None) -> tuple[Floats, Floats]:
        if own_value is None or self.prior.has_atoms:
            return self._inverses(score)
        # Outside the ironed intervals no other value has the same score, so no root is needed.
        low, high = np.array([own_value, own_value])
        if (pooled := np.isin(score, self._intervals[2])).any():
            low[pooled], high[pooled] = self._inverses(score[pooled])
        return low, high

    def beats(self, score: Floats, high: Floats) -> Floats:
        above = super().beats(score, high)
        if not self.prior.has_atoms:
            return above
        return np.asarray(above + self.prior.pmf(high) * (self.of(high) > score))

    def corners(self, kinds: Sequence[Self]) -> Floats:
        alike = [other for other in kinds if other.prior is self.prior]
        values = [super().corners(alike), *self._intervals[:2], [self.least_to_enter]]
        if others := [other for other in kinds if other.prior is not self.prior]:
            levels = np.unique(np.concatenate([other.corner_scores for other in others]))
            levels = levels[(levels > 0) & (levels <= self.of(self.kind.knots[-1:]))]
            values.append(self.prior.inverse_ironed_virtual_value(levels))
        return np.concatenate(values)

    @cached_property
    def corner_scores(self) -> Floats:
        """Her scores on both sides of her corners, and those of her ironed intervals."""
        beside = np.append(self.kind.corners, np.nextafter(self.kind.corners, 0))
        return np.union1d(self.of(beside), self._intervals[2])

    @cached_property
    def _intervals(self) -> Floats:
        """Three rows: the low ends of her ironed intervals, the high ends, and the scores."""
        rows = [(each.low, each.high, each.virtual_value) for each in self.prior.ironed_intervals]
        return np.reshape(rows, (-1, 3)).T

    def _inverses(self, score: Floats) -> tuple[Floats, Floats]:
        low = self.prior.inverse_ironed_virtual_value(score)
        if self.prior.regular and not self.prior.has_atoms:
            return low, low
        return low, self.prior.inverse_ironed_virtual_value(score, strict=True)
