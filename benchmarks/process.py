"""Start-up time and memory, each in a new process."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import at_most, fastest, peak_megabytes

HEADER = ("job", "measured", "target", "met")
EXAMPLES = Path(__file__).parent.parent / "examples"


def command(*arguments: object, **variables: str) -> float:
    began = time.perf_counter()
    line = [sys.executable, "-m", "auctions", *map(str, arguments)]
    subprocess.run(line, check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - began


def rows() -> Iterator[list[str]]:
    yield ["`auctions --help`", *at_most(fastest(lambda: command("--help"))[0], 0.5, " s")]
    for arguments in (
        ("simulate", "reserves.toml"),
        ("simulate", "seats.toml"),
        ("reserves", "synthetic_bids.csv", "--by", "item"),
    ):
        with tempfile.TemporaryDirectory() as cache:
            line = arguments[0], EXAMPLES / arguments[1], *arguments[2:]
            cold, warm = (command(*line, NUMBA_CACHE_DIR=cache) for _ in range(2))
        name = f"`auctions {' '.join(arguments)}`: first run, and later ones"
        yield [name, f"{cold:.1f} s, {warm:.1f} s", "", ""]
    peak = peak_megabytes(
        "import auctions as au\n"
        "market = au.Market(au.UniformMatroid(10, 1), au.Uniform())\n"
        "au.simulate(market, [au.VCG(), au.OPM(reserve=au.SampleReserve())], trials=10**8)"
    )
    yield ["Peak memory of 100 million trials", *at_most(peak, 500, " MB")]
