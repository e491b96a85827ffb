"""Matroids: the environments in which greedy finds the best set."""

from functools import cached_property
from typing import Any

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.errors import ConstraintError
from environments.base import Environment, Tracker, Winners, everyone
from environments.bases.base import BestBasis
from environments.bases.scanned import ScannedBasis
from environments.keys import Keys, decreasing, key_of, pick


class Matroid(Environment):
    """A matroid. A subclass supplies `independent`, and gets all the rest.

    A matroid is a downward-closed family with the *exchange property*: if A and B are independent
    and B is larger, then some member of B that is not in A can be added to A. These are exactly the
    families in which the greedy algorithm always finds the best set: go from the highest weight
    down, and take each bidder who keeps the set independent.

    For speed a subclass may supply a `tracker` instead, and a faster ``_rivals``. `check_matroid`
    tests the axioms.

    Parameters
    ----------
    n
        The number of bidders.
    labels
        What each bidder is called; by default her number.

    Examples
    --------
    >>> class OneOddOneEven(Matroid):
    ...     def independent(self, bidders):
    ...         return len({bidder % 2 for bidder in bidders}) == len(bidders)
    >>> matroid = OneOddOneEven(4)
    >>> matroid.rank(), matroid.best_set([9, 2, 7, 4]).tolist()
    (2, [True, False, False, True])

    References
    ----------
    Edmonds (1971) [edmonds-1971]
    Oxley (2011) [oxley-2011]
    """

    kind = "matroid"

    def independent(self, bidders: frozenset[int]) -> bool:
        """Whether one set of bidders is independent."""
        if type(self).tracker is Matroid.tracker:
            raise TypeError(f"{type(self).__name__} must define independent() or tracker()")
        return bool(self.is_independent(bidders))

    def tracker(self, trials: int) -> Tracker:
        return _AskingTracker(self, trials)

    def rank(self, bidders: Any = None) -> Any:
        """The size of a largest independent subset of ``bidders``, by default of everyone.

        Examples
        --------
        >>> import auctions as au
        >>> triangle = au.GraphicMatroid([(0, 1), (1, 2), (2, 0)])
        >>> triangle.rank([0]), triangle.rank([0, 1]), triangle.rank()
        (1, 2, 2)
        """
        if bidders is None:
            return self._full_rank
        sets, single = self._checked_sets(bidders)
        ranks = self.tracker(len(sets)).scan(everyone(len(sets), self.n), sets, True).sum(axis=1)
        return int(ranks[0]) if single else ranks

    def span(self, bidders: Any) -> Mask:
        """As booleans, everyone who would add nothing to the rank of ``bidders``.

        The span of S is the set of all i with rank(S ∪ {i}) = rank(S). It is also called the
        closure.

        Examples
        --------
        Two sides of a triangle span the third.

        >>> import auctions as au
        >>> triangle = au.GraphicMatroid([(0, 1), (1, 2), (2, 0)])
        >>> triangle.span([0]).tolist(), triangle.span([0, 1]).tolist()
        ([True, False, False], [True, True, True])
        """
        sets, single = self._checked_sets(bidders)
        tracker = self.tracker(len(sets))
        order = everyone(len(sets), self.n)
        tracker.scan(order, sets, True)
        spanned = ~tracker.scan(order, ~sets, False)
        return np.asarray(spanned[0] if single else spanned)

    def restrict(self, bidders: Any) -> "Matroid":
        """The matroid on these bidders alone. They are numbered from 0, and keep their labels.

        Examples
        --------
        >>> import auctions as au
        >>> kept = au.UniformMatroid(n=5, k=2).restrict([1, 3, 4])
        >>> kept.labels, kept.rank()
        ((1, 3, 4), 2)
        """
        return Minor(self, self._checked_set(bidders), np.zeros(self.n, dtype=np.bool_))

    def contract(self, bidders: Any) -> "Matroid":
        """The matroid on the others, once as many as possible of these have been served.

        After contracting S, a set T has the rank rank(S ∪ T) − rank(S).

        Examples
        --------
        Once bidder 0 has one of three items, two are left for the others.

        >>> import auctions as au
        >>> rest = au.UniformMatroid(n=5, k=3).contract([0])
        >>> rest.labels, rest.rank()
        ((1, 2, 3, 4), 2)
        """
        served = self._checked_set(bidders)
        return Minor(self, ~served, served)

    def _checked_set(self, bidders: Any) -> Mask:
        masks, single = self._checked_sets(bidders)
        if not single:
            raise ConstraintError("give one set of bidders, not a batch", "bidders")
        return np.asarray(masks[0])

    @cached_property
    def loops(self) -> Mask:
        """As booleans, the bidders who can never be served."""
        return self.span([])

    @cached_property
    def _full_rank(self) -> int:
        return int(self.rank(np.ones(self.n, dtype=np.bool_)))

    def _best_set(self, weights: Keys) -> Mask:
        return self.tracker(len(weights)).greedy(decreasing(weights), weights.real >= 0)

    def _solve(self, weights: Keys, everybody: bool) -> tuple[Mask, Keys]:
        best, rivals = self._rivals(decreasing(weights), weights.real >= 0, everybody)
        return best, np.where(self.loops, np.inf, key_of(weights, rivals))

    def winners(self, weights: Keys) -> Winners:
        best, rivals = self._rivals(decreasing(weights), weights.real >= 0, False)
        entry = np.flatnonzero(best)
        trial = entry // self.n
        rival = rivals.take(entry)
        threshold = np.where(rival < 0, 0.0, weights.take(trial * self.n + rival))
        return Winners(trial, entry - trial * self.n, threshold)

    def best_basis(self, weights: Keys) -> BestBasis:
        """The best sets of a trusted batch, whose weights can then be changed one at a time."""
        return ScannedBasis(weights, self.best_sets(weights), self.loops, self.tracker)

    def _rivals(self, order: Ints, eligible: Mask, everybody: bool) -> tuple[Mask, Ints]:
        """Greedy's choice, and for each bidder the one whose weight is her threshold, or -1.

        A winner's rival is the loser who would replace her. A loser's is the winner whose
        addition first spans her; those are needed only for ``everybody``.
        """
        trials = len(order)
        rows = np.arange(trials)
        bidders = everyone(trials, self.n)
        best = self.tracker(trials).greedy(order, eligible)
        rivals = np.full(best.shape, -1)
        # Each trial's winners come first here, from the highest down.
        ranked = np.argsort(~np.take_along_axis(best, order, axis=1), axis=1, kind="stable")
        ranked = np.take_along_axis(order, ranked, axis=1)
        growing = self.tracker(trials)
        unspanned = ~best
        for step in range(best.sum(axis=1).max(initial=0)):
            winner = ranked[:, step]
            has_winner = pick(best, winner)  # false in trials whose winners have run out
            without_her = eligible.copy()
            without_her[rows, winner] = False
            newcomer = self.tracker(trials).greedy(order, without_her) & ~best
            replaced = has_winner & newcomer.any(axis=1)
            rivals[rows[replaced], winner[replaced]] = newcomer.argmax(axis=1)[replaced]
            if everybody:
                growing.add(winner, has_winner)
                still = growing.scan(bidders, unspanned, False)
                just_spanned = unspanned & ~still & has_winner[:, None]
                rivals = np.where(just_spanned, winner[:, None], rivals)
                unspanned = still
        return best, rivals


class _AskingTracker(Tracker):
    """Asks the matroid's own independence test, one set at a time."""

    in_matroid = True

    def __init__(self, matroid: Matroid, trials: int) -> None:
        self.matroid = matroid
        self.sets: list[frozenset[int]] = [frozenset()] * trials

    def scan(self, bidders: Ints, wanted: Mask, commit: bool) -> Mask:
        fits = np.zeros(wanted.shape, dtype=np.bool_)
        for trial, step in np.argwhere(wanted).tolist():
            larger = self.sets[trial] | {int(bidders[trial, step])}
            if self.matroid.independent(larger):
                fits[trial, step] = True
                if commit:
                    self.sets[trial] = larger
        return fits


class Minor(Matroid):
    """What is left of a matroid on the ``kept`` bidders, after contracting the ``served``."""

    def __init__(self, matroid: Matroid, kept: Mask, served: Mask) -> None:
        bidders = np.flatnonzero(kept)
        if bidders.size == 0:
            raise ConstraintError("that leaves no bidders; keep at least one", "bidders")
        super().__init__(len(bidders), [matroid.labels[bidder] for bidder in bidders.tolist()])
        self._undirected = matroid._undirected
        contracted = np.flatnonzero(served)
        if isinstance(matroid, Minor):  # one minor of the first matroid, however many are taken
            bidders = matroid.bidders[bidders]
            contracted = np.concatenate([matroid.contracted, matroid.bidders[contracted]])
            matroid = matroid.whole
        self.whole: Matroid = matroid
        self.bidders: Ints = bidders
        order = contracted[None]
        fits = matroid.tracker(1).scan(order, np.ones(order.shape, dtype=np.bool_), True)
        self.contracted: Ints = contracted[fits[0]]

    def built_from(self) -> tuple[Environment, ...]:
        return (self.whole,)

    @property
    def width(self) -> int:
        return self.whole.width

    def tracker(self, trials: int) -> Tracker:
        return _MinorTracker(self, trials)


class _MinorTracker(Tracker):
    in_matroid = True

    def __init__(self, minor: Minor, trials: int) -> None:
        self.bidders = minor.bidders
        self.whole = minor.whole.tracker(trials)
        contracted = np.tile(minor.contracted, (trials, 1))
        self.whole.scan(contracted, np.ones(contracted.shape, dtype=np.bool_), True)

    def scan(self, bidders: Ints, wanted: Mask, commit: bool) -> Mask:
        return self.whole.scan(self.bidders[bidders], wanted, commit)
