"""Do the arms have the sizes that were planned? If not, auctions are missing from the log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from auctions.advice.experiment.record import ArmResult
from auctions.foundation.arrays import Floats
from auctions.foundation.errors import InputError
from auctions.foundation.validation import real
from auctions.logs.census import Census
from auctions.logs.evidence.doubt import Doubt
from auctions.tables.cells import text_of

#: Sizes of arms that are less likely than this by chance mean that auctions are missing.
SUSPICIOUS = 0.001
#: With fewer sampled auctions in a cluster, a sample hides that clusters differ in size.
_SMALL_CLUSTER = 30


@dataclass(frozen=True)
class Balance:
    """How many units each arm has, its planned share, and the chi-square test of the two."""

    sizes: list[int]
    shares: Floats
    p_value: float

    @classmethod
    def of(
        cls, arms: Sequence[ArmResult], split: Mapping[Any, float] | None, whole: Census | None
    ) -> "Balance":
        """A few missing auctions can make a winner. So the ``whole`` log counts, if given."""
        shares = np.ones(len(arms))
        if split is not None:
            planned = {text_of(name): real("split", share, 1e-9) for name, share in split.items()}
            if set(planned) != {arm.name for arm in arms}:
                names = ", ".join(repr(arm.name) for arm in arms)
                raise InputError(f"--split needs a share for each of the arms {names}", "split")
            shares = np.array([planned[arm.name] for arm in arms])
        sizes = [arm.clusters for arm in arms]
        counted = np.array(sizes, dtype=np.float64)
        if whole is not None:
            sizes = [whole.auctions.get(arm.name, arm.auctions) for arm in arms]
            counted = whole.share_counted * np.array(sizes)
        shares = shares / shares.sum()
        return cls(sizes, shares, float(stats.chisquare(counted, counted.sum() * shares).pvalue))


def hidden_by_the_sample(
    arms: Sequence[ArmResult], whole: Balance, winners: list[str]
) -> list[Doubt]:
    """Small clusters differ in size by chance, so ask whether the shortfall explains the gain."""
    if whole.p_value >= SUSPICIOUS:
        return []
    control, rates = arms[0], np.array(whole.sizes) / whole.shares
    for arm, size, rate in zip(arms, whole.sizes, rates, strict=True):
        if arm.name not in winners or arm.auctions >= _SMALL_CLUSTER * arm.clusters:
            continue
        if arm.lift and abs(1 - rate / rates[0]) * abs(control.payoff) > arm.lift.interval[0]:
            evidence = (
                f"the whole log has {size:,} auctions in {arm.name!r} and {whole.sizes[0]:,} in "
                f"{control.name!r}, which would explain the gain if unsold ones are missing"
            )
            return [Doubt(frozenset(), evidence, "a larger --sample can tell")]
    return []
