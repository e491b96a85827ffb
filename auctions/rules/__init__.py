"""Online allocation rules, one idea a file. Importing a rule's file registers it."""

from auctions.rules.base import RULES, PriceRule, Rule, register
from auctions.rules.free_order import FreeOrder
from auctions.rules.graphic import Graphic
from auctions.rules.iid_matroid import IIDMatroid
from auctions.rules.laminar import Laminar
from auctions.rules.matching import Matching, MatchingGreedy
from auctions.rules.partition import Partition
from auctions.rules.rank_one import RankOne
from auctions.rules.rehearsal import Rehearsal
from auctions.rules.secretary import SecretaryPriceRule, SecretaryRule
from auctions.rules.sellers import FixedPrices, Selector, Seller
from auctions.rules.transversal import Transversal

__all__ = [
    "RULES",
    "FixedPrices",
    "FreeOrder",
    "Graphic",
    "IIDMatroid",
    "Laminar",
    "Matching",
    "MatchingGreedy",
    "Partition",
    "PriceRule",
    "RankOne",
    "Rehearsal",
    "Rule",
    "SecretaryPriceRule",
    "SecretaryRule",
    "Selector",
    "Seller",
    "Transversal",
    "register",
]
