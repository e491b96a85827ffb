"""One auction and the same with other reports: does anything go wrong?"""

from dataclasses import dataclass

import numpy as np

from auctions.analysis.findings import Counterexample
from auctions.draws import GivenDraws
from auctions.market import Market
from auctions.mechanisms import Mechanism
from auctions.mechanisms.outcome import overfull
from distributions.checks import Floats
from environments.checks import Ints

#: A gain below this share of the highest bid is taken for rounding.
ROUNDING = 1e-8


@dataclass(frozen=True)
class Case:
    """The true values in row 0 of ``reports``. In each other row one of the ``liars`` deviates."""

    reports: Floats
    liars: Ints
    samples: Floats | None
    order: tuple[int, ...] | str
    seed: int


class Examiner:
    def __init__(self, mechanism: Mechanism, market: Market) -> None:
        self.market, self.run = market, mechanism.prepare(market)
        self.charges = mechanism.charges
        self.samples_needed = mechanism.samples_needed(market.environment)

    def outcomes(self, case: Case) -> tuple[Floats, Floats]:
        reports, rows = case.reports, len(case.reports)
        draws = GivenDraws(
            self.market, reports[0], case.samples, self.samples_needed, case.order, case.seed
        )
        return self.run(draws.replay(np.zeros(rows, dtype=np.int64), reports)).tables(
            *reports.shape
        )

    def faults(self, case: Case) -> list[Counterexample]:
        """The clearest example of each kind of fault in this case."""
        wins, pays = self.outcomes(case)
        reports, truth, found = case.reports, case.reports[0], []
        rounding = ROUNDING * reports.max(axis=1).clip(truth.max())

        def note(
            fault: str, text: str, who: int | None, row: int, other: int | None = None
        ) -> None:
            samples = None if case.samples is None else tuple(map(tuple, case.samples.tolist()))
            bids = tuple(reports[row].tolist())
            others = None if other is None else tuple(reports[other].tolist())
            found.append(
                Counterexample(fault, text, who, bids, others, samples, case.order, case.seed)
            )

        if (bad := overfull(self.market.environment, wins)).any():
            row = int(bad.argmax())
            served = np.flatnonzero(wins[row]).tolist()
            note(
                "infeasible", f"the bidders {served} cannot be served like this together", None, row
            )
        loss = pays - wins * reports - rounding[:, None]
        if loss.max() > 0:
            row, who = divmod(int(loss.argmax()), len(truth))
            worth = wins[row, who] * reports[row, who]
            note(
                "loss",
                f"bidder {who} pays {pays[row, who]:g} for what is worth {worth:g} to her",
                who,
                row,
            )
        if len(case.liars) == 0:
            return found

        rows, liars = np.arange(1, len(reports)), case.liars
        more_won = wins[rows, liars] - wins[0, liars]
        backwards = -more_won * np.sign(reports[rows, liars] - truth[liars])
        if backwards.max() > 1e-9:
            row, who = int(backwards.argmax()) + 1, int(liars[backwards.argmax()])
            low, high = sorted((0, row), key=lambda row: reports[row, who])
            text = (
                f"bidder {who} wins {wins[low, who]:g} with a bid of {reports[low, who]:g}, "
                f"but {wins[high, who]:g} with a bid of {reports[high, who]:g}"
            )
            note("not monotone", text, who, 0, row)
        gain = more_won * truth[liars] - (pays[rows, liars] - pays[0, liars])
        if self.charges and (gain > rounding[rows]).any():
            best = int((gain - rounding[rows]).argmax())
            who = int(liars[best])
            text = (
                f"bidder {who}, with the value {truth[who]:g}, gains {gain[best]:g} "
                f"by bidding {reports[best + 1, who]:g}"
            )
            note("profitable misreport", text, who, 0, best + 1)
        return found
