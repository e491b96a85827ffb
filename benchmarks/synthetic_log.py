"""A large synthetic log of bids, shaped like an ad exchange's."""

from pathlib import Path

import numpy as np
import pandas as pd


def write_log(path: Path, bids: int, bidders: int = 5000, per_auction: int = 5) -> None:
    rng = np.random.default_rng(0)
    bidder = rng.integers(bidders, size=bids)
    wealth = rng.normal(2, 0.4, bidders)
    auction = np.sort(rng.integers(bids // per_auction, size=bids))
    pd.DataFrame(
        {
            "auction": 8_000_000_000 + auction,
            "bidder": np.char.add("user", np.arange(bidders).astype(str))[bidder],
            "bid": rng.lognormal(wealth[bidder], 0.5).round(2),
        }
    ).to_csv(path, index=False)
