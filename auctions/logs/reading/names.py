"""The usual names of a log's columns, and how to tell a header from the rows around it."""

import re
from collections import Counter
from collections.abc import Sequence

_CURRENCY_SUFFIX = re.compile(r"(?<=.)(in)?(usd|eur|gbp|jpy|cad|aud|chf|inr|dollars|euros)$")
_NUMBER = re.compile(
    r"\W{0,3}(?:[A-Z]{1,3}\W{0,2})?\d[\d\s.,'’]*(?:[eE][-+]?\d+)?\W{0,2}(?:[A-Z]{3})?"
)


def _with_ids(words: str) -> frozenset[str]:
    endings = ("", "id", "ids", "no", "nr", "num", "number", "key", "ref", "code", "name")
    return frozenset(word + ending for word in words.split() for ending in endings)


def _words(words: str) -> frozenset[str]:
    return frozenset(words.split())


#: For each role, the likely names, and then those that count only when no likely one is there.
USUAL: dict[str, tuple[frozenset[str], ...]] = {
    "auction": (
        _with_ids("auction lot listing"),
        _with_ids("request impression sale round tender"),
        _words("itemid itemnumber id"),
    ),
    "bidder": (
        _with_ids("bidder") | {"bidders"},
        _with_ids("buyer user advertiser participant customer dsp"),
    ),
    "bid": (
        _words("bid bids bidamount bidamounts bidamt bidprice bidvalue bidcpm bidlist allbids")
        | _words("maxbid maximumbid proxybid amount offer offeramount offerprice"),
        _words("value valuation cpm"),
        _words("price"),
    ),
    "floor": (
        _words("floor floorprice bidfloor pricefloor reserve reserveprice minbid minimumbid")
        | _words("openbid openingbid openingprice startbid startingbid startprice startingprice"),
    ),
    "price": (
        _words("price finalprice closingprice clearingprice saleprice soldprice hammerprice")
        | _words("winningprice pricepaid paid"),
    ),
    "currency": (_words("currency currencycode ccy cur"),),
    "other": (
        _words("time date datetime timestamp bidtime biddate day month year item category type")
        | _words("quantity qty units count nbids numbids bidcount winner winningbid seller index"),
    ),
}
_ALL_USUAL = frozenset(name for tiers in USUAL.values() for tier in tiers for name in tier)


def folded(name: object) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def plain(name: object) -> str:
    """The same, without a unit: "Bid Amount (USD)" becomes "bidamount"."""
    return _CURRENCY_SUFFIX.sub("", folded(re.sub(r"[(\[][^()\[\]]*[)\]]", "", str(name))))


def is_usual(name: str) -> bool:
    return plain(name) in _ALL_USUAL


def looks_numeric(cell: str) -> bool:
    """Whether a cell looks like an amount. "A12" is an id, but "USD 12" is not."""
    cell = cell.strip()
    return (
        len(cell) < 60
        and bool(_NUMBER.fullmatch(cell))
        and not re.match(r"[A-Z]{1,2}[-_#]?\d", cell)
    )


def find_header(
    rows: Sequence[Sequence[str]], given: Sequence[str], header: bool | None
) -> tuple[int, bool]:
    """The first row of the table, below any titles, and whether it holds the columns' names."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    counts = Counter(count for count in filled if count)
    if not counts:
        return 0, False
    usual_width = max(counts, key=lambda count: (counts[count], count))
    wide_enough = [i for i, count in enumerate(filled) if count >= min(usual_width, 2)]
    full = [i for i in wide_enough if filled[i] >= usual_width]
    first_data = next((i for i in full if any(map(looks_numeric, rows[i]))), None)
    if header is False:
        return (full[0] if first_data is None else first_data), False

    wanted = {folded(name) for name in given if not name.isdigit()}

    def known(i: int) -> int:
        return sum(is_usual(cell) or folded(cell) in wanted for cell in rows[i] if cell.strip())

    candidates = [i for i in wide_enough if first_data is None or i <= first_data]
    if first_data is not None:  # a title such as "Exported, 2024" can look like data
        candidates += [
            i
            for i in wide_enough
            if first_data < i <= first_data + 5
            and known(i) >= 2
            and rows[i] != rows[candidates[0]]
            and filled[i] > filled[first_data]
        ]
    best = max(candidates, key=lambda i: (known(i), filled[i], -i))
    if best != first_data and (known(best) or first_data is not None):
        return best, True
    if first_data is None:
        return full[0], True
    # A row with numbers is a header only if it also has a name, as in "auction, 1, 2, 3".
    row, below = rows[best], rows[best + 1 :]
    named = any(
        is_usual(cell) and all(other[j : j + 1] != [cell] for other in below)
        for j, cell in enumerate(row)
    )
    return best, bool(header) or named
