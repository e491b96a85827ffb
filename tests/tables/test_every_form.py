"""The same auctions give the same result in every form, whole or sampled, in pieces or not."""

import functools
import io
import sys

import numpy as np
import pandas as pd
import pytest

from auctions import compare_reserves, read_log

from forms import FILES, FORMS, synthetic
from helpers import cli

LOG = synthetic()
every_form = pytest.mark.parametrize("form", FORMS)


@functools.cache
def expected(sample):
    return compare_reserves(LOG, by="kind", sample=sample).to_dict()


@every_form
@pytest.mark.parametrize("sample", [None, 60])
def test_the_same_json(form, sample, tmp_path):
    shuffled = LOG.sample(frac=1, random_state=1, ignore_index=True)
    found = compare_reserves(FORMS[form](shuffled, tmp_path), by="kind", sample=sample).to_dict()
    assert found == expected(sample)
    assert sum(group["auctions"] for group in found["groups"]) == (120 if sample else 300)


@every_form
@pytest.mark.parametrize("sample", [None, 60])
def test_the_same_json_in_small_pieces(form, sample, tmp_path, small_pieces):
    found = compare_reserves(FORMS[form](LOG, tmp_path), by="kind", sample=sample)
    assert found.to_dict() == expected(sample)


@pytest.mark.parametrize("form", ["gzip", "JSON array", "Parquet", "Stata", "zip"])
def test_from_a_pipe(form, monkeypatch, small_pieces):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FILES[form](LOG))))
    assert cli("reserves", "-", "--by", "kind", "--sample", 60, "--json").json == expected(60)


def random_table(rng):
    """Ids that a careless reader would run together, and texts that would trip its parser."""
    rows = int(rng.integers(3, 400))
    marks = list("ab,;\"' é中\n^{}")
    texts = ["x" + "".join(rng.choice(marks, rng.integers(5))) + "z" for _ in range(25)]
    ids = [
        rng.integers(10**6, size=40),
        np.array([f"{n:0{width}}" for n in range(10) for width in (1, 2, 3)]),
        np.array([str(2**62 + n) for n in range(40)]),
        np.array(texts),
    ][rng.integers(4)]
    return pd.DataFrame(
        {
            "auction": rng.choice(ids, rows),
            "bidder": rng.choice(texts, rows),
            "bid": np.append(0.25, rng.uniform(0, 10.0 ** rng.integers(1, 9), rows - 1).round(2)),
            "kind": "k",
            "note": rng.choice(texts, rows),
        }
    )


@every_form
def test_random_tables_are_read_back(form, tmp_path, bids, small_pieces):
    for seed in range(6):
        table = random_table(np.random.default_rng(seed))
        highest = table.groupby(["auction", "bidder"]).bid.max()
        found = bids(read_log(FORMS[form](table, tmp_path / str(seed))))
        assert {(auction, who): bid for auction, made in found.items() for who, bid in made} == {
            (str(auction), who): bid for (auction, who), bid in highest.items()
        }, seed
