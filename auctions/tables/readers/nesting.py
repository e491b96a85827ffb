"""How records are nested, and which of their lists holds the bids."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from auctions.foundation.errors import InputError
from auctions.tables import limits
from auctions.tables.names import USUAL, folded, plain, words
from auctions.tables.options import Column

Record = dict[str, Any]
#: The keys that lead to a field.
Path = tuple[str, ...]

_OF_BIDS = re.compile(r"bid|offer|response")
_OF_OTHER_BIDS = re.compile(r"\b(winn\w+|rejected|no|timeout|requests?)\b")
_OF_SOME_BIDS = re.compile(r"\b(los\w+|other|rival|competing|outbid|unsuccessful|runner\w*)\b")
_OF_ALL_BIDS = {"bids", "allbids", "offers", "seatbid", "bidsreceived", "bidresponses"}
_AMOUNT = {"bid", "offer", "price", "cpm", "amount"}


@dataclass(frozen=True)
class Shape:
    """The keys of some records. One that is always null or an empty list is not among them."""

    #: Those that hold a value, or a list of values.
    values: list[str]
    #: Those that hold a record or a list of records, and which of them hold lists.
    inner: dict[str, "Shape"]
    lists: set[str]

    @classmethod
    def of(cls, records: Sequence[Record], depth: int = 1) -> "Shape":
        if depth > limits.MAX_DEPTH:
            raise limits.too_deep("a record")
        keys = dict.fromkeys(chain.from_iterable(records))
        limits.check_columns(len(keys))
        if set(map(type, chain.from_iterable(map(dict.values, records)))) <= {str, int, float}:
            return cls(list(keys), {}, set())
        values, lists, inner = set(), set(), defaultdict(list)
        for record in records:
            for key, value in record.items():
                if type(value) is dict:
                    inner[key].append(value)
                elif type(value) is list and value and type(value[0]) is dict:
                    inner[key] += [member for member in value if type(member) is dict]
                    lists.add(key)
                elif value is not None and not (type(value) is list and not value):
                    values.add(key)
        shapes = {key: cls.of(found, depth + 1) for key, found in inner.items()}
        return cls([key for key in keys if key in values], shapes, lists)

    def fields(self, but: str | None = None) -> Iterator[Path]:
        """The paths to single values. A list of records counts as one."""
        yield from ((key,) for key in self.values if key != but)
        for key, shape in self.inner.items():
            if key != but:
                paths = [()] if key in self.lists else shape.fields()
                yield from ((key, *path) for path in paths)


def path_to_bids(shape: Shape, bid_columns: Sequence[Column]) -> Path:
    """The list that has a member for each bid; or no keys, if each record is a row."""
    for name in bid_columns:
        if (path := _lists_along(shape, folded(name))) is not None:
            return path
    found = list(_lists_of_bids(shape, has_amount_above=False))
    found = [path for path in found if _is_of_bids(path[-1])] or found
    if len(found) > 1:
        first, second, *_ = (".".join(path) for path in found)
        raise InputError(
            f"the lists {first!r} and {second!r} could each hold the bids; name the bid with "
            f"--bid {first}.FIELD, or join the lists into one. If those are auctions' ids, give "
            "each auction a record, with its id as a field",
            "bid",
        )
    if found and _OF_SOME_BIDS.search(" ".join(words(found[0][-1]))):
        raise InputError(
            f"the list {'.'.join(found[0])!r} seems to hold only some of the bids; put the "
            f"winner's in it too, or if it is there, pass --bid {'.'.join(found[0])}.FIELD",
            "bid",
        )
    return found[0] if found else ()


def _lists_along(shape: Shape, name: str) -> Path | None:
    """The keys down to the last list on the way to a dotted name. None if it is not there."""
    if name in map(folded, shape.values):
        return ()
    for key, inner in shape.inner.items():
        if name.startswith(folded(key)):
            rest = _lists_along(inner, name.removeprefix(folded(key)))
            if rest is not None:
                return (key, *rest) if rest or key in shape.lists else ()
    return None


def _is_of_bids(key: str) -> bool:
    return bool(_OF_BIDS.search(key.casefold()))


def _has_amount(shape: Shape) -> bool:
    names = [".".join(path) for path in shape.fields() if path[0] not in shape.lists]
    return any(_AMOUNT & set(words(name)[-2:]) or plain(name) == "value" for name in names)


def _lists_of_bids(shape: Shape, has_amount_above: bool) -> Iterator[Path]:
    """Beside a record's own bid, a list of amounts is something else, such as its fees."""
    has_own_bid = any(plain(key) in USUAL["bid"][0] for key in shape.values)
    has_amount_above |= _has_amount(shape)
    for key, inner in shape.inner.items():
        is_of_others = key in shape.lists and _OF_OTHER_BIDS.search(" ".join(words(key)))
        if is_of_others or (has_own_bid and folded(key) not in _OF_ALL_BIDS):
            continue
        is_list = key in shape.lists and _has_amount(inner)
        is_named = is_list and _is_of_bids(key)
        deeper = [] if is_named else list(_lists_of_bids(inner, has_amount_above))
        yield from ((key, *path) for path in deeper)
        if is_named or (is_list and not deeper and not has_amount_above):
            yield (key,)
