"""A table to auctions: clean arrays of bids, and evidence of how the auctions ran.

`read` takes the steps in turn: `columns` (which column is what, from `exports`, `candidates` and
`wide`), `sampling` and `census` (for a large log), `rows`, `non_bid_rows` and `where` (which rows
count), `layouts` and `lists` (rows to bids), `evidence_sample` and `evidence` (what the other
columns say), and `grouping` (bids to auctions).
"""

from auctions.logs.bidlog import AuctionGroup, BidLog
from auctions.logs.read import read_log

__all__ = ["AuctionGroup", "BidLog", "read_log"]
