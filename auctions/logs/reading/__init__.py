"""From a file as people really have it to clean arrays of bids.

The steps are `formats` (bytes to a table), `columns` (which column is what), `amounts` and `times`
(cells to numbers), `layouts` (rows to bids) and `read` (bids to auctions).
"""
