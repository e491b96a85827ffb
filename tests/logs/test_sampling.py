"""Samples of whole auctions: which ones, how many there were, and what the intervals mean."""

import signal
from concurrent.futures import BrokenExecutor
from functools import partial

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pytest
from scipy import stats

from auctions import InputError, compare_arms, compare_reserves, read_log
from auctions.foundation.tasks import Runner, Task
from auctions.logs.sampling.sieve import common_cap
from auctions.tables.cells import Cells
from auctions.tables.hashing import hash_array, hash_cells

from forms import csv, dealt, parquet, saved, synthetic
from helpers import Z, cli

LOG = synthetic(3000, kinds=("big", "small"), shares=(0.99, 0.01))
SIZES = LOG.groupby("kind").auction.nunique().to_dict()


def names(log):
    return {name for group in log.groups for name in group.auction_names}


@pytest.fixture
def folder(tmp_path):
    return saved(tmp_path, {f"{n}.csv": csv(part) for n, part in enumerate(dealt(LOG, 12))})


def test_a_sample_is_the_whole_log_of_its_auctions(folder):
    result = compare_reserves(folder, by="kind", sample=200)
    assert {g.name: (g.auctions, g.auctions_in_log) for g in result.groups} == {
        "big": (200, SIZES["big"]),
        "small": (SIZES["small"], SIZES["small"]),
    }
    assert result.sample == {"auctions": 3000, "used": 200 + SIZES["small"], "is_exact": True}
    assert result.rows == len(LOG)
    chosen = LOG[LOG.auction.astype(str).isin(names(read_log(folder, by="kind", sample=200)))]
    for own, whole in zip(result.groups, compare_reserves(chosen, by="kind").groups, strict=True):
        assert own.to_dict() == whole.to_dict() | {"auctions_in_log": own.auctions_in_log}


def test_the_output_says_how_many_were_used(folder, tmp_path_factory):
    page = tmp_path_factory.mktemp("out") / "page.html"
    run = cli("reserves", folder, "--sample", "1e2", "--report", page)
    for text in (" ".join(run.out.split()), run.err, page.read_text().replace("&#39;", "'")):
        assert "100 of the log's 3,000 auctions" in text
    assert "all of the log's 3,000 auctions" in cli("reserves", folder, "--sample", 3000).err


def test_a_larger_sample_holds_a_smaller_one():
    assert names(read_log(LOG, sample=50)) < names(read_log(LOG, sample=51))


def test_the_hash_goes_by_the_text_alone():
    numbers = [0, 7, 10**18 - 1, 10**18, -3]
    for cells in ([*map(str, numbers)], numbers, [f" {n}\xa0" for n in numbers]):
        hashes = hash_cells(Cells.of(np.array(cells, dtype=object)))
        assert hashes.tolist() == hash_array(pa.array(numbers)).tolist()
    assert hash_array(pa.array(numbers[:3])).tolist() == hashes[:3].tolist()
    assert hash_array(pa.array(["a", " a"])) is None
    assert len(set(hash_array(pa.array(["7", "07", "7.0", "a", "A"])).tolist())) == 5


@pytest.mark.parametrize("form", ["{}", "lot-{:07}", "{}000"])
def test_hashes_of_ids_in_a_row_are_even_and_independent(form):
    shares = hash_array(pa.array([form.format(n) for n in range(1, 50_001)])) / 2.0**64
    assert stats.kstest(shares, "uniform").pvalue > 1e-5
    assert abs(np.corrcoef(shares[1:], shares[:-1])[0, 1]) < Z / 50_000**0.5


def test_intervals_cover_the_whole_log_s_value():
    """Renaming the auctions draws another sample."""
    log = LOG.drop(columns="bidder")
    truth = compare_reserves(log)["all"].no_reserve_revenue
    found = [
        compare_reserves(log.assign(auction=log.auction + 10**4 * n), sample=150)["all"]["none"]
        for n in range(60)
    ]
    errors = np.array([(each.revenue.mean - truth) / each.revenue.stderr for each in found])
    assert abs(errors.mean()) < Z / 60**0.5
    assert 0.65 < errors.std() < 1.35


def test_a_sample_that_misses_rare_large_auctions_says_so():
    assert "not typical" not in " ".join(read_log(LOG, sample=100).notes)
    missed = ~LOG.auction.astype(str).isin(names(read_log(LOG, sample=100)))
    log = LOG.assign(bid=LOG.bid * np.where(missed & (LOG.auction % 500 == 0), 1000, 1))
    assert "not typical" in " ".join(read_log(log, sample=100).notes)


def test_a_log_beyond_the_limit_is_sampled_unasked(folder, monkeypatch):
    monkeypatch.setattr("auctions.logs.sampling.sieve.GROUP_ROWS", 600)
    monkeypatch.setattr("auctions.tables.formats.WHOLE_ROWS", len(LOG))
    assert read_log(folder).sample is None
    monkeypatch.setattr("auctions.tables.formats.WHOLE_ROWS", 1000)
    log = read_log(folder, by="kind")
    big, small = log.groups
    assert (600 <= len(big.amount) < 605, small.auctions) == (True, SIZES["small"])
    assert names(log) == names(read_log(LOG, by="kind", sample=big.auctions))
    assert read_log(LOG).sample is None


def test_groups_share_the_rows_that_fit():
    assert [common_cap([1, 5, 100, 200], total) for total in (2, 20, 106, 306)] == [1, 7, 50, 306]


def test_too_many_auctions_to_count_are_estimated(folder, monkeypatch):
    monkeypatch.setattr("auctions.logs.sampling.counter.MOST_COUNTED", 900)
    log = read_log(folder, by="kind", sample=100)
    assert not log.sample["is_exact"]
    assert log.sample["auctions"] == pytest.approx(3000, rel=Z / 870**0.5)
    assert log.sample == read_log(LOG, by="kind", sample=100).sample
    assert "of the log's about" in log.notes[0]


@pytest.mark.parametrize(
    "options",
    [
        {"where": "kind=small"},
        {"where": "kind=SMALL"},
        {"where": "colour!=red"},
        {"where": "colour=red,blue"},
        {"currency": "EUR"},
    ],
)
def test_rows_are_left_out_before_the_sample_is_drawn(options, write, small_pieces):
    log = LOG.assign(colour=np.where(LOG.index < 500, "red", "Red"))
    if "currency" in options:
        log["currency"] = np.where(LOG.kind == "small", "EUR", "USD")
    path = write(csv(log))
    whole, sampled = read_log(path, **options), read_log(path, sample=20, **options)
    assert sampled.sample["auctions"] == whole.groups[0].auctions
    assert names(sampled) < names(whole)
    assert sorted(sampled.notes[1:]) == sorted(whole.notes)


@pytest.mark.parametrize(
    "row", ["9,a,oops,big", "9,a,,big", ",a,5,big", "3998,,,big", "Total,,5,", "9,a,5,big,x"]
)
def test_a_bad_row_outside_the_sample_is_found(row, read, small_pieces):
    text = csv(LOG) + row.encode() + b"\n"
    with pytest.raises(InputError, match=f"^line {len(LOG) + 2}: "):
        read(text, sample=1)
    assert read(text, sample=1, skip_bad_rows=True).skipped_rows == 1


def test_a_decimal_mark_that_only_another_row_proves(read, small_pieces):
    text = "auction;bid\n" + "".join(f"{n};1.250\n" for n in range(2000)) + "x;0,5\n"
    assert read(text, sample=3).groups[0].amount.tolist() == [1250] * 3


def test_equal_rows_with_no_id_are_sampled_apart():
    log = read_log(pd.DataFrame({"bid 1": [1, 2] * 500, "bid 2": 3}), sample=100)
    assert log.sample == {"auctions": 1000, "used": 100, "is_exact": True}
    assert any("no auction id" in note for note in log.notes)


def test_the_arms_of_an_experiment_keep_their_shares():
    rng = np.random.default_rng(0)
    arm = rng.choice(["control", "high"], 20_000, p=[0.8, 0.2])
    log = pd.DataFrame({"auction": range(20_000), "arm": arm, "paid": rng.integers(5, size=20_000)})
    result = compare_arms(log, arm="arm", split={"control": 4, "high": 1}, sample=2000)
    assert sum(arm.auctions for arm in result.arms) == 2000
    assert result.balance_p_value > 1e-5
    assert "2,000 of the log's 20,000 auctions" in result.warnings[0]


@pytest.mark.parametrize(
    "options", [{"sample": 0}, {"sample": 2.5}, {"workers": 0}, {"workers": 2, "scheduler": "x"}]
)
def test_a_wrong_option(options):
    with pytest.raises(InputError, match=next(iter(options))):
        read_log(LOG, **options)


@pytest.mark.parametrize("sample", [None, 200])
def test_workers_change_nothing(sample, tmp_path_factory, small_pieces):
    expected = compare_reserves(LOG, by="kind", sample=sample).to_dict()
    one = saved(
        tmp_path_factory.mktemp("one"),
        {"csv": csv(LOG), "parquet": parquet(LOG, row_group_size=2500)},
    )
    for source in (one / "csv", one / "parquet"):
        assert compare_reserves(source, by="kind", sample=sample, workers=2).to_dict() == expected


def test_a_killed_worker_changes_nothing(folder):
    seen, killed = [], []

    def kill_one(done, total):
        seen.append((done, total))
        if len(seen) in (3, 15):
            children = psutil.Process().children()
            killed.append(next(c for c in children if "popen_loky" in " ".join(c.cmdline())))
            killed[-1].kill()

    found = read_log(folder, sample=200, workers=2, progress=kill_one)
    assert (len(killed), seen[-1][0]) == (2, seen[-1][1])
    assert compare_reserves(found).to_dict() == compare_reserves(LOG, sample=200).to_dict()


def test_a_task_that_kills_every_worker_is_given_up():
    with pytest.raises(BrokenExecutor), Runner(2, None) as runner:
        list(runner.results([Task(partial(signal.raise_signal, signal.SIGKILL))]))


@pytest.mark.parametrize("cluster", [None, "user"])
def test_auctions_that_are_missing_from_an_arm_of_the_whole_log(cluster):
    """Both arms earn the same, but 4% of one's auctions, all unsold, were not logged."""
    rng, size = np.random.default_rng(0), 400_000
    user = rng.integers(100_000, size=size)
    log = pd.DataFrame({"auction": range(size), "user": user, "arm": user % 2})
    log["paid"] = (rng.random(size) > 0.1) * 5
    log = log[(log.arm == 0) | (log.paid > 0) | (rng.random(size) > 0.4)]
    result = compare_arms(log, arm="arm", cluster=cluster, sample=8000)
    assert (result.action, result.arms[1].lift.interval[0] > 0) == ("unknown", True)
    assert f"{(log.arm == 1).sum():,}" in result.text


def test_ids_that_start_again_in_each_arm():
    log = pd.concat(LOG.assign(arm=arm) for arm in "AB").drop(columns="kind")
    warnings = compare_arms(log, arm="arm", no_floor=True, sample=500).warnings
    assert "1,000 of the log's 6,000 auctions" in warnings[0]
    assert "not typical" not in " ".join(warnings)


@pytest.mark.parametrize("auction", [None, ["file", "lot"]])
def test_files_of_one_name_however_their_path_is_written(auction, tmp_path, monkeypatch):
    wide = pd.DataFrame({"lot": range(100), "bid 1": range(100), "bid 2": 3})
    data = csv(wide if auction else wide.drop(columns="lot"))
    saved(tmp_path, {f"log/{day}/bids.csv": data for day in range(5)})
    monkeypatch.chdir(tmp_path)
    one, other = (read_log(p, auction=auction, sample=50) for p in ("log", f"{tmp_path}/log/*/*"))
    assert one.sample == {"auctions": 500, "used": 50, "is_exact": True}
    assert one.groups[0].amount.tolist() == other.groups[0].amount.tolist()


def test_a_list_s_separator_and_a_currency_that_only_another_row_shows(read, small_pieces):
    text = "auction\tbids\n" + "".join(f"{n}\t6,55\n" for n in range(2000)) + "x\t1,5 €;2,5 €\n"
    (group,) = read(text, layout="list", sample=3).groups
    assert (group.amount.tolist(), group.currency) == ([6.55] * 3, "EUR")


def test_a_column_that_only_late_files_have_or_lack(tmp_path, monkeypatch):
    monkeypatch.setattr("auctions.tables.formats.WHOLE_ROWS", 1)
    saved(tmp_path, {"a": "auction,Ann,Bo\nA,5,6\nB,1,2\n", "b": "auction,Ann,Di\nC,1,9\n"})
    assert read_log(tmp_path, bid=["Ann", "Bo", "Di"]).groups[0].amount.max() == 9
    saved(tmp_path, {"a": "auction,bid\nA,5\nB,1\n", "b": "request,bid\nC,1\n"})
    with pytest.raises(InputError, match="it has no column 'auction'"):
        read_log(tmp_path, skip_bad_rows=True)
