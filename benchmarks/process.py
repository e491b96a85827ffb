"""Start-up time and memory, each in a new process."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.timing import at_most, fastest, peak_megabytes

HEADER = ("job", "measured", "target", "met")


def show_help() -> None:
    subprocess.run([sys.executable, "-m", "auctions", "--help"], check=True, capture_output=True)


def rows() -> Iterator[list[str]]:
    yield ["`auctions --help`", *at_most(fastest(show_help)[0], 0.5, " s")]
    peak = peak_megabytes(
        "import auctions as au\n"
        "market = au.Market(au.UniformMatroid(10, 1), au.Uniform())\n"
        "au.simulate(market, [au.VCG(), au.OPM(reserve=au.SampleReserve())], trials=10**8)"
    )
    yield ["Peak memory of 100 million trials", *at_most(peak, 500, " MB")]
