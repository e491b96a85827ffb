"""Add a matroid and a rule from outside the package, then simulate and audit them."""

from dataclasses import dataclass

import numpy as np

import auctions as au


class Deadlines(au.Matroid):
    """Each bidder has a job that takes one day. A set is feasible if all can be done in time."""

    def __init__(self, deadlines: list[int]) -> None:
        super().__init__(len(deadlines))
        self.deadlines = deadlines

    def independent(self, bidders: frozenset[int]) -> bool:
        soonest_first = sorted(self.deadlines[bidder] for bidder in bidders)
        return all(day <= deadline for day, deadline in enumerate(soonest_first, start=1))


@au.register
@dataclass(frozen=True)
class ShareOfThreshold(au.PriceRule):
    """Offer each bidder who fits a share of what she would have to bid against the samples."""

    share: float = 0.5

    name = "share-of-threshold"
    environments = (au.Matroid,)
    serves = "any matroid"

    def seller(self, environment: au.Matroid, samples: au.Samples, coins: au.Coins) -> au.Seller:
        # samples[0] has a row for each trial. Its real part is the values, without their
        # tie-breaks.
        thresholds = environment.thresholds(samples[0].real)
        prices = np.where(environment.loops, np.inf, self.share * thresholds)
        return au.FixedPriceSeller(prices, environment.tracker(coins.trials))


if __name__ == "__main__":
    jobs = Deadlines([1, 1, 2, 2, 3])
    print("The jobs are", au.check_matroid(jobs))
    market = au.Market(jobs, au.Exponential(mean=10))
    mechanisms = [au.VCG(), au.SPM(au.FreeOrder()), au.OPM(ShareOfThreshold())]
    print(au.simulate(market, mechanisms, trials=5000))
    print(au.audit(market, mechanisms, profiles=20))
