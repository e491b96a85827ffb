"""Mechanisms by name, as a simulation or an audit takes them."""

from collections.abc import Iterable, Mapping

from auctions.errors import InputError
from auctions.mechanisms.base import Mechanism

MAX_MECHANISMS = 200

Mechanisms = Mapping[str, Mechanism] | Iterable[Mechanism] | Mechanism


def by_name(mechanisms: Mechanisms) -> dict[str, Mechanism]:
    pairs: list[tuple[str | None, Mechanism]]
    if isinstance(mechanisms, Mapping):
        pairs = list(mechanisms.items())
    elif isinstance(mechanisms, Iterable) and not isinstance(mechanisms, str):
        pairs = [(None, mechanism) for mechanism in mechanisms]
    else:
        pairs = [(None, mechanisms)]
    if not 1 <= len(pairs) <= MAX_MECHANISMS:
        raise InputError(f"give from 1 to {MAX_MECHANISMS} mechanisms", "mechanisms")
    named: dict[str, Mechanism] = {}
    for name, mechanism in pairs:
        if not isinstance(mechanism, Mechanism):
            raise InputError(
                f"give a mechanism such as VCG() or CustomMechanism(function), not {mechanism!r}",
                "mechanisms",
            )
        name = mechanism.describe() if name is None else str(name)
        if name in named:
            raise InputError(f"two mechanisms are named {name!r}; name each", "mechanisms")
        named[name] = mechanism
    return named
