"""Mechanisms: who wins, and what each pays."""

from auctions.mechanisms.base import Mechanism
from auctions.mechanisms.myerson import Myerson
from auctions.mechanisms.outcome import Outcome
from auctions.mechanisms.posted import OPM, SPM, PostedPrices
from auctions.mechanisms.reserves import (
    FixedReserve,
    MonopolyReserve,
    QuantileReserve,
    Reserve,
    SampleReserve,
)
from auctions.mechanisms.vcg import VCG

__all__ = [
    "OPM",
    "SPM",
    "VCG",
    "FixedReserve",
    "Mechanism",
    "MonopolyReserve",
    "Myerson",
    "Outcome",
    "PostedPrices",
    "QuantileReserve",
    "Reserve",
    "SampleReserve",
]
