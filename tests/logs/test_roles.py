"""A column's role from the words of its name and from its contents, and well-known exports."""

import json

import numpy as np
import pandas as pd
import pytest

from auctions import InputError, compare_reserves, read_log

from forms import csv, lines, synthetic
from helpers import cli, real_file

LOG = synthetic(60)
COUNT = LOG.groupby("auction").bid.transform("size")
TOP = LOG.groupby("auction").bid.transform("max")
ROW = np.arange(len(LOG))


def roles(**columns):
    frame = pd.DataFrame(columns)
    found = read_log(frame).columns
    return tuple(" + ".join(found.get(role, ())) for role in ("auction", "bidder", "bid"))


@pytest.mark.parametrize(
    "names",
    [
        ("ProjectID", "CompanyID", "Bid"),
        ("Contract No.", "Vendor Name", "Total Bid ($)"),
        ("ebay_auction_id", "the_bidder", "actual_bid"),
        ("tenderid", "firm", "bid_amount_eur"),
        ("data.request.id", "data.bidder", "data.bid.price"),
        ("Auction.ID", "Bidder.Name", "Bid.Amount"),
    ],
)
def test_names_are_read_as_words(names):
    columns = dict(zip(names, (LOG.auction, LOG.bidder, LOG.bid), strict=True))
    assert roles(year=1982, **columns, volume=LOG.auction % 7) == names


@pytest.mark.parametrize(
    "other",
    [
        {"# Bids": COUNT},
        {"Bids": COUNT},
        {"Bid #": ROW},
        {"# Bidders": COUNT},
        {"Bidders": COUNT},
        {"No. Bids": COUNT},
        {"Lot": TOP},
        {"Amount": TOP},
        {"Offer": "standard"},
        {"Winning.Bid": TOP},
        {"bidder_code": "x" + LOG.bidder},
        {"listing": LOG.auction * 2},
    ],
    ids=lambda other: next(iter(other)),
)
def test_the_contents_strike_out_a_rival_name(other):
    own = {"Auction ID": LOG.auction, "Bidder": LOG.bidder, "BidAmount": LOG.bid}
    assert roles(**own, **other) == tuple(own)


@pytest.mark.parametrize(
    "other", [{"Bidders": COUNT}, {"company": LOG.kind}, {"seat": ROW % 2}, {"user": LOG.bid}]
)
def test_what_is_no_bidder(other):
    assert roles(auction=LOG.auction, bid=LOG.bid, **other) == ("auction", "", "bid")


def test_a_bid_goes_before_a_value_but_a_theory_does_not():
    assert roles(auction=LOG.auction, value=LOG.bid * 2, my_bid=LOG.bid)[2] == "my_bid"
    assert roles(auction=LOG.auction, cpm=LOG.bid, nash_bid=LOG.bid / 2)[2] == "cpm"


@pytest.mark.parametrize(
    "other",
    [
        {"Tax.Amount": LOG.bid / 10},
        {"shipping.amount": LOG.bid / 10},
        {"Proxy.Used.Bid": ROW % 2},
        {"Awarded.Bidder": LOG.kind},
        {"Local.Currency": np.where(ROW % 2, "USD", "EUR")},
        {"amount (MW)": ROW},
    ],
    ids=lambda other: next(iter(other)),
)
def test_a_whole_name_goes_before_the_end_of_another(other):
    own = {"auction": LOG.auction, "buyer": LOG.bidder, "price": LOG.bid}
    assert roles(**own, **other) == tuple(own)


@pytest.mark.parametrize("other", ["Total.Bids", "Bid Total", "Chosen.Bidder"])
def test_a_summary_leaves_a_log_wide(other):
    cells = "Ann" if other == "Chosen.Bidder" else 3
    assert roles(auction=ROW, Ann=LOG.bid, Bo=TOP, **{other: cells})[2] == "Ann + Bo"


def test_who_is_the_same_in_a_whole_auction_is_no_bidder():
    found = roles(tender_id=LOG.auction, buyer=LOG.kind, supplier=LOG.bidder, bid=LOG.bid)
    assert found[1] == "supplier"


def test_a_bare_id_of_the_rows_gives_way():
    assert roles(id=ROW, project_id=LOG.auction, bidder=LOG.bidder, bid=LOG.bid)[0] == "project_id"


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"auction": LOG.auction, "value": ROW, "bid_1": LOG.bid}, "could each be the bid"),
        ({"sale": TOP, "bid": LOG.bid}, "found no auction column"),
        ({"auction": LOG.auction, "# Bids": COUNT, "bidder": LOG.bidder}, "found no bid column"),
        ({"auction": LOG.auction, "bid": LOG.bid, "amount": ROW}, "could each be the bid"),
        (
            {"auction": LOG.auction // 5, "lot": LOG.auction % 5, "bid": 1},
            "could each be the auction",
        ),
    ],
)
def test_it_asks_where_it_cannot_tell(columns, message):
    with pytest.raises(InputError, match=message):
        roles(**columns)


def test_lots_that_are_numbered_with_points(read, amounts):
    assert amounts(read("lot,bid\n1.1,5\n1.1,6\n1.10,7\n")) == {"1.1": [6, 5], "1.10": [7]}


def test_a_point_is_a_missing_number(read, amounts):
    assert amounts(read("auction,bid1,bid2\n1,5,.\n2,.a,3\n")) == {"1": [5], "2": [3]}


def test_a_code_is_no_currency(read, amounts):
    text = "Sale No.,Total Bid,Net Bid,Bid System Code\n1,100,100,R23\n2,120,60,RS21\n"
    with pytest.raises(InputError, match=r"'Total Bid' .* and 'Net Bid' .* could each be the bid"):
        read(text)
    assert amounts(read("auction,Ann,Bo,Zone\nA,5,6,R23\nB,7,8,FR2\n")) == {
        "A": [6, 5],
        "B": [8, 7],
    }
    assert amounts(read("auction,Ann,Bo\nA,R5,R6\n")) == {"A": [6, 5]}


@pytest.mark.parametrize(
    ("name", "columns", "auctions"),
    [
        ("usfs_timber.csv", {"auction": ("auctionid",), "bid": ("actual_bid",)}, 16_469),
        (
            "caltrans.csv",
            {"auction": ("ProjectID",), "bid": ("Bid",), "bidder": ("CompanyID",)},
            705,
        ),
    ],
)
def test_the_real_files_need_no_flag(name, columns, auctions):
    log = read_log(real_file(name))
    assert (log.columns, log.groups[0].auctions) == (columns, auctions)


def summary(result):
    (group,) = result.groups
    return group.auctions, pytest.approx(group.no_reserve_revenue), group.best_reserve


PLAIN = summary(compare_reserves(LOG))


def responses(impression="impid"):
    """Each seat answers a request once, with a bid for each impression that it wants."""
    log = LOG.assign(request=LOG.auction // 3, slot=LOG.auction % 3)
    for (request, seat), own in log.groupby(["request", "bidder"]):
        made = [
            {"id": f"x{r.Index}", impression: str(r.slot), "price": r.bid} for r in own.itertuples()
        ]
        yield {"id": f"r{request}", "seatbid": [{"seat": seat, "bid": made}]}
    yield from ({"id": "r334", "nbr": 2}, {"id": "r0", "seatbid": []})


@pytest.mark.parametrize("sample", [None, 1000])
@pytest.mark.parametrize(
    "text",
    [
        lines(responses()),
        json.dumps(list(responses())),
        lines({"at": 5, "openrtb": {"response": each}} for each in responses("item")),
    ],
    ids=["lines", "array", "version 3"],
)
def test_openrtb(text, sample, write, small_pieces):
    result = compare_reserves(write(text), sample=sample)
    assert summary(result) == PLAIN
    assert any("Left out 2 rows with no impression" in note for note in result.warnings)


def test_an_openrtb_response_with_no_currency_is_in_dollars(read):
    first, *others = responses()
    with pytest.raises(InputError, match="EUR at line 1 and USD at line 2"):
        read(lines([first | {"cur": "EUR"}, *others]))


def test_openrtb_with_an_exchange_s_own_fields(write):
    made = [
        each
        | {
            "auction_id": each["id"],
            "id": f"x{n}",
            "dsp": seat["seat"],
            "seatbid": [seat | {"seat": "1"}],
        }
        for n, each in enumerate(responses())
        for seat in each.get("seatbid", [])
    ]
    assert summary(compare_reserves(write(lines(made)))) == PLAIN


def test_prebid(write):
    made = [
        {
            "auctionId": f"u{row.auction // 2}",
            "adUnitCode": f"div{row.auction % 2}",
            "requestId": f"q{row.Index}",
            "bidder": row.bidder,
            "bidderCode": row.bidder,
            "cpm": row.bid,
            "originalCpm": row.bid * 2,
            "currency": "USD",
            "originalCurrency": ["EUR", "USD"][row.Index % 2],
            "meta": {"advertiserDomains": ["example.com"]},
        }
        for row in LOG.itertuples()
    ]
    path = write(json.dumps(made))
    assert compare_reserves(path)["all"].recommendation.action == "unknown"
    assert summary(compare_reserves(path, auction=["auctionId", "adUnitCode"])) == PLAIN


@pytest.mark.parametrize("delimiter", "^,")
def test_google_ad_manager(delimiter, write):
    frame = pd.DataFrame(
        {
            "Time": "2024-03-01-13:05:00",
            "TimeUsec2": 1709298311000000 + LOG.auction // 2,
            "KeyPart": [f"k{n}" for n in LOG.auction % 2],
            "BidBidder": LOG.bidder,
            "BidAdvertiser": "",
            "BidPrice": LOG.bid,
            "BidRejectionReason": np.where(LOG.bid == TOP, "Winner", "Outbid"),
        }
    )
    assert summary(compare_reserves(write(csv(frame, sep=delimiter)))) == PLAIN


LAB = LOG.assign(session=LOG.auction % 2, period=LOG.auction // 2 % 5 + 1, group=LOG.auction // 10)


def test_otree(write):
    frame = pd.DataFrame(
        {
            "participant.id_in_session": ROW % 7,
            "participant.code": LOG.bidder,
            "player.id_in_group": LOG.groupby("auction").cumcount() + 1,
            "player.value": LOG.bid + 1,
            "player.bid_amount": LOG.bid,
            "group.id_in_subsession": LAB.group,
            "group.highest_bid": TOP,
            "subsession.round_number": LAB.period,
            "session.code": [f"s{n}" for n in LAB.session],
        }
    )
    result = compare_reserves(write(b"\xef\xbb\xbf" + csv(frame)))
    assert (summary(result), result.columns["bidder"]) == (PLAIN, ("participant.code",))
    run = cli(
        "reserves", write("participant.code,app.1.player.bid,app.1.group.id_in_subsession\nx,5,1\n")
    )
    assert "export of the auction's own app" in run.err


def test_ztree(tmp_path):
    for session, own in LAB.groupby("session"):
        rows = []
        for period, made in own.groupby("period"):
            rows += [["globals", "Period", "NumPeriods"], ["globals", period, 5]]
            rows += [["subjects", "Period", "Subject", "Group", "Profit", "Bid"]]
            rows += [
                ["subjects", period, r.bidder[1:], r.group, "-", r.bid] for r in made.itertuples()
            ]
            rows += [["contracts", "Period", "Lot", "Offer"], ["contracts", period, period, 3]]
        text = "".join(
            "\t".join(map(str, [f"250301_100{session}", 1, *row, "\r\n"])) for row in rows
        )
        (tmp_path / f"250301_100{session}.xls").write_text(text, newline="")
    assert summary(compare_reserves(f"{tmp_path}/*.xls")) == PLAIN
    assert read_log(tmp_path, sheet="contracts").groups[0].auctions == 5
    with pytest.raises(InputError, match="did you mean 'contracts'"):
        read_log(tmp_path, sheet="contract")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lot,sale_id,bid / 1.1,7,10 / 1.1,7,20 / 1.2,7,30", [[20, 10], [30]]),
        ("round,participant,bid / 1.1,1.1,10 / 1.1,1.1,20 / 1.2,1.2,30", [[20], [30]]),
        ("auction,bidder,bid,value / 1,Ann,Rs10,15 / 1,Bo,Rs20,25", [[20, 10]]),
        ("auction,bidder,Bid (%),value / 1,Ann,0,15 / 1,Bo,1,25", [[1, 0]]),
        ("auction,bidder,Price (MWh) / 1,Ann,10 / 1,Bo,20", [[20, 10]]),
        ("auction,bidder,Price,Final Bid / 1,Ann,10, / 1,Bo,20,20", [[20, 10]]),
        ("auction,Ann,Bo,Cy / 1,R10,R20,", [[20, 10]]),
        ("auction,My bid,Ann,Bo / 1,10,20,30", [[30, 20, 10]]),
        ("auction,N. Jones,No Limits,Lees #14 / 1,10,20,30", [[30, 20, 10]]),
        ("auction,Ann.bid,Bo.bid / 1,10,20", [[20, 10]]),
        ("auction,buyer,bid" + "".join(f" / {n % 6},b{n % 6},5" for n in range(18)), [[5]] * 6),
        ("id,project,bidder,bid / 1,North,Ann,10 / 2,North,Bo,20", [[10], [20]]),
        ("Period,Group,Round,Subject,bid / 1,1,1,1,10 / 1,1,2,1,20", [[10], [20]]),
        (
            '{"sale":7,"lots":[{"lot_id":1,"bids":[{"bid":5}]},{"lot_id":2,"bids":[{"bid":6}]}]}',
            [[5], [6]],
        ),
        (
            '{"id":1,"bids":[{"round":1,"bid":5},{"round":2,"bid":6}]} / '
            '{"id":2,"bids":[{"round":1,"bid":7}]}',
            [[6, 5], [7]],
        ),
    ],
    ids=range(15),
)
def test_what_only_looks_like_another_role(text, expected, read, amounts):
    assert sorted(amounts(read(text.replace(" / ", "\n"))).values()) == expected
