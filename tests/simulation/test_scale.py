"""The same numbers on any back end, and running to a precision."""

import concurrent.futures
import itertools
import json
import multiprocessing
import subprocess
import sys
import time

import pytest

import auctions as au
from auctions.foundation import cluster, parcels
from auctions.simulation import blocks

from forms import csv, dealt, lines, parquet, records, saved, synthetic, zstd
from helpers import EXAMPLES, assert_near, cli, one_item, only

SCENARIO = EXAMPLES / "reserves.toml"


def everything(**options):
    options = {"trials": 700_001} | options
    return au.load_scenario(SCENARIO).simulate(**options).to_dict(per_bidder=True, baseline="VCG")


@pytest.fixture(scope="module")
def alone():
    return everything()


def test_workers_change_no_bit(alone):
    assert everything(workers=2) == alone


@pytest.mark.parametrize("workers", [1, 3, 50])
def test_threads_change_no_bit(alone, workers):
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        assert everything(executor=pool, workers=workers) == alone


def test_a_local_function_reaches_the_standard_library_s_processes():
    def give_away(bids):
        return {int(bids.argmax())}, 0 * bids

    run = one_item(2, au.Uniform()), au.CustomMechanism(give_away)
    spawn = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, mp_context=spawn) as pool:
        far = au.simulate(*run, trials=2000, executor=pool)
    assert far.to_dict() == au.simulate(*run, trials=2000).to_dict()


def test_a_worker_with_other_versions_is_refused(monkeypatch):
    versions = iter(["ours", "theirs", "theirs"])
    monkeypatch.setattr(parcels, "_versions", lambda: next(versions))
    with (
        concurrent.futures.ThreadPoolExecutor(1) as pool,
        pytest.raises(au.InputError, match="a worker has theirs"),
    ):
        everything(trials=100, executor=pool)


def test_the_trials_before_a_worker_was_lost_are_shown(monkeypatch):
    run = blocks.Job.run

    def lost_at_the_fourth(job, first, count):
        if first == 3:
            raise concurrent.futures.BrokenExecutor
        return run(job, first, count)

    monkeypatch.setattr(blocks.Job, "run", lost_at_the_fourth)
    cut = cli("simulate", SCENARIO, "--trials", "1e9", "--json")
    part = json.loads(cut.out)
    assert (cut.code, "cut short" in part["warnings"].pop(0), "cut short" in cut.err) == (3, 1, 1)
    assert part == cli("simulate", SCENARIO, "--trials", part["trials"], "--json").json


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.fixture
def dask_cluster(tmp_path):
    """A scheduler and two workers on loopback, started as a user would."""
    from distributed import Client

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            *local,
            "--scheduler-file",
            "address.json",
        ]
        return subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--nthreads", "1", "--no-nanny", "--name", n) for n in "ab"]
    try:
        with Client(scheduler_file=tmp_path / "address.json", timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_dask_cluster_changes_no_bit_even_if_a_worker_is_killed(dask_cluster):
    client, (_, worker_a, _) = dask_cluster
    command = "simulate", SCENARIO, "--json", "--per-bidder", "--trials", "5e6"
    address = next(a for a, w in client.scheduler_info()["workers"].items() if w["name"] == "a")

    def kill_it_at_work():
        def finished(dask_worker):
            return dask_worker.state.executed_count

        wait_for(lambda: client.run(finished, workers=[address])[address])
        busy = wait_for(lambda: client.processing([address])[address])
        worker_a.kill()
        return busy

    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        killed = pool.submit(kill_it_at_work)
        far = cli(*command, "--scheduler", client.scheduler.address)
        assert far.code == 0, far.err
        assert killed.result()
    assert far.json == cli(*command).json


def test_a_log_is_read_on_a_cluster_even_if_a_worker_is_killed(dask_cluster, tmp_path):
    client, (_, worker_a, _) = dask_cluster
    log = synthetic(2000)
    writers = itertools.cycle([csv, parquet, lambda part: zstd(lines(records(part)))])
    files = {str(n): next(writers)(part) for n, part in enumerate(dealt(log, 30))}
    folder, address = saved(tmp_path / "log", files), client.scheduler.address
    whole = cli("reserves", folder, "--by", "kind", "--scheduler", address, "--json").json
    assert whole == au.compare_reserves(log, by="kind").to_dict()
    done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(done.values()) > 0
    steps = itertools.count()

    def kill_in_the_second_pass(*_):
        if next(steps) == 35:
            worker_a.kill()

    found = au.read_log(folder, sample=300, scheduler=address, progress=kill_in_the_second_pass)
    assert worker_a.wait(timeout=10) < 0
    assert au.compare_reserves(found).to_dict() == au.compare_reserves(log, sample=300).to_dict()


@pytest.mark.parametrize(
    ("victims", "message"),
    [(slice(0, 1), "lost touch with the Dask scheduler"), (slice(1, 3), "no Dask worker is left")],
    ids=["scheduler", "workers"],
)
def test_a_cluster_that_is_lost(dask_cluster, victims, message):
    client, processes = dask_cluster
    code = (
        "from auctions.foundation import cluster; from auctions.cli.app import main; "
        "cluster.NO_WORKER_SECONDS = 0; cluster.PATIENCE_SECONDS = 10; main()"
    )
    endless = "simulate", SCENARIO, "--trials", "1e12", "--scheduler", client.scheduler.address
    with subprocess.Popen([sys.executable, "-c", code, *endless], stderr=subprocess.PIPE) as run:
        try:
            wait_for(lambda: any(client.processing().values()))
            client.close()
            for process in processes[victims]:
                process.kill()
            *notes, last = run.communicate(timeout=120)[1].decode().splitlines()
        finally:
            run.kill()
    assert (run.returncode, message in last) == (3, True), [*notes, last]
    assert all(note.startswith(("Note: No Dask", "Warning: ")) for note in notes), notes


def test_a_scheduler_that_is_not_there(monkeypatch):
    import socket

    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        run = cli("simulate", SCENARIO, "--scheduler", f"127.0.0.1:{closed.getsockname()[1]}")
    assert run.code == 2
    assert "cannot reach a Dask scheduler" in run.err


def test_precision_is_reached_without_much_waste():
    market = one_item(2, au.Uniform())
    result = au.simulate(market, au.VCG(), precision="0.2%")
    low, high = only(result).revenue.interval
    assert (high - low) / 2 <= 0.002 * only(result).revenue.mean
    assert_near(only(result).revenue, 1 / 3)
    # The widest is the revenue ratio: var(R − 0.8·M) = 1/18 + 0.64·(19/288) − 1.6·(5/192).
    needed = (1.96 / 0.002) ** 2 * 9 * (1 / 18 + 0.64 * 19 / 288 - 1.6 * 5 / 192)
    assert 0.95 * needed < result.trials < 1.3 * needed
    assert au.simulate(market, au.VCG(), trials=result.trials)["VCG"] == result["VCG"]
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        far = au.simulate(market, au.VCG(), precision=0.002, executor=pool, workers=1)
    assert far.to_dict() == result.to_dict()


def test_precision_goes_past_the_scenario_s_trials_but_not_past_the_cap():
    assert cli("simulate", SCENARIO, "--precision", "0.3%", "--json").json["trials"] > 200_000
    capped = cli("simulate", SCENARIO, "--precision", "0.01%", "--trials", "30001", "--json")
    assert capped.json["trials"] == 30_001
    assert "cap of 30,001 trials" in capped.err
    with pytest.warns(au.PrecisionWarning):
        au.simulate(one_item(2, au.Uniform()), au.VCG(), precision=1e-5, trials=100)


def test_what_is_always_zero_does_not_hold_precision_up():
    assert au.simulate(one_item(1, au.Uniform()), au.VCG(), precision=0.05).trials < 20_000


@pytest.mark.parametrize("precision", ["0", "-1%", "5", "100%", "nan", "tight", ""])
def test_a_bad_precision(precision):
    run = cli("simulate", SCENARIO, f"--precision={precision}")
    assert (run.code, "between 0 and 1" in run.err) == (2, True)
