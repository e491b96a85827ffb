"""Logs of real bids: reading them, replaying them, and learning reserves from them."""

from auctions.logs.bidlog import AuctionGroup, BidLog
from auctions.logs.compare import compare_reserves
from auctions.logs.reading.options import LogFormat
from auctions.logs.reading.read import read_log
from auctions.logs.results import (
    CurvePoint,
    GroupResult,
    Recommendation,
    ReserveComparison,
    StrategyResult,
)

__all__ = [
    "AuctionGroup",
    "BidLog",
    "CurvePoint",
    "GroupResult",
    "LogFormat",
    "Recommendation",
    "ReserveComparison",
    "StrategyResult",
    "compare_reserves",
    "read_log",
]
