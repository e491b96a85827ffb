"""Our own parsers on seeded rubbish: each gives an answer or our own error, and none hangs."""

import contextlib
import faulthandler
import os
import random

import numpy as np
import pytest

from auctions import InputError, LogFormat, read_log
from auctions.tables.amounts import parse_amounts
from auctions.tables.cells import Cells
from auctions.tables.header import Heading
from auctions.tables.times import parse_times

from forms import FILES, synthetic

#: Raise it for a longer hunt.
ROUNDS = int(os.environ.get("AUCTIONS_FUZZ_ROUNDS", "400"))

SIGNS = [*"0123456789.,-+ '()[]{}$€e/:;#_\"\t\n\xa0٣²５\ufeff", "00", "999", "1e999", "9" * 30]
WORDS = {
    "amounts": ["USD", "R", "kr", "Rs.", "−", "–", "=", "円", "nan", "inf", ".a"],
    "dates": ["2024", "13", "31", "Feb", "Mon", "T", "Z", "PM", "GMT", "CET", "年", "9999", "0000"],
    "headers": ["auction", "bid", "Bids", "bidder", "id", "Total", "price", "lot", "cur", "max"],
}


@pytest.fixture(autouse=True)
def no_hang():
    """A regular expression that runs away cannot be interrupted, so the process must end."""
    with open(os.devnull, "w") as nowhere:
        faulthandler.dump_traceback_later(ROUNDS, exit=True, file=nowhere)
        yield
        faulthandler.cancel_dump_traceback_later()


def rubbish(rng, kind):
    parts = [rng.choice(rng.choice([SIGNS, WORDS[kind]])) for _ in range(rng.randrange(7))]
    if parts and rng.random() < 0.01:
        parts[rng.randrange(len(parts))] *= 20_000
    return "".join(parts)


def column(rng, kind):
    cells = [rubbish(rng, kind) for _ in range(rng.randrange(1, 5))]
    return Cells.of(np.array(cells, dtype=object))


def test_amounts():
    rng, read = random.Random(0), 0
    for _ in range(10 * ROUNDS):
        with contextlib.suppress(InputError):
            mark, delimiter = rng.choice([None, ".", ","]), rng.choice([None, ",", ";"])
            (found,) = parse_amounts([column(rng, "amounts")], mark, delimiter, lambda *_: "")
            known = found.values[~np.isnan(found.values)]
            assert ((known >= 0) & (known <= 1e100)).all()
            assert all(found.fault(row, "bid") for row in np.flatnonzero(found.bad))
            read += len(known)
    assert read > ROUNDS / 2


def test_dates():
    rng, read = random.Random(0), 0
    dates = [
        "2024-02-13 10:00:00",
        "13/02/2024 1:05 PM",
        "Feb 13, 2024 GMT+2",
        "13022024",
        "1.2.03",
    ]
    for _ in range(3 * ROUNDS):
        cells = [mutated(rng, rng.choice(dates), "dates") for _ in range(rng.randrange(1, 4))]
        with contextlib.suppress(InputError):
            order = rng.choice([None, "dmy", "mdy", "ymd"])
            found = parse_times(Cells.of(np.array(cells, dtype=object)), order, str)
            assert len(found) == len(cells)
            assert not np.isinf(found).any()
            read += np.count_nonzero(~np.isnan(found))
    assert read > ROUNDS / 2


def mutated(rng, text, kind):
    start = rng.randrange(len(text) + 1)
    return (
        text[:start]
        + rubbish(rng, kind)[: rng.choice([1, 3, 10**6])]
        + text[start + rng.randrange(3) :]
    )


def test_headers():
    rng = random.Random(0)
    for _ in range(3 * ROUNDS):
        rows = [
            [rubbish(rng, "headers").strip() for _ in range(rng.randrange(5))]
            for _ in range(rng.randrange(1, 6))
        ]
        if any(map(any, rows)):
            heading = Heading.of(rows, LogFormat(header=rng.choice([None, True, False])), "line")
            assert heading.names
            assert 0 <= heading.rows <= len(rows)


@pytest.mark.parametrize("form", ["csv", "JSON Lines", "JSON array"])
def test_whole_files(form, write):
    rng, read = random.Random(0), 0
    text = FILES[form](synthetic(3).assign(time="2024-02-13")).decode()
    for _ in range(ROUNDS):
        spoilt = text
        for _ in range(rng.randrange(1, 4)):
            near_top = rng.choice([40, len(spoilt)])
            spoilt = mutated(rng, spoilt[:near_top], rng.choice(list(WORDS))) + spoilt[near_top:]
        options = rng.choice([{}, {"time": "time"}, {"sample": 1}, {"layout": "list"}])
        with contextlib.suppress(InputError):
            log = read_log(write(spoilt), skip_bad_rows=True, **options)
            assert np.isfinite(log.groups[0].amount).all()
            read += 1
    assert read > ROUNDS / 20
