"""The usual names of a log's columns, and what tells an amount from a name."""

import re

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
    "currency": (_words("currency currencycode currencyid ccy cur curr bidcurrency bidcur"),),
    "other": (
        _words("time date datetime timestamp bidtime biddate day month year item category type")
        | _words("quantity qty units count nbids numbids bidcount winner winningbid seller index")
        | _words("name description note notes remarks comment comments"),
    ),
}
_ALL_USUAL = frozenset(name for tiers in USUAL.values() for tier in tiers for name in tier)

#: Words that make "bid" or "bidder" mean some other than the row's own, or something about it.
OF_ANOTHER = _words(
    """
    winning winner won highest high top best lowest low second runner leading lead current next
    previous prev last other others rival opponent partner seller mean average avg median sum
    min minimum floor reserve opening open start starting ceiling clearing closing increment fee
    bond deposit optimal equilibrium predicted expected suggested estimated log ln is has per
    award awarded estimate tax late parent payment local book
    """
)
_COUNTED = _words("bids bidders offers buyers participants users auctions lots requests rounds")


def folded(name: object) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def plain(name: object) -> str:
    """The same, without a unit: "Bid Amount (USD)" becomes "bidamount"."""
    return _CURRENCY_SUFFIX.sub("", folded(re.sub(r"[(\[][^()\[\]]*[)\]]", "", str(name))))


def words(name: str) -> list[str]:
    """The words of a name, however it joins them: "maxBid_2" has max, bid and 2."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def own_part(name: str) -> str:
    """A dotted name without the records that it lies in: "player.bid" becomes "bid"."""
    return next((part for part in reversed(name.split(".")) if words(part)), name)


def record_of(name: str) -> str:
    """The rest of it: "player.", or nothing."""
    return name[: name.rfind(own_part(name))]


def dotted_endings(name: str) -> set[str]:
    """For "data.request.id", "requestid"; for "player.bid", "bid"; but none for "winning.bid"."""
    parts = name.split(".")
    if len(parts) < 2 or is_usual(name) or OF_ANOTHER.intersection(words(record_of(name))):
        return set()
    return {plain(parts[-1]), plain(" ".join(parts[-2:]))} - {"id"}


def is_count(name: str) -> bool:
    """Whether a name is such as "# Bids", "n_bidders" or "bid count"."""
    parts = words(name)
    counts = "#" in name or bool({"n", "no", "nr", "num", "number", "total"} & set(parts[:-1]))
    return "count" in parts or (counts and bool(_COUNTED.intersection(words(own_part(name)))))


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
