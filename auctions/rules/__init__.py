"""Online allocation rules, one idea a file. Importing a rule's file registers it."""

from auctions.rules.base import RULES, PriceRule, Rule, register
from auctions.rules.partition import Partition
from auctions.rules.rank_one import RankOne
from auctions.rules.rehearsal import Rehearsal
from auctions.rules.secretary import SecretaryPriceRule, SecretaryRule
from auctions.rules.sellers import FixedPrices, Selector, Seller

__all__ = [
    "RULES",
    "FixedPrices",
    "Partition",
    "PriceRule",
    "RankOne",
    "Rehearsal",
    "Rule",
    "SecretaryPriceRule",
    "SecretaryRule",
    "Selector",
    "Seller",
    "register",
]
