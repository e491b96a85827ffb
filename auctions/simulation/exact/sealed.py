"""Exact values of VCG and Myerson's auction on k identical items.

Bidders are ranked by a *score*: the value, or the ironed virtual value. The first bidder without a
place sets the price of all who have one. Revenue is summed over those price setters, and so has no
negative term. Welfare less the bidders' surplus would be the same, but can lose every digit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from auctions.foundation.arrays import Floats
from auctions.simulation.exact.kinds import Kind, has_place, over_tags, rival_counts
from auctions.simulation.exact.scores import Scores, VirtualScores
from distributions.integral import Integral, in_batches
from distributions.poisson_binomial import fewer_than, total_if_exactly


@dataclass(frozen=True)
class SealedAuction:
    """Each public method gives a mean for one bidder of a kind."""

    k: int
    kinds: Sequence[Kind]
    eager: bool
    virtual: bool

    def takes_part(self, her: Kind) -> float:
        return float(self._at_zero[her][1, 0, 0])

    def units(self, her: Kind) -> float:
        return her.mean(partial(self._wins, her), self._corners[her])

    def welfare(self, her: Kind) -> float:
        return her.welfare(partial(self._wins, her), self._corners[her])

    def surplus(self, her: Kind) -> float:
        """By Myerson's lemma she keeps ∫ x(v)·Pr[V > v] dv."""
        wins = partial(self._wins, her)
        if self._all_finite:  # both are steps
            knots = np.unique(np.concatenate([kind.knots for kind in self.kinds]))
            heights = in_batches(wins, np.nextafter(knots[:-1], np.inf)) * her.prior.sf(knots[:-1])
            return float(heights @ np.diff(knots))
        knots = np.append(her.knots, np.minimum(self._corners[her], her.knots[-1]))
        kept = Integral(lambda value: wins(value) * her.prior.sf(value), knots).total
        return kept + her.beyond(wins, her.knots[-1])

    def revenue(self, her: Kind) -> float:
        """What she pays when places are left over, and what others pay when she sets the price."""
        counts = rival_counts(self.kinds, her)
        taking = [np.array([self.takes_part(kind)]) for kind in self.kinds]
        spare = fewer_than(self.k, zip(counts, taking, strict=True), 1)[0]
        least = float(spare * self._at_zero[her][1, 1, 0])
        if sum(counts) < self.k:
            return least
        return least + her.mean(
            partial(self._sets, her), self._corners[her], guide=partial(self._place, her)
        )

    @property
    def _all_finite(self) -> bool:
        return all(kind.prior.is_finite for kind in self.kinds)

    @cached_property
    def _scores(self) -> dict[Kind, Scores]:
        return {kind: (VirtualScores if self.virtual else Scores)(kind) for kind in self.kinds}

    @cached_property
    def _at_zero(self) -> dict[Kind, Floats]:
        """`_against` for each kind at a score of 0: the threshold when places are left over."""
        return {
            kind: self._against(kind, np.zeros(1), True, np.array([scores.least_to_enter]))
            for kind, scores in self._scores.items()
        }

    @cached_property
    def _corners(self) -> dict[Kind, Floats]:
        """For each kind, the values at which her chance of a place jumps or bends."""
        if self._all_finite:  # then nothing is integrated
            return dict.fromkeys(self.kinds, np.empty(0))
        everyone = list(self._scores.values())
        return {kind: np.unique(scores.corners(everyone)) for kind, scores in self._scores.items()}

    def _against(self, kind: Kind, score: Floats, paying: bool, own_value: Floats | None) -> Floats:
        """For a bidder who must beat a score, and one who need only tie with it: the chance that
        she gets ahead, and if ``paying`` her mean payment with that score as the threshold.
        """
        low, high = self._scores[kind].thresholds(score, own_value)
        above = level_too = self._scores[kind].beats(score, high)
        if kind.prior.has_atoms or (low != high).any():
            level_too = kind.prior.sale_probability(low)
        top = np.append(above, level_too)
        rows = [kind.clearing(top) if self.eager else top]
        if paying:
            rows.append(kind.pays(np.append(high, low), top))
        return np.array(rows).reshape(len(rows), 2, -1).swapaxes(0, 1)

    def _rivals(self, her: Kind, value: Floats, paying: bool) -> tuple[Floats, Floats]:
        """Whether her score counts, and `_against` it with the kinds as the last axis but one."""
        score, tables = self._scores[her].of(value), []
        for kind in self.kinds:
            own_value = value if kind.prior is her.prior else None
            tables.append(self._against(kind, np.maximum(score, 0), paying, own_value))
        return np.where(score >= 0, 1.0, 0.0), np.stack(tables, axis=2)

    def _place(self, her: Kind, value: Floats) -> Floats:
        enters, (ahead, level_too) = self._rivals(her, value, False)
        return enters * has_place(self.k, self.kinds, her, ahead[0], level_too[0])

    def _wins(self, her: Kind, value: Floats) -> Floats:
        return self._place(her, value) * her.clears(value)

    def _sets(self, her: Kind, value: Floats) -> Floats:
        """What the others pay, counted where exactly k are ahead of her."""
        counts = rival_counts(self.kinds, her)
        enters, (ahead, level_too) = self._rivals(her, value, True)

        def paid(table: Floats) -> Floats:
            return total_if_exactly(self.k, zip(counts, table[0], strict=True), table[1])

        if self.eager:
            enters = enters * her.clears(value)
        return enters * over_tags(paid, sum(counts), ahead, level_too)
