"""Online allocation rules, one idea a file. Importing a rule's file registers it."""

from auctions.rules.auto import Auto
from auctions.rules.base import RULES, PriceRule, Rule, register
from auctions.rules.free_order import FreeOrder
from auctions.rules.graphic import Graphic
from auctions.rules.iid_matroid import IIDMatroid
from auctions.rules.informed.balanced import Balanced
from auctions.rules.informed.base import FullInformationRule, Plan
from auctions.rules.informed.magician import Magician
from auctions.rules.informed.myerson_quantiles import MyersonQuantiles
from auctions.rules.informed.one_price import HalfMean, Median
from auctions.rules.informed.optimal_stopping import OptimalStopping
from auctions.rules.laminar import Laminar
from auctions.rules.matching import Matching, MatchingGreedy
from auctions.rules.partition import Partition
from auctions.rules.rank_one import RankOne
from auctions.rules.rehearsal import Rehearsal
from auctions.rules.sample_exchange import SampleExchange
from auctions.rules.sample_threshold import SampleThreshold
from auctions.rules.secretary import SecretaryPriceRule, SecretaryRule
from auctions.rules.sellers import FixedPriceSeller, Selector, Seller
from auctions.rules.transversal import Transversal
from auctions.rules.vertex_prices import VertexPrices

__all__ = [
    "RULES",
    "Auto",
    "Balanced",
    "FixedPriceSeller",
    "FreeOrder",
    "FullInformationRule",
    "Graphic",
    "HalfMean",
    "IIDMatroid",
    "Laminar",
    "Magician",
    "Matching",
    "MatchingGreedy",
    "Median",
    "MyersonQuantiles",
    "OptimalStopping",
    "Partition",
    "Plan",
    "PriceRule",
    "RankOne",
    "Rehearsal",
    "Rule",
    "SampleExchange",
    "SampleThreshold",
    "SecretaryPriceRule",
    "SecretaryRule",
    "Selector",
    "Seller",
    "Transversal",
    "VertexPrices",
    "register",
]
