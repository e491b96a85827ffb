"""Each lesson runs as it opens, and with its sliders at either end."""

import runpy
from types import SimpleNamespace

import marimo as mo
import matplotlib
import matplotlib.pyplot as plt
import pytest

from helpers import EXAMPLES

matplotlib.use("agg")
LESSONS = sorted((EXAMPLES / "lessons").glob("*.py"))


@pytest.mark.filterwarnings("ignore:More than 20 figures")
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson(path):
    app = runpy.run_path(str(path))["app"]
    outputs, names = app.run()
    text = " ".join(output.text for output in outputs if isinstance(output, mo.Html))
    assert all(part in text for part in ("Question.", "Experiment", "Exercises"))
    sliders = {name: item for name, item in names.items() if isinstance(item, mo.ui.slider)}
    seen = []
    for end in ("start", "stop"):
        moved = {name: SimpleNamespace(value=getattr(s, end)) for name, s in sliders.items()}
        _, found = app.run(defs=moved)
        seen.append(repr(found["result"] if "result" in found else found["curve"].payment))
    plt.close("all")
    assert seen[0] != seen[1]
