"""Ways to hand the reader a log, and to see what it made of it."""

from pathlib import Path

import pytest

from auctions import read_log
from auctions.cli.app import main


@pytest.fixture
def files():
    return Path(__file__).parent / "files"


@pytest.fixture
def clean():
    """What ``files/same/clean.csv`` holds, from the highest bid down."""
    return {
        "007": [("José", 1250.5), ("Zoë", 900)],
        "07": [("José", 2000), ("Zoë", 1100.75), ("Ann Lee", 40.25)],
        "7": [("Ann Lee", 15)],
    }


@pytest.fixture
def write(tmp_path):
    def write(content, name="log.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    """Read a log from its text."""
    return lambda content, **options: read_log(write(content), **options)


@pytest.fixture
def bids():
    """Each auction's bidders and bids. An unnamed bidder is None."""

    def bids(log):
        (group,) = log.groups
        names = [*group.bidder_names, None]
        return {
            name: [(names[group.bidder[i]], group.amount[i]) for i in range(start, end)]
            for name, start, end in zip(
                group.auction_names, group.start, group.start[1:], strict=False
            )
        }

    return bids


@pytest.fixture
def amounts(bids):
    return lambda log: {name: [bid for _, bid in made] for name, made in bids(log).items()}


@pytest.fixture
def run(capsys):
    """The command's exit code, output and messages."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return ending.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def small_pieces(monkeypatch):
    """A small file is then read as a large one is."""
    monkeypatch.setattr("auctions.tables.readers.text.BLOCK_BYTES", 4096)
    monkeypatch.setattr("auctions.tables.formats._KEPT_OPEN", 0)
    monkeypatch.setattr("auctions.tables.readers.part.PIECE_ROWS", 100)
    monkeypatch.setattr("auctions.tables.readers.parquet._BATCH_ROWS", 64)
