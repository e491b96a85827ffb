"""Files that are too large, damaged or no logs at all."""

import gzip
import io
import sys

import pytest

from auctions import InputError, read_log
from auctions.foundation.files import read_bytes, write_atomically

MB = 2**20


UNUSABLE = {
    "is empty": b"\n,,\n",
    "no rows below": b"auction,bidder,bid\n",
    "no bids": b"auction,bidder,bid\n1,,\n",
    "line 2 has a zero byte": b"auction,bid\n1,\x005\n",
    "damaged gzip": gzip.compress(b"auction,bid\n1,5\n")[:-12],
    "is not utf-16": "auction,bid\n1,5\n".encode("utf-16")[:-1],
    "old or a locked Excel": b"\xd0\xcf\x11\xe0....",
    "not a readable xlsx": b"PK\x03\x04....",
    "not a readable Parquet": b"PAR1....",
}


@pytest.mark.parametrize("cause", UNUSABLE)
def test_the_command_names_the_cause(cause, write, run):
    code, out, message = run("reserves", write(UNUSABLE[cause]))
    assert (code, out) == (2, "")
    assert cause in message


@pytest.mark.parametrize("name", ["absent.csv", ".", "a\0b"])
def test_a_path_that_is_no_file(name, tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        read_log(tmp_path / name)


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, lambda data: gzip.compress(data) + gzip.compress(b"")],
    ids=["plain", "gzip", "gzip that understates its size"],
)
def test_the_limit_counts_unpacked_bytes(pack, write):
    assert read_bytes(write(pack(b"1" * MB)), MB) == b"1" * MB
    with pytest.raises(InputError, match="over the limit of 1 MB"):
        read_bytes(write(pack(b"1" * (MB + 1))), MB)


def test_a_declared_size_is_refused_without_unpacking(write, monkeypatch):
    path = write(gzip.compress(b"1" * 2 * MB))
    monkeypatch.delattr(gzip, "GzipFile")
    with pytest.raises(InputError, match="over the limit"):
        read_bytes(path, MB)


def test_standard_input_is_not_read_to_its_end(monkeypatch):
    stream = io.BytesIO(b"1" * 16 * MB)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(stream))
    with pytest.raises(InputError, match="standard input is over the limit"):
        read_bytes("-", MB)
    assert stream.tell() < 16 * MB


def test_a_missing_extra_is_named(files, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="need the xlsx extra"):
        read_log(files / "same/book.xlsx")


def test_writing_leaves_only_the_whole_file(write, tmp_path):
    path = write("old")
    write_atomically(path, "é")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], "é".encode())
    with pytest.raises(InputError, match="cannot write"):
        write_atomically(tmp_path / "absent" / "out.csv", "new")
