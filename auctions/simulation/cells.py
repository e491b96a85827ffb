"""Every prior as finitely many values, whose chances can be pushed into either tail.

A pushed bidder's chance of a still rarer value is below u with probability 1 / (1 − ln(u)/4).
"""

from dataclasses import dataclass

import numpy as np

from auctions.foundation.arrays import Floats, Ints
from auctions.market import Market
from auctions.simulation.styles import PUSHES
from distributions import Distribution

#: A prior with infinitely many values is cut into cells, out to a chance of 2⁻⁶⁰ in each tail.
_EDGES = np.concatenate([[0], 2.0 ** np.arange(-60, -4, 0.5), np.linspace(1 / 16, 1 / 2, 29)])
_MIDDLES, _WIDTHS = (_EDGES[1:] + _EDGES[:-1]) / 2, np.tile(np.diff(_EDGES), 2)
#: The rows of the table of cells: a chance under each law, then its running sum, then the values.
_PLAIN, _UP, _DOWN, _OUTLIER, _SUM, _VALUE, _BLUR = 0, 1, 2, 3, 4, 8, 9
#: No level is higher, so that it stays within its own law once that law's number is added.
_NEARLY_ONE = 1 - 2.0**-30


@dataclass(frozen=True)
class Cells:
    """The cells of all the priors, end to end."""

    table: Floats
    #: The running sums of the four laws of each prior, each raised by its number so that one search
    #: finds a cell in any of them. They go by law, and then as the cells do.
    sums: Floats
    #: By bidder: her prior's number, her share of the pushes and her share of the outliers.
    prior_of: Ints
    shares: Floats
    outliers: Floats

    @classmethod
    def of(cls, market: Market) -> "Cells":
        """Half of the pushes are shared evenly by all whose values vary, and half by reach."""
        tables = [_table(prior) for prior, _ in market.groups]
        prior_of = np.empty(market.n, np.int64)
        for number, (_, bidders) in enumerate(market.groups):
            prior_of[bidders] = number
        # Roughly how far from the others the rarer values lie.
        reach = np.array([max(t[_VALUE] @ (t[_UP] - t[_DOWN]), 0) for t in tables])
        variance = np.array([_variances(table).sum() for table in tables])
        if variance.any():
            variance /= variance[prior_of].sum()
        if reach.any():
            evenly = (reach > 0) / np.count_nonzero(reach[prior_of])
            reach = (reach / reach[prior_of].sum() + evenly) / 2
        table = np.hstack(tables)
        owner = np.repeat(np.arange(len(tables)), [own.shape[1] for own in tables])
        sums = table[_SUM:_VALUE] + owner + len(tables) * np.arange(_SUM)[:, None]
        return cls(table, sums.ravel(), prior_of, reach[prior_of], variance[prior_of])

    def draw(
        self, levels: Floats, coins: Floats, own: Floats, outlier: Ints
    ) -> tuple[Floats, Floats, Floats]:
        """Values at these ``levels`` of their laws, of which the ``coins`` choose the pushed.

        A push is a column: about how many bidders go up, and how many down. Each auction has its
        ``own``, and a bidder who is its ``outlier``, or −1. Returns the values, their plain levels,
        and the log of how much likelier each of the `PUSHES`, and an outlier, makes each auction.
        """
        up, down = _chances(self.shares, own[:, :, None])
        law = np.where(coins < up, _UP, np.where(coins < up + down, _DOWN, _PLAIN))
        law[np.arange(law.shape[1]) == outlier[:, None]] = _OUTLIER
        start = law * (self.prior_of.max() + 1) + self.prior_of
        entry = self.sums.searchsorted(np.minimum(start + levels, start + _NEARLY_ONE), "right")
        cell = entry - law * self.table.shape[1]
        # How much of its cell lies above the level.
        above = self.table[_SUM:_VALUE].take(entry) - levels
        rest = np.minimum(np.abs(above) / (self.table.take(entry) + 1e-300), 1)
        values = self.table[_VALUE].take(cell) + self.table[_BLUR].take(cell) * (1 - rest)
        plain = self.table[_SUM + _PLAIN].take(cell) - self.table[_PLAIN].take(cell) * rest
        as_outlier = (self._likelier(_OUTLIER, cell) * self.outliers).sum(axis=1)
        return values, plain, np.vstack([self._push_logs(cell), np.log(as_outlier + 1e-300)])

    def _likelier(self, law: int, cell: Ints) -> Floats:
        plain = np.maximum(self.table[_PLAIN].take(cell), 1e-200)
        return np.asarray(self.table[law].take(cell) / plain)

    def _push_logs(self, cell: Ints) -> Floats:
        """By push and auction. A cell that is drawn many times is worked out once."""
        bidder_in, place = np.full((2, self.table.shape[1]), -1, np.int32)
        bidder_in[cell] = np.arange(cell.shape[1])  # all who share a prior have the same share
        drawn = np.flatnonzero(bidder_in >= 0)
        place[drawn] = np.arange(len(drawn))
        up, down = _chances(self.shares[bidder_in[drawn], None], PUSHES)
        likelier = np.maximum(1 - up - down, 1e-100)
        likelier += up * self._likelier(_UP, drawn[:, None])
        likelier += down * self._likelier(_DOWN, drawn[:, None])
        return np.asarray(np.einsum("tbp->pt", np.log(likelier).take(place.take(cell), axis=0)))


def _chances(shares: Floats, pushes: Floats) -> tuple[Floats, Floats]:
    """The chances that a bidder with this share of a push goes up, and that she goes down."""
    up, down = pushes
    scale = shares / np.maximum(shares * (up + down), 1.0)
    return up * scale, down * scale


def _table(prior: Distribution) -> Floats:
    values, plain = prior.atoms if prior.is_finite else _cut(prior)
    table = np.zeros((_BLUR + 1, len(values)))
    table[:_OUTLIER], table[_VALUE] = (plain, _pushed(plain[::-1])[::-1], _pushed(plain)), values
    variances = _variances(table)
    table[_OUTLIER] = variances / variances.sum() if variances.any() else plain
    table[_SUM:_VALUE] = np.minimum(table[:_SUM].cumsum(axis=1), 1)
    table[_SUM:_VALUE, -1] = 1
    if not prior.has_atoms:  # a drawn value may lie this far above its cell's, so that none tie
        table[_BLUR, :-1] = 1e-6 * (values[1:] - values[:-1])
    return table


def _variances(table: Floats) -> Floats:
    """What each cell adds to its prior's variance."""
    deviations = table[_VALUE] - table[_VALUE] @ table[_PLAIN]
    return np.asarray(table[_PLAIN] * np.minimum(np.abs(deviations), 1e150) ** 2)


def _cut(prior: Distribution) -> tuple[Floats, Floats]:
    values = np.concatenate([prior.quantile(_MIDDLES), prior.upper_quantile(_MIDDLES)])
    possible = values < 1e150
    if not prior.has_atoms:  # a value that has been rounded to the end of the support is not
        possible &= (values != prior.support[0]) & (values != prior.support[1])
    if not possible.any():
        return np.array([prior.mean]), np.ones(1)
    distinct, cell = np.unique(values[possible], return_inverse=True)
    return distinct, np.bincount(cell, _WIDTHS[possible]) / _WIDTHS[possible].sum()


def _pushed(chances: Floats) -> Floats:
    """The chances after a push towards the first cell."""
    reached = 1 / (1 - np.log(np.cumsum(chances).clip(1e-300, 1)) / 4)
    reached[1:] -= reached[:-1].copy()
    return np.asarray(reached)
