"""Do several files make one log? They may repeat each other, or each count its auctions from 1."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from auctions.foundation.arrays import Ints
from auctions.logs.evidence.doubt import VOUCH, Doubt, typed
from auctions.logs.evidence.ids import bids_rise
from auctions.logs.evidence.sample import ENOUGH, Sample, paired


def _repeats(keys: Ints) -> int:
    return len(keys) - len(np.unique(keys))


def ids_that_start_again(sample: Sample) -> Iterator[Doubt]:
    """If an auction's rows were spread over the files, some bidder would bid twice in one."""
    if sample.file is None:
        return
    named = sample.bidder >= 0
    again = _repeats(sample.entrant[named])
    in_one_file = _repeats(paired(sample.entrant, sample.file)[named])
    part = paired(sample.auction, sample.file)
    has_rivals = (np.bincount(part)[part] > 1).mean() > 0.7
    if (
        again >= 5 * ENOUGH
        and not in_one_file
        and has_rivals
        and not bids_rise(sample, sample.file)
    ):
        flags = " ".join(
            typed("--auction", key) for key in ("file", *(c.key for c in sample.roles["auction"]))
        )
        yield Doubt(
            sample.all_groups,
            "the ids seem to start again in each file: many bidders bid twice under one id, but "
            "never in one file, and not in rising order",
            f"pass {flags}; {VOUCH}",
            flags,
        )


def files_that_overlap(sample: Sample) -> Iterator[Doubt]:
    """A bid that comes twice sets its own price, unless its bidder is named."""
    if sample.file is None or any(sample.roles["bidder"]):
        return
    bid = paired(sample.auction, pd.factorize(sample.amount)[0])
    in_one_file = _repeats(paired(bid, sample.file))
    across = _repeats(bid) - in_one_file
    # Equal bids that come by chance are as likely for two rivals in one file as in two.
    pairs = [
        (n * (n - 1.0)).sum()
        for n in map(np.bincount, (sample.auction, paired(sample.auction, sample.file)))
    ]
    by_chance = (in_one_file + 3) * (pairs[0] - pairs[1]) / max(pairs[1], 1)
    if across >= ENOUGH and across > 3 * by_chance:
        yield Doubt(
            sample.all_groups,
            f"the files seem to overlap: {across:,} bids come again in another file, with the same "
            "auction and amount, and would compete with themselves",
            f"give each bid once, or name the bidders with --bidder; {VOUCH}",
        )
