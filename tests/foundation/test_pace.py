"""Estimates of the time that a run still needs, on a clock that the tests move."""

import time
from types import SimpleNamespace

import pytest

import auctions as au
from auctions.foundation import pace
from auctions.foundation.pace import Pace, in_words, within
from auctions.simulation.faster import faster_rules
from auctions.studies import instances


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(pace, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(pace, "CLOCK", pace.Clock())
    return clock


def run(clock, run, total, *seconds):
    for spent in seconds:
        clock.now += spent
        run.reach(run.latest.done + 1, total)


def test_a_slow_first_step_does_not_count(clock):
    outer = Pace(100)
    run(clock, outer, 100, 12, 0.5)
    assert outer.seconds_left() is None
    run(clock, outer, 100, 0.5, 0.5, 0.5)
    assert outer.seconds_left() == (95 * 0.5, False)


def test_compiling_does_not_count(clock):
    outer = Pace(10)
    run(clock, outer, 10, 1, 1)
    pace.CLOCK.pause()
    clock.now += 500
    assert outer.seconds_left() is None
    pace.CLOCK.resume()
    run(clock, outer, 10, 1)
    assert outer.seconds_left() == (7, False)


def test_an_estimate_from_inside_the_first_step(clock):
    with within(Pace(10)) as outer, within(Pace(50)) as inner:
        run(clock, inner, 50, 2, 2)
        assert outer.seconds_left() == (10 * 50 * 2 - 4, False)


def test_a_step_that_tells_nothing_gives_a_least_time(clock):
    outer = Pace(1000, step=100)
    clock.now += 20
    assert outer.seconds_left() == (9 * 20, True)


def test_a_later_step_that_is_far_longer(clock):
    with within(Pace(4)) as outer:
        run(clock, outer, 4, 3, 3)
        with within(Pace(100)) as inner:
            run(clock, inner, 100, 5, 5)
            assert outer.seconds_left() == (98 * 5 + 3, False)


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(75, "75 seconds"), (150, "2 minutes"), (6500, "110 minutes"), (4e8, "4,600 days")],
)
def test_in_words(seconds, words):
    assert in_words(seconds) == words


@pytest.mark.parametrize(("seconds_a_block", "notices"), [(3600, 1), (1, 0)])
def test_a_long_simulation_says_so_once(clock, monkeypatch, caplog, seconds_a_block, notices):
    monkeypatch.setattr(pace, "BETWEEN_LOOKS", 0.001)
    monkeypatch.setattr(pace, "UNMEASURED", 1e9)
    blocks = []

    def progress(done, total):
        blocks.append(done)
        looks = 0
        while len(blocks) == 2 and not caplog.messages and looks < (10_000 if notices else 20):
            time.sleep(0.001)
            looks += 1
        clock.now += seconds_a_block

    market = au.Market(au.UniformMatroid(8, 2), au.Uniform())
    au.simulate(market, au.OPM("sample-exchange"), trials=5 * 2**14, progress=progress)
    assert caplog.messages == notices * [
        "Note: at this pace the run needs about 3 hours more. "
        "The rule sample-threshold is faster than sample-exchange."
    ]


@pytest.mark.parametrize(
    ("kind", "mechanism", "faster"),
    [
        ("graphic", au.OPM("sample-exchange"), "graphic (block_rule = sample-threshold)"),
        ("graphic", au.OPM("balanced"), "sample-exchange"),
        ("graphic", au.OPM("graphic"), None),
        ("graphic", au.VCG(), None),
        ("transversal", au.OPM("sample-exchange"), None),
        ("transversal", au.SPM("sample-exchange"), "free-order"),
    ],
)
def test_the_faster_rule_serves_the_same_sale(kind, mechanism, faster):
    advice = faster_rules([mechanism], instances.environments()[kind])
    assert advice == (faster and f"The rule {faster} is faster than {mechanism.rule.name}.")
