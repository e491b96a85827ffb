"""Which columns could be the auction, the bidder or the bid, by their words and their contents.

A usual name goes first. Failing that, a name is read as words: "ProjectID" is a project's id, and
"actual_bid" a kind of bid. The contents strike out what cannot be, such as a count or a decimal id.
"""

import re

from auctions.logs.contents import Contents
from auctions.tables.lookup import usual_by_tier
from auctions.tables.names import OF_ANOTHER, is_count, own_part, plain, words

#: What an id may be of, from the likeliest down.
_AUCTIONS = (
    {"auction", "lot", "listing"},
    {"project", "contract", "tender", "solicitation", "letting", "procurement", "rfq", "rfp"},
    {"sale", "request", "impression", "round"},
)
_BIDDERS = (
    {"bidder"},
    {"buyer", "participant", "dsp", "company", "firm", "vendor", "supplier", "contractor"},
    {"user", "customer", "advertiser", "seat", "subject", "player"},
)
_ID = {"id", "no", "nr", "num", "number", "key", "ref", "code", "name", "uuid", "guid"}
_BID = {"bid", "offer"}
_AMOUNT = {
    "amount",
    "amt",
    "price",
    "value",
    "cpm",
    "total",
    "usd",
    "eur",
    "gbp",
    "cents",
    "micros",
}
#: Words before "bid" that leave it the row's own. Several such columns are forms of one amount.
_OWN = {"actual", "submitted", "placed", "own", "my", "raw", "original", "adjusted", "net", "gross"}
_OWN |= {"base", "sealed", "final", "player", "bidder", "the", *_BID, *_AMOUNT}
#: Fewer rows may agree by chance.
_ENOUGH_ROWS = 20


def auctions(contents: Contents, taken: set[int]) -> list[int]:
    """By the usual names. Only a column called the auction or the lot may hold 1.1, 1.2, …"""
    tiers = usual_by_tier(contents.table, "auction", taken)
    for tier in tiers:
        if found := [i for i in tier if _may_be_id(contents, i)]:
            return found
    return [i for i in tiers[0] if not auctions_by_words(contents, {*taken, i})]


def auctions_by_words(contents: Contents, taken: set[int]) -> list[int]:
    for nouns in _AUCTIONS:
        found = [i for i in _ids_of(contents, nouns, taken) if not contents.is_constant(i)]
        if found:
            return [i for i in found if contents.repeats([i])] or found
    return []


def bidders(contents: Contents, taken: set[int], auction: list[int]) -> list[int]:
    """By the usual names."""
    for tier in usual_by_tier(contents.table, "bidder", taken):
        found = [i for i in tier if not _counts(contents, i, auction)]
        if found := [i for i in found if _may_be_id(contents, i)] or _named_so(contents, found):
            return _that_vary(contents, found, auction)
    return []


def bidders_by_words(contents: Contents, taken: set[int], auction: list[int]) -> list[int]:
    """A company may be the seller, and a seat may hold rivals. So its cells must mostly differ."""
    for nouns, least in zip(_BIDDERS, (0.2, 0.7, 0.7), strict=True):
        found = _ids_of(contents, nouns, taken)
        varieties = {i: contents.variety(i, auction) for i in found}
        if found := [i for i, variety in varieties.items() if variety is None or variety > least]:
            return found
    return []


def bids(contents: Contents, taken: set[int], auction: list[int]) -> tuple[list[int], bool]:
    """The likeliest columns, and whether their names leave no doubt that they are bids."""
    header = contents.table.header
    others = {i for i, name in enumerate(header) if "#" in name or is_count(name)}
    likely, *weaker = usual_by_tier(contents.table, "bid", taken | others)
    by_words = [
        i
        for i, name in enumerate(header)
        if i not in {*taken, *others, *likely} and _is_a_bid(name) and contents.has_amounts(i)
    ]
    by_words = [i for i in by_words if contents.variety(i, auction) != 0]
    has_rival = len(likely) > 1 or bool(by_words) or any(weaker)
    likely = [i for i in likely if not (has_rival and _counts(contents, i, auction))]
    own = [i for i in by_words if is_own_bid(header[i])]
    for found in (likely, own, *weaker, by_words):
        if len(found) > 1:
            found = [i for i in found if contents.has_amounts(i)] or found
        if found:
            return _that_vary(contents, found, auction), bool(likely or own)
    return [], False


def is_own_bid(name: str) -> bool:
    return _is_a_bid(name) and _OWN.issuperset(_words(name))


def _words(name: str) -> list[str]:
    return words(re.sub(r"[(\[][^()\[\]]*[)\]]", "", own_part(name)))


def _is_a_bid(name: str) -> bool:
    own = _words(name)
    is_amount = bool(_BID.intersection(own)) and own[-1] in _BID | _AMOUNT
    return is_amount and not OF_ANOTHER.intersection(words(name))


def _ids_of(contents: Contents, nouns: set[str], taken: set[int]) -> list[int]:
    """The columns whose names end with one of these nouns, or with it and a word such as "id"."""
    found = []
    for column, name in enumerate(contents.table.header):
        parts = words(re.sub(r"(?<=[a-z]{3})(?<!val)id$", " id", name))
        noun = parts[-2:-1] if parts and parts[-1] in _ID else parts[-1:]
        is_named = nouns.intersection(noun) and not OF_ANOTHER.intersection(parts)
        if is_named and column not in taken and _may_be_id(contents, column):
            found.append(column)
    return found


def _may_be_id(contents: Contents, column: int) -> bool:
    return not is_count(contents.table.header[column]) and not contents.has_decimals(column)


def _named_so(contents: Contents, columns: list[int]) -> list[int]:
    """A column that is called just "bidder" is one, even if bidders are numbered 1.1, 1.2, …"""
    return [i for i in columns if plain(contents.table.header[i]) in ("bidder", "bidderid")]


def _counts(contents: Contents, column: int, auction: list[int]) -> bool:
    """Whether "Bids" or "Bidders" says how many an auction had."""
    name = contents.table.header[column]
    if is_count(name):
        return True
    is_plural = plain(own_part(name)) in ("bids", "bidders")
    return (
        is_plural
        and contents.has_small_whole_numbers(column)
        and not contents.variety(column, auction)
    )


def _that_vary(contents: Contents, columns: list[int], auction: list[int]) -> list[int]:
    """Of several, not those that are the same in all rows of an auction, as its winner is."""
    if len(columns) < 2 or contents.table.size < _ENOUGH_ROWS:
        return columns
    return [i for i in columns if contents.variety(i, auction) != 0] or columns
