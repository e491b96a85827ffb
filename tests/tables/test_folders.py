"""Several files as one log, and columnar files of which little is used."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from auctions import InputError, compare_reserves, read_log
from auctions.tables.readers import parquet as parquet_reader

from forms import csv, dealt, parquet, saved, stata, synthetic, zipped
from helpers import cli

GOOD = "auction,bidder,bid\n1,a,5\n2,a,6\n"


@pytest.mark.parametrize("sample", [None, 1])
def test_a_bad_row_is_named_by_its_file_and_line(sample, tmp_path):
    folder = saved(tmp_path, {"a.csv": GOOD, "z.zip": zipped({"b.csv": GOOD + "\n3,b,oops\n"})})
    with pytest.raises(InputError, match=r"z.zip/b.csv, line 5: the bid 'oops'"):
        read_log(folder, sample=sample)
    log = read_log(folder, sample=sample, skip_bad_rows=True)
    assert (log.rows, log.skipped_rows) == (5, 1)
    assert any("b.csv:5" in note for note in log.notes)


@pytest.mark.parametrize("sample", [None, 1])
@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("auction,bidder,price\n3,a,5\n", "b.csv: it has no column 'bid'"),
        ("auction;bidder;bid\n3;a;5,5\n4;a;1\n", "different decimal marks"),
        ("auction,bidder,bid\n3,a,€5\n", "currencies are mixed"),
        ('auction,bidder,bid\n3,"a,5\n', r"line 2: a quotation mark .*b.csv"),
        ("%PDF-1.4", "b.csv: this is a PDF"),
    ],
)
def test_a_file_that_does_not_fit_the_others(other, message, sample, tmp_path):
    folder = saved(tmp_path, {"a.csv": GOOD + "2,b,$6.5\n", "b.csv": other})
    with pytest.raises(InputError, match=message):
        read_log(folder, sample=sample)


def test_a_file_counts_once_however_often_it_is_named(tmp_path, amounts):
    folder = saved(tmp_path, {"a.csv": "auction,bid\n1,5\n", "README.md": "# Bids"})
    (folder / "link.csv").symlink_to(folder / "a.csv")
    log = read_log([folder, folder / "a.csv", f"{folder}/*.csv"])
    assert amounts(log) == {"1": [5]}
    assert "Passed over 1 file" in log.notes[0]


def test_a_name_with_brackets_is_no_pattern(write, amounts):
    assert len(amounts(read_log(write(GOOD, "bids[1].csv")))) == 2


def test_files_of_the_wide_layout_may_have_different_bidders(tmp_path, bids):
    folder = saved(tmp_path, {"a": "auction,Ann,Bo\nA,5,6\n", "b": "Auction,Cy,Ann\nB,1,2\n"})
    assert bids(read_log(folder)) == {"A": [("Bo", 6), ("Ann", 5)], "B": [("Ann", 2), ("Cy", 1)]}


def test_the_values_of_partitions(tmp_path):
    names = ["site=a%2Fb/day=007", "site=__HIVE_DEFAULT_PARTITION__/day=1"]
    saved(tmp_path, {f"{name}/part": f"auction,bid\n{n},5\n" for n, name in enumerate(names)})
    assert [g.name for g in read_log(tmp_path, by="site").groups] == ["", "a/b"]
    assert [g.name for g in read_log(f"{tmp_path}/*/*/part", by="day").groups] == ["007", "1"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"_SUCCESS": ""}, "no file is there"),
        ({"a.csv": GOOD, "_delta_log/0.json": "{}"}, "Delta Lake"),
    ],
)
def test_a_folder_that_is_no_log(files, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_log(saved(tmp_path, files))


def test_no_output_replaces_a_file_of_the_log(tmp_path):
    run = cli("reserves", saved(tmp_path, {"a.csv": GOOD}), "--output", tmp_path / "a.csv")
    assert (run.code, "would replace the input" in run.err) == (2, True)
    assert (tmp_path / "a.csv").read_text() == GOOD


def test_ids_that_start_again_in_each_file(tmp_path):
    days = {f"{day}.csv": csv(synthetic(600, day).drop(columns="kind")) for day in range(3)}
    advice = compare_reserves(saved(tmp_path, days))["all"].recommendation
    assert (advice.action, "--auction file --auction auction" in advice.text) == ("unknown", True)
    group = compare_reserves(tmp_path, auction=["file", "auction"])["all"]
    assert (group.auctions, group.recommendation.action != "unknown") == (1800, True)


def test_rivals_may_lie_in_different_files_and_bid_again(tmp_path):
    log = synthetic(2000)
    log["bidder"] = np.random.default_rng(0).integers(12, size=len(log))
    parts = {
        str(n): csv(part) for n, part in enumerate(dealt(log.sample(frac=1, random_state=0), 2))
    }
    assert read_log(saved(tmp_path, parts)).doubts == read_log(log).doubts == ()


@pytest.mark.parametrize("rows", [slice(None), slice(0, 200)], ids=["a copy", "an overlap"])
def test_files_that_hold_the_same_bids(rows, tmp_path):
    log = synthetic().drop(columns="bidder")
    advice = compare_reserves(saved(tmp_path, {"a.csv": csv(log), "a.parquet": parquet(log[rows])}))
    assert "the files seem to overlap" in advice["all"].recommendation.text


@pytest.mark.parametrize("parts", [2, 7])
def test_equal_bids_in_different_files_may_be_chance(parts, tmp_path):
    log = synthetic(2000).drop(columns="bidder").assign(bid=lambda log: log.bid // 20 + 1)
    files = {str(n): csv(part) for n, part in enumerate(dealt(log, parts))}
    assert read_log(saved(tmp_path, files)).doubts == read_log(log).doubts


def test_a_file_that_changes_between_passes(tmp_path, small_pieces):
    def append(done, total):
        if done == total:
            (tmp_path / "a.csv").write_text(GOOD + "3,a,1\n")

    with pytest.raises(InputError, match=r"a.csv: it changed while"):
        read_log(saved(tmp_path, {"a.csv": GOOD, "b.csv": GOOD}), progress=append)


def test_a_code_page_holds_for_the_whole_file(read, small_pieces):
    text = "auction;bidder;bid\r\n" + "".join(f"{n};Иван;5\r\n{n};Я;6\r\n" for n in range(300))
    text += "".join(f"{n};Я;6\r\n" for n in range(300, 2000))
    assert sorted(read(text.encode("cp1251")).groups[0].bidder_names) == ["Иван", "Я"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_are_counted_across_pieces(end, read, small_pieces):
    rows = [f'{n},"a{end}b","c{end}{end}d",12" disc,5' for n in range(500)]
    with pytest.raises(InputError, match=r"^line 2002: the bid 'x'"):
        read(end.join(["auction,bidder,note,item,bid", *rows, "7,a,b,c,x", ""]))


def test_the_unused_columns_of_a_large_log_are_not_read(write, monkeypatch):
    log = synthetic().assign(status="ok")
    log = log.join(pd.DataFrame(1, log.index, [f"x{n}" for n in range(150)]))
    monkeypatch.setattr("auctions.logs.evidence_sample.MOST_OTHER_CELLS", 100_000)
    asked, original = set(), parquet_reader._Piece.arrays

    def arrays(self, field, rows, coded):
        if rows is None or rows[-1] >= 200:  # more than the first rows
            asked.add(field.name)
        return original(self, field, rows, coded)

    monkeypatch.setattr(parquet_reader._Piece, "arrays", arrays)
    found = read_log(write(parquet(log)))
    assert asked == {"auction", "bidder", "bid", "status"}
    assert "151 unused columns" in found.notes[0]


def test_a_repeated_text_is_not_copied_for_each_row(tmp_path):
    rows = 200_000
    text = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), ["x" * 50_000])
    table = pa.table({"auction": np.arange(rows) // 2, "bid": np.arange(rows) % 97, "markup": text})
    pq.write_table(table, tmp_path / "log", store_schema=False)
    code = (
        "import auctions, sys, resource; print(auctions.read_log(sys.argv[1]).rows,"
        "open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "log"], capture_output=True, check=True
    )
    found, kilobytes = map(int, done.stdout.split())
    assert (found, kilobytes < 1_000_000) == (rows, True)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame.set_index(["auction", "bidder"]),
        lambda frame: frame.reindex([0, 1, 99, 2, 3, 4, 5]),
        lambda frame: frame.astype("category"),
        lambda frame: frame.pivot(index="auction", columns="bidder"),
        lambda frame: frame.pivot(index="auction", columns="bidder", values="bid"),
        lambda frame: frame.groupby("auction").agg(list),
    ],
    ids=["index", "blank row", "categories", "two levels", "wide", "lists"],
)
def test_parquet_as_pandas_writes_it(reshape, files, write, bids, clean):
    frame = pd.read_csv(files / "same/clean.csv", dtype={"auction": str})
    assert bids(read_log(write(reshape(frame).to_parquet()))) == clean


def test_an_index_that_parquet_only_describes(write, amounts):
    frame = pd.DataFrame({"bid 1": [5, 7], "bid 2": [6, 1]}, pd.RangeIndex(7, 9, name="auction"))
    assert amounts(read_log(write(frame.to_parquet()))) == {"7": [6, 5], "8": [7, 1]}


@pytest.mark.parametrize("version", [114, 117, 118])
def test_the_labels_singles_and_gaps_of_stata(version, read, bids):
    frame = pd.DataFrame(
        {"auction": [1, 1, 2], "firm": [1, 2, np.nan], "bid": np.float32([5.1, 6.2, np.nan])}
    )
    labelled = stata(frame, version=version, value_labels={"firm": {1: "Ace", 2: "Bolt"}})
    assert bids(read(labelled, bidder="firm")) == {"1": [("Bolt", 6.2), ("Ace", 5.1)], "2": []}
    namesakes = stata(frame, version=version, value_labels={"firm": {1: "Ace", 2: "Ace"}})
    assert bids(read(namesakes, bidder="firm"))["1"] == [("2", 6.2), ("1", 5.1)]


def test_a_lazy_frame_is_told_to_be_collected():
    with pytest.raises(InputError, match="not LazyFrame; call its collect"):
        read_log(pl.LazyFrame({"auction": [1], "bid": [5]}))
    with pytest.raises(InputError, match="not BytesIO"):
        read_log(io.BytesIO())


def test_a_pattern_does_not_get_into_a_table_of_versions(tmp_path):
    saved(tmp_path, {"day=1/a.csv": GOOD, "_delta_log/0.json": "{}"})
    with pytest.raises(InputError, match="Delta Lake"):
        read_log(f"{tmp_path}/*/*.csv")


def test_the_widest_integers_of_polars(amounts):
    frame = pl.DataFrame({"auction": pl.Series([2**100], dtype=pl.Int128), "bid": [5]})
    assert amounts(read_log(frame)) == {str(2**100): [5]}
