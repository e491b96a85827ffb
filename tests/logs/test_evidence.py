"""Advice is withheld from logs that do not fit, and given to those that do. All are synthetic."""

import csv
import shlex

import numpy as np
import pandas as pd
import pytest

import auctions as au
from auctions.logs import evidence_sample

from helpers import cli


def auctions(seed=0, count=300, sizes=(1, 2, 2, 3), low=0, high=100):
    """Uniform bids, with the facts about each that the columns below are made from."""
    rng = np.random.default_rng(seed)
    size = rng.choice(sizes, count)
    log = pd.DataFrame({"auction": np.repeat(np.arange(count), size)})
    log["who"] = np.concatenate([rng.permutation(8)[:n] for n in size])
    log["bidder"], log["bid"] = "b" + log.who.astype(str), rng.uniform(low, high, len(log)).round(2)
    log["luck"], log["own_luck"] = rng.random(count)[log.auction], rng.random(len(log))
    return with_facts(log)


def with_facts(log):
    bids = log.groupby("auction").bid
    log = log.assign(top=bids.transform("max"), low=bids.transform("min"), n=bids.transform("size"))
    log["place"] = bids.rank(ascending=False, method="first").astype(int)
    for name, place in (("second", 2), ("third", 3)):
        log[name] = log.bid.where(log.place == place, 0).groupby(log.auction).transform("max")
    return log


def shown(log, **columns):
    return log[["auction", "bidder", "bid"]].assign(**columns)


def advice(log, **options):
    (group,) = au.compare_reserves(log, **options).groups
    return group.recommendation


def pick(luck, *choices):
    return np.array(choices, dtype=object)[(luck * len(choices)).astype(int)]


def name_at(log, place):
    return log.bidder.where(log.place == place, "").groupby(log.auction).transform("max")


HARMLESS = {
    "won": lambda a: (a.place == 1).astype(int),
    "is_winner": lambda a: a.place == 1,
    "lost": lambda a: (a.place > 1).astype(int),
    "rank": lambda a: a.place,
    "winner": lambda a: name_at(a, 1),
    "runner_up": lambda a: name_at(a, 2),
    "status": lambda a: np.where(a.place == 1, "won", "lost"),
    "outcome": lambda a: np.where(a.place == 1, "accepted", "rejected"),
    "result": lambda a: np.where(a.place == 1, "A", "B"),
    "bid_status": lambda a: "valid",
    "member_status": lambda a: pick(a.who / 8, "gold", "expired"),
    "shipping_status": lambda a: pick(a.luck, "late", "on time"),
    "error": lambda a: "no error",
    "price": lambda a: a.second,
    "paid": lambda a: a.second.where(a.place == 1),
    "clearing_price": lambda a: np.minimum(a.second + 0.01, a.top),
    "final_price": lambda a: np.minimum(a.second + 1, a.top),
    "paid_micros": lambda a: (a.second * 10**6).round(),
    "net_revenue": lambda a: (0.85 * a.second).round(2),
    "winning_bid": lambda a: a.top,
    "highest": lambda a: a.top,
    "lowest_bid": lambda a: a.low,
    "mean_bid": lambda a: a.groupby("auction").bid.transform("mean"),
    "list_price": lambda a: (100 + 50 * a.luck).round(),
    "shipping_cost": lambda a: pick(a.luck, 0, 4.99, 9.99),
    "originalCpm": lambda a: (0.9 * a.bid).round(2),
    "private_value": lambda a: a.bid,
    "num_bidders": lambda a: a.n,
    "quantity": lambda a: 1,
    "volume": lambda a: (1 + 900 * a.luck).round(),
    "supply": lambda a: 1,
    "floor": lambda a: 0,
    "floor_area": lambda a: (30 + 90 * a.luck).round(),
    "reserved_seat": lambda a: pick(a.luck, 1, 2, 3),
    "start_time": lambda a: 1_700_000_000 + 60 * a.auction,
    "timestamp": lambda a: 1_700_000_000 + 60 * a.auction + (2 * a.own_luck).round(),
    "placed": lambda a: pd.Timestamp("2025-01-01") + pd.to_timedelta(a.auction, unit="min"),
    "hour": lambda a: (24 * a.luck).astype(int),
    "version": lambda a: 1,
    "row": lambda a: np.arange(len(a)),
    "latency_ms": lambda a: (300 * a.own_luck).round(),
    "rating": lambda a: 100 * a.who,
    "is_mobile": lambda a: a.own_luck < 0.4,
    "is_new": lambda a: a.who == 0,
    "device": lambda a: pick(a.own_luck, "phone", "desktop", "tablet"),
    "size": lambda a: pick(a.own_luck, "300x250", "728x90"),
    "line_item_id": lambda a: (50 * a.own_luck).astype(int),
    "item": lambda a: pick(a.luck, "First edition", "Dutch oven", "Late night ticket"),
    "type": lambda a: pick(a.luck, "first", "business", "economy"),
    "language": lambda a: pick(a.own_luck, "Dutch", "English"),
    "auction_type": lambda a: "second_price",
    "at": lambda a: 2,
    "comment": lambda a: np.where(a.own_luck < 0.05, "call me", ""),
    "empty": lambda a: np.nan,
    "tags": lambda a: [["x", "y"]] * len(a),
    "sizes": lambda a: [np.arange(3)] * len(a),
    "settlement_date": lambda a: 20240105 + a.auction % 20,
    "payment_terms": lambda a: 30,
    "shipping_charge": lambda a: pick(a.luck, 4.99, 7.99),
    "time_spent": lambda a: pick(a.luck, 12, 40, 77),
    "total_paid": lambda a: (1.2 * a.second + 2).round(2).where(a.place == 1),
    "hammer_price": lambda a: np.minimum(a.second + np.where(a.second < 25, 0.5, 2.5), a.top),
    "winner_deposit": lambda a: (a.bid / 5).round(2).where(a.place == 1),
    "minimum_bid_to_win": lambda a: np.where(a.place == 1, a.second, a.top) + 0.01,
    "bid_source": lambda a: pick(a.own_luck, "floor", "phone", "web"),
    "data_source": lambda a: pick(a.own_luck, "1P", "3P"),
    "demand_partner_code": lambda a: a.who + 1,
    "employment_status": lambda a: pick(a.own_luck, "student", "employed"),
    "floor_number": lambda a: pick(a.luck, 1, 2, 3),
    "position": lambda a: a.place,
    "last_name": lambda a: pick(a.own_luck, "Low", "Winner", "Lee"),
    "ext": lambda a: '{"bidfloor": 0.0, "w": 300}',
    "side": lambda a: pick(a.own_luck, "left", "right"),
    "bid_rank": lambda a: a.place - 1,
    "rejection_reason": lambda a: np.where(a.place == 1, "", "Outbid"),
}


@pytest.mark.parametrize("name", HARMLESS)
@pytest.mark.parametrize("sizes", [(1, 2, 2, 3), (2,)])
def test_a_harmless_column_changes_nothing(name, sizes):
    log = auctions(sizes=sizes)
    with_it = au.read_log(shown(log, **{name: HARMLESS[name](log)}))
    assert [doubt.text for doubt in with_it.doubts if "second" not in doubt.fits] == []


@pytest.mark.parametrize("seed", range(4))
def test_all_harmless_columns_together_leave_the_advice_as_it_is(seed, tmp_path):
    log = auctions(seed)
    full = shown(log, **{name: make(log) for name, make in HARMLESS.items()})
    full.to_csv(tmp_path / "log.csv", index=False)
    plain = advice(shown(log))
    assert plain.action == "set"
    assert advice(full) == advice(tmp_path / "log.csv") == plain


FIRST, LOWEST = "first-price", "lowest bid"
TELLING = [
    ("auction_type", lambda a: "first_price", FIRST),
    ("x", lambda a: "1st Price", FIRST),
    ("treatment", lambda a: pick(a.luck, "FP", "SP"), FIRST),
    ("at", lambda a: 1, FIRST),
    ("isFirstPrice", lambda a: True, FIRST),
    ("format", lambda a: "Dutch", "Dutch"),
    ("mechanism", lambda a: "all-pay", "all-pay"),
    ("kind", lambda a: "reverse", "procurement"),
    ("price", lambda a: a.top, FIRST),
    ("betrag", lambda a: a.top, FIRST),
    ("paid", lambda a: a.bid.where(a.place == 1, 0), FIRST),
    ("cost_micros", lambda a: (a.top * 10**6).round(), FIRST),
    ("invoice", lambda a: (1.25 * a.top).round(2), FIRST),
    ("price", lambda a: [f"${top:,.2f}" for top in a.top], FIRST),
    ("price", lambda a: np.where(a.luck < 0.4, a.top, a.second), FIRST),
    ("price", lambda a: np.where(a.luck < 0.1, a.top, a.second), "not the second price"),
    ("value", lambda a: (2 * a.bid).round(2), FIRST),
    ("won", lambda a: a.bid == a.low, LOWEST),
    ("z", lambda a: np.where(a.bid == a.low, "X", ""), LOWEST),
    ("status", lambda a: np.where(a.bid == a.low, "Awarded", "Not awarded"), LOWEST),
    ("rank", lambda a: a.n + 1 - a.place, LOWEST),
    ("q", lambda a: a.bidder.where(a.bid == a.low, "").groupby(a.auction).transform("max"), LOWEST),
    ("contract_amount", lambda a: a.low, LOWEST),
    ("winning_bid", lambda a: a.low, LOWEST),
    ("Rang", lambda a: a.n - a.place, LOWEST),
    ("z", lambda a: np.where(a.bid == a.low, "tak", "nie"), LOWEST),
    ("place", lambda a: np.where(a.bid == a.low, "1st", "other"), LOWEST),
    ("invoice", lambda a: (1.2 * a.top + 3).round(2), FIRST),
    ("paid", lambda a: a.bid, "all-pay"),
    ("side", lambda a: pick(a.own_luck, "buy", "sell"), "double auctions"),
    ("error_code", lambda a: pick(a.own_luck, 0, 0, 0, 3, 7), "error_code!=3,7"),
    ("rejection", lambda a: a.own_luck.astype(str).where(a.own_luck < 0.3), "--where rejection=:"),
    ("accepted", lambda a: a.own_luck < 0.8, "accepted!=False"),
    ("auction_state", lambda a: pick(a.luck, "closed", "cancelled"), "auction_state!=cancelled"),
    ("floorData", lambda a: '{"floorValue": 20}', "plain amounts"),
    ("floor_micros", lambda a: 500_000, "unit of the bids"),
    ("won", lambda a: a.place == np.where((a.luck < 0.3) & (a.n > 1), 2, 1), "higher bid lost"),
    ("won", lambda a: a.place <= 2, "--units 2"),
    ("won", lambda a: (a.place == 1) & (a.top > 50), "nothing was sold"),
    ("status", lambda a: np.where(a.top > 50, "sold", "unsold"), "nothing was sold"),
    ("paid", lambda a: np.where(a.top > 40, np.maximum(a.second, 40), np.nan), "another rule"),
    ("status", lambda a: pick(a.own_luck, "ok", "ok", "Timed out"), "status!=Timed out"),
    ("x", lambda a: pick(a.own_luck, "", "", "RETRACTED"), "x!=RETRACTED"),
    ("is_valid", lambda a: (a.own_luck < 0.8).astype(int), "is_valid!=0"),
    ("timedOut", lambda a: a.own_luck < 0.2, "timedOut!=True"),
    ("status", lambda a: pick(a.own_luck, 1, 2, 3), "we cannot read"),
    ("reason", lambda a: np.where(a.bid < 20, "Below floor", ""), "Below floor"),
    ("reserve_met", lambda a: a.top > 50, "tells of a floor"),
    ("Qty", lambda a: pick(a.own_luck, 1, 5, 80), "different quantities"),
    ("supply", lambda a: 2, "--units 2"),
    ("n_bidders", lambda a: a.n + 3, "counts more"),
    ("position", lambda a: a.n + 1 - a.place, LOWEST),
    ("allocated", lambda a: np.where(a.place <= 2, "Y", "N"), "--units 2"),
    ("quantité demandée", lambda a: pick(a.own_luck, 1, 5, 80), "different quantities"),
    ("side", lambda a: pick(a.own_luck, "B", "S"), "double auctions"),
    ("ext", lambda a: '{"bidfloor": 0.5, "w": 300}', "hold a floor"),
    ("ad_slot", lambda a: a.place.where(a.place <= 2), "position auctions"),
    ("reason", lambda a: pick(a.own_luck, "", "", "blocked", "odd"), "reason!=blocked,odd"),
    ("x", lambda a: (100 * a.low * (0.5 + a.luck / 2)).round(), "unit of the bids"),
    ("Tract No.", lambda a: pick(a.own_luck, 1, 2, 3), "several auctions"),
    ("BidFloorCpm", lambda a: 10, "--floor BidFloorCpm"),
    ("Starting price ($)", lambda a: 1, "--floor 'Starting price ($)'"),
    ("x", lambda a: (a.low * (0.5 + a.luck / 2)).round(2), "--floor x"),
]


@pytest.mark.parametrize(("name", "make", "evidence"), TELLING, ids=lambda x: str(x)[:12])
def test_a_telling_column_withholds_the_advice_until_it_is_ignored(name, make, evidence):
    facts = auctions()
    log = shown(facts, **{name: make(facts)})
    found = advice(log)
    assert (found.action, found.strategy, found.reserve) == ("unknown", None, None)
    assert evidence in found.text
    assert au.read_log(log, ignore=name).doubts == ()


def merged(log, column):
    """One id for every five auctions."""
    return shown(log, **{column: log.auction % 5}).assign(auction=log.auction // 5)


def under_floor(log, floor):
    return with_facts(log[log.bid >= floor])


UNFIT = {
    "winners": lambda a: shown(a[a.place == 1]),
    "a joint bid": lambda a: shown(pd.concat([a[a.place == 1], a[:1].assign(bidder="partner")])),
    "prices as bids": lambda a: shown(a[a.n > 1]).assign(bid=a.second),
    "rounds under one id": lambda a: merged(a, "x"),
    "no column for the rounds": lambda a: shown(a).assign(auction=a.auction // 20),
    "lots under one id": lambda a: shown(a, x=a.auction)[["bid", "x"]].assign(lot=a.auction // 5),
    "zeros": lambda a: shown(a).assign(bid=a.bid.where(a.bid > 30, 0)),
    "late answers": lambda a: shown(a, timeToRespond=1200 * a.own_luck, timeout=1000),
    "a first price beside the cover": lambda a: shown(a, price=a.top, cover_price=a.second),
    "a constant floor under any name": lambda a: shown(under_floor(a, 30), x=30),
    "suppliers": lambda a: shown(a, engineers_estimate=50),
    "totals": lambda a: shown(a, x=(q := 1 + (9 * a.own_luck).round()), y=a.bid * q),
    "a floor by its prices": lambda a: shown(
        b := under_floor(a, 30), x=30, price=np.maximum(b.second, 30)
    ),
}


@pytest.mark.parametrize("name", UNFIT)
def test_an_unfit_log(name):
    assert advice(UNFIT[name](auctions())).action == "unknown"


def test_a_log_of_the_top_two_bids_gets_advice_with_a_caveat():
    log = auctions(sizes=(3, 4))
    found = advice(shown(log, participants=log.n)[log.place <= 2])
    assert found.action != "unknown"
    assert "only if those left out are the lowest" in found.text


def run(tmp_path, log, *flags):
    log.to_csv(tmp_path / "log.csv", index=False)
    return cli("reserves", tmp_path / "log.csv", *flags)


def with_late_bids(log):
    late = log[log.place == 1].assign(bidder="slow", bid=900)
    return pd.concat([shown(log, status="ok"), shown(late, status="timeout")])


@pytest.mark.parametrize(
    ("spoil", "options"),
    [
        (with_late_bids, {}),
        (lambda a: with_late_bids(a).rename(columns={"status": "ok (1=yes)"}), {}),
        (
            lambda a: with_late_bids(a).eval("in_auction = status == 'ok'").drop(columns="status"),
            {},
        ),
        (lambda a: merged(a, "slot"), {}),
        (lambda a: shown(a, won=a.place <= 2), {"units": 2}),
    ],
)
def test_the_flag_in_the_first_line_gives_the_answer_of_the_clean_log(tmp_path, spoil, options):
    log = auctions()
    first = run(tmp_path, spoil(log)).out.splitlines()[0]
    flags = shlex.split(first.removeprefix("all: No advice without ").split(": ")[0])
    (group,) = run(tmp_path, spoil(log), *flags, "--json").json["groups"]
    assert group["recommendation"]["action"] == "set"
    assert group["recommendation"]["reserve"] == advice(shown(log), **options).reserve


def test_pricing_overrules_only_what_it_vouches_for():
    log = auctions()
    for settled in (shown(log, price=log.top), UNFIT["winners"](log)):
        result = au.compare_reserves(settled, pricing="second")
        assert result["all"].recommendation.action == "set"
        assert result.warnings[-1].startswith("Overruled by --pricing second")
    for standing in (with_late_bids(log), shown(log, won=log.bid == log.low), shown(log, floor=9)):
        assert advice(standing, pricing="second").action == "unknown"


def test_no_floor_overrules_a_storey_and_real_zeros():
    log = auctions()
    assert advice(shown(log, floor=pick(log.luck, 1, 2, 3)), no_floor=True) == advice(shown(log))
    assert advice(UNFIT["zeros"](log), no_floor=True).action == "set"
    with pytest.raises(au.InputError, match="give one"):
        au.read_log(shown(log, floor=1), floor="floor", no_floor=True)


def test_a_second_higher_floor_is_not_overlooked():
    log = shown(auctions(), opening_bid=1.5, floor_micros=1_500_000)
    assert advice(log, floor="opening_bid").action == "set"
    assert "'reserve'" in advice(log.assign(reserve=50), floor="opening_bid").text


def test_bidders_who_raise_their_bids_in_rounds_are_in_one_auction():
    log = auctions()
    rounds = [shown(log, round=r).assign(bid=(log.bid * r / 3).round(2)) for r in (1, 2, 3)]
    shuffled = pd.concat(rounds).sample(frac=1, random_state=0)
    assert advice(shuffled).reserve == advice(shown(log)).reserve
    assert advice(pd.concat(rounds).drop(columns="round")).reserve == advice(shown(log)).reserve


@pytest.mark.parametrize("draw", ["lognormal", "whole"])
def test_zeros_with_no_gap_are_no_floor(draw):
    log, rng = auctions(), np.random.default_rng(0)
    bids = (
        rng.lognormal(0, 0.8, len(log)) if draw == "lognormal" else rng.integers(9, size=len(log))
    )
    assert au.read_log(shown(log).assign(bid=bids * (log.own_luck > 0.2))).doubts == ()


def test_each_group_is_judged_on_its_own():
    log = auctions(count=600)
    site = pick(log.luck, "old", "new")
    mixed = shown(log, site=site, price=np.where(site == "new", log.top, log.second))
    result = au.compare_reserves(mixed, by="site")
    assert [result[name].recommendation.action for name in ("old", "new")] == ["set", "unknown"]
    assert advice(mixed, where={"site": "old"}).action == "set"


@pytest.mark.parametrize("trait", [lambda a: a.who % 2, lambda a: a.own_luck < 0.5])
def test_grouping_by_a_trait_of_bids_parts_rivals(trait):
    log = auctions(sizes=[6])
    result = au.compare_reserves(shown(log, tier=trait(log)), by="tier")
    assert all("part rival bids" in group.recommendation.text for group in result.groups)


def test_groups_that_number_their_own_auctions_are_not_doubted():
    log = pd.concat([shown(auctions(seed, sizes=[4]), day=seed) for seed in (1, 2)])
    assert au.read_log(log, by="day").doubts == ()


def test_a_floor_that_cannot_be_right():
    log = auctions()
    some = np.where(log.who < 4, 50, np.nan)
    assert "no bid reaches" in advice(shown(log, floor=5000), floor="floor").text
    assert "empty for some bidders" in advice(shown(log, floor=some), floor="floor").text
    in_micros = shown(under_floor(log, 30), floor=30).eval("bid = bid * 1e6")
    assert "as if in micros" in advice(in_micros, floor="floor").text
    once = np.where(log.place == 1, 10, np.nan)
    assert au.read_log(shown(log, floor=once), floor="floor").doubts == ()


def test_items_of_many_sizes_are_pointed_out_beside_the_advice():
    log = auctions()
    worth = np.exp(10 * log.luck).round(2)
    found = advice(shown(log, x=worth).assign(bid=(log.bid * worth / 100).round(2)))
    assert (found.action, "'x' explains" in found.text) == ("keep", True)


def test_a_sample_finds_rare_wild_bids_whatever_the_order_of_the_rows(monkeypatch):
    monkeypatch.setattr(evidence_sample, "SAMPLED_BIDS", 400)
    log = shown(auctions(count=5000), status="ok")
    monkeypatch.setattr(evidence_sample, "HIGHEST", 3)
    log.loc[[10, 2000, 4000, 6000], ["bid", "status"]] = 10**6, "rejected"
    (doubt,) = au.read_log(log).doubts
    assert "sampled auctions" in doubt.evidence
    assert au.read_log(log.sample(frac=1, random_state=0)).doubts == (doubt,)


def test_a_row_for_each_auction_is_examined_too():
    log = auctions(sizes=[2])
    wide = log.pivot(index="auction", columns="place", values="bid").add_prefix("bid ")
    assert advice(wide.assign(price=wide["bid 2"])).action == "set"
    assert FIRST in advice(wide.assign(price=wide["bid 1"])).text


def test_without_advice_the_numbers_stay_and_nothing_is_set(tmp_path):
    log = auctions()
    flags = ["--json", "--output", tmp_path / "out.csv", "--scenario", tmp_path / "fit.toml"]
    (plain,) = run(tmp_path, shown(log), "--json").json["groups"]
    unfit = run(tmp_path, shown(log, price=log.top), *flags)
    (group,) = unfit.json["groups"]
    assert group["strategies"] == plain["strategies"]
    assert group["recommendation"]["action"] == "unknown"
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        rows = [(row["action"], row["reserve"]) for row in csv.DictReader(file)]
    assert rows == [("unknown", "")]
    assert "These may not be the values" in unfit.err


def test_advice_to_set_gives_its_condition_its_cost_and_the_columns(tmp_path):
    log = auctions(count=4000, sizes=[2]).rename(columns={"bid": "CPM"})
    printed = run(tmp_path, log[["auction", "bidder", "CPM"]]).out
    found = run(tmp_path, log[["auction", "bidder", "CPM"]], "--json").json
    recommended = found["groups"][0]["recommendation"]
    sold = recommended["sale_rate"]["mean"]
    assert sold == pytest.approx(1 - (recommended["reserve"] / 100) ** 2, abs=0.05)
    assert "if these were second-price auctions with every bid logged" in printed
    assert f"sells {sold:.1%} of the items instead of 100.0%" in printed
    assert "Columns used: auction 'auction'; bid 'CPM'; bidder 'bidder'." in printed
    assert found["columns"] == {"auction": ["auction"], "bid": ["CPM"], "bidder": ["bidder"]}
    assert (found["pricing"], recommended["basis"]) == ("second", "held out")
    assert "No floor was in force." in found["assumptions"]


def test_an_unknown_pricing_is_refused():
    with pytest.raises(au.InputError, match="second"):
        au.compare_reserves(shown(auctions()), pricing="secnod")
