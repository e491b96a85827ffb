"""Run the benchmarks and print their tables as Markdown."""

import os
import platform
import re
import sys
from pathlib import Path

from benchmarks import exact, exchange, first_runs, growth, logs, process, scripts

PARTS = {
    "first-runs": first_runs,
    "scripts": scripts,
    "exchange": exchange,
    "exact": exact,
    "growth": growth,
    "process": process,
    "logs": logs,
}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return named[1] if named else platform.processor()


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"unknown part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or PARTS:
        header = PARTS[name].HEADER
        print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
        for row in PARTS[name].rows():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
