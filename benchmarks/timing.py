"""Timing two things fairly."""

import subprocess
import sys
import time
from collections.abc import Callable


def fastest(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each job's best time in seconds. They warm up once, and then take turns."""
    times = [[_seconds(job) for job in jobs] for _ in range(repeats + 1)]
    return [min(own) for own in zip(*times[1:], strict=True)]


def _seconds(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def duration(seconds: float) -> str:
    unit, size = next(
        (u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)) if seconds >= s
    )
    return f"{seconds / (size or 1e-9):.3g} {unit}"


def at_most(ratio: float, target: float, unit: str = "× its time") -> list[str]:
    return [f"{ratio:.3g}{unit}", f"at most {target:g}", "yes" if ratio <= target else "**no**"]


def at_least(ratio: float, target: float) -> list[str]:
    return [f"{ratio:.3g}× faster", f"at least {target:g}", "yes" if ratio >= target else "**no**"]


def peak_megabytes(code: str) -> float:
    """The most memory that a new Python process holds while it runs this code."""
    report = "\nimport resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    if sys.platform == "linux":  # there that figure starts from the parent's
        report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    done = subprocess.run([sys.executable, "-c", code + report], check=True, capture_output=True)
    return int(done.stdout.split()[-1]) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
