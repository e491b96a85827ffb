import tempfile
from pathlib import Path

import matplotlib

import auctions as au

from helpers import EXAMPLES, ROOT
from manual.generated import GENERATED
from manual.snippets import PAGES, refreshed

matplotlib.use("agg")
for name, make in GENERATED.items():
    (ROOT / name).write_text(make(), encoding="utf-8")
for page in PAGES:
    with tempfile.TemporaryDirectory() as folder:
        page.write_text(refreshed(page, Path(folder)), encoding="utf-8")
figure = au.load_scenario(EXAMPLES / "reserves.toml").simulate().plot().figure
figure.set_size_inches(7, 2.7)
figure.savefig(ROOT / "docs" / "mechanisms.png", dpi=110, metadata={"Software": None})
