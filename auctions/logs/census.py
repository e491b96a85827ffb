"""What is known of a whole log of which only a sample was kept, and what the user is told."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Floats
from auctions.tables.cells import count
from auctions.tables.hashing import Hashes
from auctions.tables.problems import Omitted

#: A sample whose mean is off by more standard errors than this is not to be trusted.
_UNTYPICAL = 3.5


@dataclass(frozen=True)
class Census:
    rows: int
    omitted: Omitted
    #: The number of auctions of each group that has lost some.
    auctions: Mapping[str, int]
    is_exact: bool
    cautions: list[str]
    #: Whether each group had a cap of its own, or all were sampled as the one group "all".
    by_group: bool

    def _as_sampled(self, used: Mapping[str, int]) -> Mapping[str, int]:
        return used if self.by_group else {"all": sum(used.values())}

    def summary(self, used: Mapping[str, int]) -> dict[str, Any]:
        """``used`` is the number of each group's auctions that the sample holds."""
        used = self._as_sampled(used)
        auctions = sum(self.auctions.get(name, own) for name, own in used.items())
        return {"auctions": auctions, "used": sum(used.values()), "is_exact": self.is_exact}

    def notes(self, used: Mapping[str, int]) -> list[str]:
        said = f"Used {described(self.summary(used))}"
        if not self.auctions:
            return [f"{said}."]
        whole = len(self._as_sampled(used).keys() - self.auctions.keys())
        groups = f", and all those of {count(whole, 'small group')}" if whole else ""
        return [
            f"{said}: a random sample of whole auctions{groups}. Every figure, count and interval "
            "is of that sample; a larger --sample narrows the intervals.",
            *self.cautions,
        ]


def described(summary: Mapping[str, Any]) -> str:
    """Such as "500 of the log's 12,000 auctions"."""
    if summary["used"] == summary["auctions"]:
        return f"all of the log's {count(summary['used'], 'auction')}"
    about = "" if summary["is_exact"] else "about "
    return f"{summary['used']:,} of the log's {about}{summary['auctions']:,} auctions"


def untypical(
    kept: Mapping[str, tuple[Hashes, Floats]],
    auctions: Mapping[str, int],
    amounts: Mapping[str, float],
) -> list[str]:
    """A sample that misses rare, very large auctions has intervals that are too narrow.

    The pass has seen every bid, so it can tell: the sample's bids then add up to too little.
    """
    found = []
    for name in sorted(auctions):
        hashes, by_row = kept[name]
        sums = np.bincount(pd.factorize(hashes)[0], by_row)
        own, whole = float(sums.mean()), amounts[name] / auctions[name]
        error = float(sums.std()) / math.sqrt(len(sums))
        if abs(own - whole) > max(_UNTYPICAL * error, 0.01 * whole):
            found.append((name, own, whole))
    if not found:
        return []
    name, own, whole = found[0]
    where = "" if len(kept) == 1 else f" of {name!r}"
    where += f" (and of {count(len(found) - 1, 'other group')})" if found[1:] else ""
    return [
        f"The sample{where} is not typical: an auction's amounts add up to {own:,.4g} on average, "
        f"and to {whole:,.4g} in the whole log. Rare large ones may decide the result, and the "
        "intervals do not show them. Raise --sample, or look for bids that are wrong."
    ]
