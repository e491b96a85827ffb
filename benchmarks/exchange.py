"""`sample-exchange` on 1,000 bidders, against the first release, which solves at each arrival."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.markets import GRAPHIC, LAMINAR, TRANSVERSAL
from benchmarks.release import ROOT, best_time, unpack_release
from benchmarks.timing import at_least, duration

HEADER = ("job", "baseline", "ours", "theirs", "ratio", "target", "met")
#: The trials in one block of such a market.
BLOCK = 131


def time_per_auction(source: Path, name: str, trials: int) -> float:
    setup = (
        "from benchmarks.markets import MARKETS; "
        f"market = auctions.Market(MARKETS[{name!r}](1000), auctions.Uniform())"
    )
    job = f"auctions.simulate(market, auctions.OPM('sample-exchange'), trials={trials})"
    return best_time(source, job, repeats=2, setup=setup) / trials


def rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        release = unpack_release(Path(folder))
        for name in (GRAPHIC, LAMINAR, TRANSVERSAL):
            # Ours also runs auctions that check for rare outcomes, which few trials would not hide.
            own = time_per_auction(ROOT, name, 16 * BLOCK)
            other = time_per_auction(release, name, BLOCK)
            times = duration(own), duration(other), *at_least(other / own, 20)
            yield [f"`sample-exchange`, {name}", "release 0.1.0", *times]
