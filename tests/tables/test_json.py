"""Nested records, and JSON that is damaged or holds no rows."""

import json

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from auctions import InputError, read_log

from forms import lines

LOTS = [
    {
        "lot": {"id": 1},
        "price": 5,
        "bids": [{"bidder": "a", "amount": 5}, {"bidder": "b", "amount": 7}],
    },
    {"lot": {"id": 2}, "price": None, "bids": []},
    {"lot": {"id": 3}, "price": 0, "bids": [{"bidder": "a", "amount": 2}]},
]
FOUND = {"1": [("b", 7), ("a", 5)], "2": [], "3": [("a", 2)]}


@pytest.mark.parametrize(
    "text",
    [lines(LOTS), json.dumps(LOTS), json.dumps({"count": 3, "data": LOTS}, indent=2)],
    ids=["lines", "array", "wrapped"],
)
def test_a_list_of_bids_gives_a_row_for_each(text, read, bids):
    assert bids(read(text)) == FOUND


def test_nested_columns_of_arrow_and_parquet(tmp_path, bids):
    pq.write_table(table := pa.Table.from_pylist(LOTS), tmp_path / "lots")
    assert bids(read_log(table)) == bids(read_log(tmp_path / "lots")) == FOUND
    flat = pa.Table.from_pylist(
        [{"lot": {"id": 1}, "bid": {"amount": n, "by": f"b{n}"}} for n in (5, 7)]
    )
    pq.write_table(flat, tmp_path / "flat")
    for source in (flat, tmp_path / "flat"):
        assert bids(read_log(source, bidder="bid.by")) == {"1": [("b7", 7), ("b5", 5)]}


def test_other_lists_do_not_multiply_a_bid(read, amounts):
    record = {
        "auction": 1,
        "bid": 5,
        "fees": [{"amount": 1}, {"amount": 2}],
        "bid_history": [{"bid": 3}] * 2,
    }
    assert amounts(read(lines([record, record | {"bid": 6}]))) == {"1": [6, 5]}


def test_two_lists_of_bids_are_a_question(read, amounts):
    text = lines([{"auction": n, "bids": [{"cpm": 1}], "lateBids": [{"cpm": 2}]} for n in (1, 2)])
    with pytest.raises(InputError, match="'bids' and 'lateBids' could each hold"):
        read(text)
    assert amounts(read(text, bid="lateBids.cpm")) == {"1": [2], "2": [2]}


def test_a_list_of_amounts(read, amounts):
    text = lines([{"auction": "A", "bids": [5, 7.5]}, {"auction": "B", "bids": []}])
    assert amounts(read(text)) == {"A": [7.5, 5], "B": []}


def test_long_ids_stay_apart_and_true_is_no_amount(read, amounts):
    made = [{"auction": 2**63 + n, "bid": 1} for n in range(2)]
    assert len(amounts(read(lines(made)))) == 2
    with pytest.raises(InputError, match="line 3: the bid 'True' is not a number"):
        read(lines([*made, {"auction": 1, "bid": True}]))


@pytest.mark.parametrize("sample", [None, 5])
def test_a_field_that_first_appears_late(sample, read, small_pieces, monkeypatch):
    made = [{"auction": n, "bid": 1} for n in range(500)]
    made += [{"auction": 600 + n, "bid": 1, "cur": cur} for n, cur in enumerate(["USD", "EUR"])]
    if sample:
        monkeypatch.setattr("auctions.tables.formats.WHOLE_ROWS", 50)
    with pytest.raises(InputError, match="USD at line 501 and EUR at line 502"):
        read(lines(made), sample=sample)


@pytest.mark.parametrize("bad", ['{"auction": 1, "bid"', "[1, 2]", '{"auction": 1, "bid": "x"}'])
def test_a_bad_line_is_named_or_counted(bad, read):
    text = lines([{"auction": 1, "bid": 5}] * 2) + f"\n{bad}\n".encode()
    with pytest.raises(InputError, match=r"^line 4: .* in .*log.csv, or pass"):
        read(text)
    assert read(text, skip_bad_rows=True).skipped_rows == 1


ROWS = pd.DataFrame({"auction": [1, 1, 2], "bid": [5, 6, 7]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROWS.to_json(), "whole columns"),
        (ROWS.to_json(orient="split"), "whole columns"),
        (json.dumps(ROWS.to_dict("list")), "whole columns"),
        (ROWS.to_json(orient="values"), "list of lists"),
        (ROWS.to_json(orient="records")[:-1], "ends too early"),
        ('[{"auction": 1, "bid": 5},\n{"auction": 1 "bid": 5}]', "line 2: this is not valid JSON"),
        ('[{"auction": 1, "bid": 5},{"auction": 1, "bid": "x"}]', "record 2: the bid 'x'"),
        ('{"auction": 1, "bids": [{"bid": 5}, {"bid": "x"}]}\n' * 2, "line 1, item 2: the bid 'x'"),
        ("[]", "empty"),
        ('// bids\n[{"auction": 1, "bid": 5}]', "JSON below a line"),
        ('{"a": null}\n{"a": null}\n', "no record with a value"),
    ],
)
def test_what_is_refused(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("text", ["[Auction],[Bid]\nA,5\nA,6\n", "{A},5\n{A},6\n"])
def test_csv_may_begin_with_a_bracket(text, read, amounts):
    assert list(amounts(read(text, auction=1, bid=2)).values()) == [[6, 5]]


MADE = [{"bidder": "a", "price": 5}, {"bidder": "b", "price": 7}]


@pytest.mark.parametrize("outer", [{"price": 5}, {"max_bid": 7}, {"amount": 1}, {"bidder": "b"}])
@pytest.mark.parametrize("auctions", [2, 30])
def test_a_bid_s_own_fields_go_before_its_auction_s(outer, auctions, read, bids):
    made = [{"auction": n, **outer, "bids": MADE} for n in range(auctions)]
    expected = {str(n): [("b", 7), ("a", 5)] for n in range(auctions)}
    assert bids(read(lines(made))) == bids(read_log(pd.DataFrame(made))) == expected


@pytest.mark.parametrize(
    ("made", "message"),
    [
        ([{"auction": 1, "winner": MADE[1], "losing_bids": MADE[:1]}], "only some of the bids"),
        (
            [{"auction": 1, "currency": "USD", "bids": [MADE[0], MADE[1] | {"currency": "JPY"}]}],
            "currencies are mixed",
        ),
        (
            [{"request_id": 1, "results": [{"id": n, "bids": MADE} for n in range(40)]}],
            "could each be the auction",
        ),
        ([{"auction": 1, "bid": 5}, {"auction": 2, "price": 5}], "line 2 has 'price' where others"),
    ],
)
def test_records_that_would_be_misread(made, message, read):
    with pytest.raises(InputError, match=message):
        read(lines(made))
