"""`compare_reserves` from a file through all strategies, on large synthetic logs."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import auctions as au
from benchmarks.timing import at_most, duration, fastest, peak_megabytes

HEADER = ("job", "baseline", "ours", "theirs", "ratio", "target", "met")


def write_log(path: Path, bids: int, wide: bool = False) -> None:
    """5,000 bidders, five bids an auction. A ``wide`` log has the columns of a typical export."""
    rng = np.random.default_rng(0)
    bidder, wealth = rng.integers(5000, size=bids), rng.normal(2, 0.4, 5000)
    auction = np.sort(rng.integers(bids // 5, size=bids))
    log = pd.DataFrame(
        {
            "auction": 8_000_000_000 + auction,
            "bidder": np.char.add("user", np.arange(5000).astype(str))[bidder],
            "bid": rng.lognormal(wealth[bidder], 0.5).round(2),
        }
    )
    if wide:
        log["placed"] = np.datetime64("2025-01-01") + np.arange(bids).astype("timedelta64[s]")
        log["rating"], log["page"] = bidder % 997, np.char.add("/lots/", auction.astype(str))
        log["device"] = np.array(["phone", "desktop", "tablet"])[bidder % 3]
    log.to_csv(path, index=False)


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        small, wide, large = (Path(folder, f"{name}.csv") for name in "abc")
        write_log(small, 10**6)
        write_log(wide, 10**6, wide=True)
        for path, columns in ((small, 3), (wide, 7)):
            own, other = fastest(partial(au.compare_reserves, path), partial(pd.read_csv, path))
            times = [duration(own), duration(other), *at_most(own / other, 5)]
            yield [f"1,000,000 bids, {columns} columns", "`pandas.read_csv`", *times]
        write_log(large, 10**7)
        own, other = fastest(*(partial(au.compare_reserves, p) for p in (large, small)), repeats=2)
        times = [duration(own), duration(other), *at_most(own / other, 12)]
        yield ["10,000,000 bids", "1,000,000 bids", *times]
        peak = peak_megabytes(f"import auctions; auctions.compare_reserves({str(large)!r})")
        yield ["Peak memory of 10,000,000 bids", "", "", "", *at_most(peak / 1000, 2, " GB")]
