"""Which columns could be the auction, the bidder or the bid, by their words and their contents.

A usual name goes first. Failing that, a name is read as words: "ProjectID" is a project's id, and
"actual_bid" a kind of bid. The contents strike out what cannot be, such as a count or a decimal id.
"""

import re

from auctions.logs.contents import Contents
from auctions.tables.lookup import Tiers, usual_by_tier
from auctions.tables.names import OF_ANOTHER, is_count, own_part, plain, record_of, words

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
_AMOUNT = {"amount", "amt", "price", "value", "cpm", "total"}
_AMOUNT |= {"usd", "eur", "gbp", "cents", "micros"}
#: Words beside "bid" that leave it the row's own. Several such columns are forms of one amount.
_OWN = {"actual", "submitted", "placed", "own", "my", "raw", "original", "adjusted", "net", "gross"}
_OWN |= {"base", "sealed", "final", "player", "bidder", "the", *_BID, *_AMOUNT}
_ABOUT_A_BID = {"time", "date", "rank", "order", "round", "type", "status", "ratio", *_ID}
_NOT_MONEY = re.compile(r"[(\[]\s*([kmg]wh?|kg|tons?|tonnes?|rank|qty|units|shares)\s*[)\]]", re.I)


def auctions(contents: Contents, taken: set[int]) -> list[int]:
    """By the usual names. Only a column called the auction or the lot may hold decimals."""
    header = contents.table.header
    (first, second, bare), (inner_first, *weak) = usual_by_tier(contents.table, "auction", taken)
    tiers = [first, second, inner_first, *weak, bare]
    if contents.table.is_sparse:  # a sale holds lots, and a bid's round is not its auction
        of_bids = [i for tier in in_list_of_bids(contents, weak) for i in tier]
        outer = [[i for i in tier if i not in of_bids] for tier in weak]
        tiers = [first, inner_first, second, *outer, bare, of_bids]
    for tier in tiers:
        if found := [i for i in tier if _may_be_id(contents, i)]:
            inner = [i for i, name in enumerate(header) if name.endswith(".id") and i not in taken]
            # The id of an answer that lists many auctions is not theirs.
            is_outer = bool(inner) and all(map(contents.is_constant, found))
            return [*found, *(i for i in inner if is_outer and i not in found)]
    return [i for i in first if not auctions_by_words(contents, {*taken, i})]


def auctions_by_words(contents: Contents, taken: set[int]) -> list[int]:
    for nouns in _AUCTIONS:
        found = [i for i in _ids_of(contents, nouns, taken) if not contents.is_constant(i)]
        if found:
            return [i for i in found if contents.repeats([i])] or found
    return []


def bidders(contents: Contents, taken: set[int], auction: list[int]) -> list[int]:
    """By the usual names. In a tender the "buyer" is no bidder, nor is an ad's "user"."""
    whole, dotted = usual_by_tier(contents.table, "bidder", taken)
    inner = [tier for tier in in_list_of_bids(contents, dotted[:1]) if tier]
    tiers = []
    for tier in (*inner, *whole, *dotted):
        found = [i for i in tier if not _counts(contents, i, auction)]
        tiers.append([i for i in found if _may_be_id(contents, i)] or _named_so(contents, found))
    if len(tiers[0]) == 1:
        return tiers[0]
    varying = ([i for i in tier if not contents.is_by_auction(i, auction)] for tier in tiers)
    if found := next(filter(None, varying), []):
        return found
    # With no other to be had, each auction may have had one bidder, who must not be her own rival.
    named = next(filter(None, tiers[: len(inner) + len(whole)]), [])
    return [] if named and bidders_by_words(contents, {*taken, *named}, auction) else named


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
    free = {
        i
        for i, name in enumerate(header)
        if i not in taken and "#" not in name and not is_count(name)
    }
    if any(plain(header[i]) == "price" for i in free):  # then "amount (MW)" is a quantity
        free -= {i for i in free if _NOT_MONEY.search(header[i]) and plain(header[i]) != "price"}
    (likely, *weaker), (dotted, *weaker_dotted) = usual_by_tier(
        contents.table, "bid", set(range(len(header))) - free
    )
    worded = [
        i
        for i in sorted(free - set(likely))
        if _mentions_a_bid(header[i]) and contents.has_amounts(i)
        if contents.variety(i, auction) != 0
    ]
    by_words = [i for i in worded if _is_a_bid(header[i])]
    own = [i for i in by_words if is_own_bid(header[i])]
    plain_own = [i for i in own if "." not in header[i] and contents.is_mostly_filled(i)]
    inner = in_list_of_bids(contents, [dotted, own, *weaker_dotted])
    tiers = [*inner, likely, plain_own, *weaker, dotted, own, *weaker_dotted, by_words]
    if len({i for tier in tiers for i in tier}) > 1:
        tiers = [[i for i in tier if not _counts(contents, i, auction)] for tier in tiers]
        fitting = [
            [
                i
                for i in tier
                if contents.may_hold_bids(i) and not contents.is_by_auction(i, auction)
            ]
            for tier in tiers
        ]
        tiers = fitting if any(fitting) else tiers
    found = next(filter(None, tiers), [])
    # In an experiment, a subject's value is known and is not her bid.
    is_value = any(plain(own_part(header[i])) in ("value", "valuation") for i in found)
    if is_value and worded and not set(found) & set(worded) and contents.repeats(auction):
        return [*found, *worded], False
    return found, bool(found) and set(found) <= {*likely, *dotted, *own}


def in_list_of_bids(contents: Contents, tiers: Tiers) -> Tiers:
    """A field such as "bids.price" is the bid's own, and goes before any of its auction's."""
    table = contents.table
    if not table.is_sparse:
        return []
    lists = [words(record_of(name))[-1:] for name in table.header]
    return [[i for i in tier if lists[i] in (["bids"], ["offers"], ["received"])] for tier in tiers]


def is_own_bid(name: str) -> bool:
    is_of_someone = name[:1].isupper() and not _OWN.issuperset(words(record_of(name)))  # "Ann.bid"
    return _is_a_bid(name) and _OWN.issuperset(_words(name)) and not is_of_someone


def _words(name: str) -> list[str]:
    return words(re.sub(r"[(\[][^()\[\]]*[)\]]", "", own_part(name)))


def _mentions_a_bid(name: str) -> bool:
    own = set(_words(name))
    return bool(_BID & own) and not (OF_ANOTHER.intersection(words(name)) or _ABOUT_A_BID & own)


def _is_a_bid(name: str) -> bool:
    own = _words(name)
    return _mentions_a_bid(name) and own[-1] in _BID | _AMOUNT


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
    """A column that is called just "bidder" is one, even if it holds decimals."""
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
