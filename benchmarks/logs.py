"""`compare_reserves` from a file through all strategies, on large synthetic logs."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq

import auctions as au
from benchmarks.release import ROOT, best_time, unpack_release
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


def write_parquet(path: Path, millions: int) -> None:
    """The same kind of log, in row groups of a million bids."""
    rng = np.random.default_rng(0)
    names, wealth = pa.array([f"user{n}" for n in range(5000)]), rng.normal(2, 0.4, 5000)
    schema = pa.schema({"auction": pa.int64(), "bidder": pa.string(), "bid": pa.float64()})
    with pq.ParquetWriter(path, schema) as writer:
        for group in range(millions):
            bidder = rng.integers(5000, size=10**6)
            auction = 8_000_000_000 + 200_000 * group + np.sort(rng.integers(200_000, size=10**6))
            bid = rng.lognormal(wealth[bidder], 0.5).round(2)
            writer.write_table(pa.table([auction, names.take(bidder), bid], schema=schema))


def arrow_scan(path: Path) -> None:
    for _ in pyarrow.dataset.dataset(path).to_batches(columns=["auction", "bidder", "bid"]):
        pass


def peak_gigabytes(path: Path) -> float:
    return peak_megabytes(f"import auctions; auctions.compare_reserves({str(path)!r})") / 1000


def compared(own: float, other: float, target: float | None = None) -> list[str]:
    verdict = at_most(own / other, target) if target else [f"{own / other:.3g}× its time", "", ""]
    return [duration(own), duration(other), *verdict]


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        small, wide, large, huge, lines = (Path(folder, name) for name in "abcde")
        release = unpack_release(Path(folder, "release"))
        write_log(small, 10**6)
        write_log(wide, 10**6, wide=True)
        for path, columns in ((small, 3), (wide, 7)):
            job = f"auctions.compare_reserves({str(path)!r})"
            turns = [[best_time(source, job) for source in (ROOT, release)] for _ in range(2)]
            times = compared(*np.min(turns, axis=0), 1)
            yield [f"1,000,000 bids in CSV, {columns} columns", "release 0.1.0", *times]
        write_log(large, 10**7)
        times = fastest(*(partial(au.compare_reserves, p) for p in (large, small)), repeats=2)
        yield ["10,000,000 bids in CSV", "1,000,000 bids", *compared(*times, 15)]
        yield ["Its peak memory", "", "", "", f"{peak_gigabytes(large):.3g} GB", "", ""]
        pd.read_csv(small).to_json(lines, orient="records", lines=True)
        times = fastest(partial(au.read_log, lines), partial(au.read_log, small), repeats=2)
        yield ["Reading 1,000,000 bids in JSON Lines", "the same in CSV", *compared(*times)]
        write_parquet(huge, 100)
        times = fastest(partial(au.read_log, huge), partial(arrow_scan, huge))
        yield ["Reading 100,000,000 bids in Parquet", "Arrow's scan", *compared(*times, 3)]
        yield ["Its peak memory, to advice", "", "", "", *at_most(peak_gigabytes(huge), 2, " GB")]
