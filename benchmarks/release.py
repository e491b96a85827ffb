"""The first release, run from the repository's history, as a baseline."""

import io
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
FIRST_RELEASE = "dc0ae95"


def unpack_release(folder: Path) -> Path:
    parts = "auctions", "distributions", "environments", "examples"
    line = ["git", "archive", FIRST_RELEASE, *parts]
    packed = subprocess.run(line, cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder, filter="data")
    return folder


def best_time(source: Path, statement: str, repeats: int = 5, setup: str = "") -> float:
    """In a new process that imports ``auctions`` from this folder, after a warm-up."""
    code = (
        "import timeit, auctions\n"
        f"assert auctions.__file__.startswith({str(source.resolve())!r})\n"
        f"import sys; sys.path.append({str(ROOT)!r}); {setup}\n"
        f"print(min(timeit.repeat(lambda: {statement}, number=1, repeat={repeats + 1})[1:]))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=source, check=True, capture_output=True)
    return float(done.stdout)
