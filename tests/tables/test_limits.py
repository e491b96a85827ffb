"""What is limited is refused before much is read, and what we do not read is named."""

import bz2
import gzip
import io
import pickle
import sqlite3
import sys
import tarfile

import pandas as pd
import pyarrow as pa
import pytest

from auctions import InputError, read_log
from auctions.tables import limits

from forms import FILES, csv, lines, parquet, synthetic, workbook, zipped, zstd
from helpers import cli

LOG = synthetic(20)


class Endless(io.RawIOBase):
    def __init__(self, head, filler):
        self.rest, self.filler, self.given = head, filler, 0

    def read(self, size):
        self.rest += self.filler * (size // len(self.filler) + 1)
        data, self.rest = self.rest[:size], self.rest[size:]
        self.given += size
        assert self.given < 40 * limits.MEGABYTE
        return data


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, zstd])
@pytest.mark.parametrize(
    ("head", "filler", "message"),
    [
        (b"auction,bid\n1,5\n1,", b"5", "line 3: it is over the limit of 2 MB"),
        (b'auction,bid\n1,"', b"5\n", "line 2: a quotation mark opens"),
        (b'{"a":1}\n{"a":"', b"x", "line 2: it is over the limit of 2 MB"),
        (b'[{"a":"', b"x", "line 1: its record is over the limit of 2 MB"),
        (b'[{"a":', b"[", "nested deeper"),
        (b"", b"\0", "over the limit of 2 MB"),
    ],
)
def test_an_endless_line(head, filler, message, pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_MEGABYTES", 2)
    monkeypatch.setattr("auctions.tables.readers.text.BLOCK_BYTES", limits.MEGABYTE)
    pipe = Endless(pack(head), pack(filler * 2**18))
    monkeypatch.setattr(sys, "stdin", type("Stdin", (), {"buffer": pipe}))
    with pytest.raises(InputError, match=message):
        read_log("-")


def nested(depth):
    return b'{"auction":1,"bid":5}\n' + b'{"a":' * depth + b"1" + b"}" * depth + b"\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (nested(101), "nested deeper than the limit of 100"),
        (nested(100_000), "line 2: it is nested deeper"),
        (b"auction,bid" + b",x" * 200 + b"\n1,5", "limit of 100 columns"),
        (lines({"auction": 1, f"k{n}": {"bid": 1}} for n in range(200)), "limit of 100 columns"),
        (parquet(pd.DataFrame({str(n): [1] for n in range(200)})), "limit of 100 columns"),
        (zstd(zstd(zstd(zstd(csv(LOG))))), "more than 3 times"),
        (workbook(LOG), "the workbook, unpacked, is over the limit"),
        (
            zstd(parquet(pd.concat([LOG] * 99), use_dictionary=False, compression=None)),
            "unpack it into a file",
        ),
    ],
    ids=range(8),
)
def test_a_limit_is_named(data, message, read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COLUMNS", 100)
    monkeypatch.setattr(limits, "MAX_WHOLE_MEGABYTES", 0.01)
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("sample", [None, 5])
def test_too_many_groups(sample, monkeypatch):
    monkeypatch.setattr("auctions.logs.grouping.MAX_GROUPS", 10)
    with pytest.raises(InputError, match=r"20 groups.* over the limit of 10"):
        read_log(LOG.assign(kind=LOG.auction), by="kind", sample=sample)


def tar(path):
    with tarfile.open(path, "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("log.csv"))


def database(path):
    connection = sqlite3.connect(path)
    LOG.to_sql("bids", connection)
    connection.close()


@pytest.mark.parametrize(
    ("write_to", "kind"),
    [
        (tar, "a tar archive"),
        (database, "an SQLite database"),
        (LOG.to_feather, "a Feather or Arrow file"),
        (LOG.to_orc, "an ORC file"),
        (LOG.to_html, "a web page"),
        (lambda path: LOG.to_xml(path, parser="etree"), "XML"),
        (lambda path: path.write_bytes(pickle.dumps(LOG)), "a Python pickle"),
        (lambda path: path.write_bytes(zipped({"mimetype": ""})), "an OpenDocument file"),
        (lambda path: path.write_bytes(zipped({"in": zipped({"a": ""})})), "a zip file inside"),
    ],
    ids=range(9),
)
def test_a_kind_that_we_do_not_read_is_named(write_to, kind, tmp_path):
    write_to(tmp_path / "log.csv")
    with pytest.raises(InputError, match=f"this is {kind}"):
        read_log(tmp_path / "log.csv")


@pytest.mark.parametrize(
    "form", ["gzip", "bz2", "xz", "lz4", "zstd in two frames", "Parquet", "Stata", "xlsx", "zip"]
)
def test_a_file_that_is_cut_short(form, read):
    data = FILES[form](synthetic())
    with pytest.raises(InputError, match=r"damaged|not a readable"):
        read(data[: 2 * len(data) // 3])


@pytest.mark.parametrize(
    "error", [MemoryError(), OSError("std::bad_alloc"), pa.ArrowInvalid("malloc of size 8 failed")]
)
@pytest.mark.parametrize(
    ("form", "target"),
    [
        ("Parquet", "pyarrow.parquet.ParquetFile.iter_batches"),
        ("xlsx", "openpyxl.load_workbook"),
        ("Stata", "pandas.read_stata"),
        ("gzip", "gzip.GzipFile.read"),
    ],
)
def test_a_lack_of_memory_is_no_damage(form, target, error, write, monkeypatch):
    def fail(*_, **__):
        raise ValueError("could not read it") from error

    path = write(FILES[form](LOG))
    monkeypatch.setattr(target, fail)
    run = cli("reserves", path)
    assert (run.code, "out of memory" in run.err) == (3, True)
