"""A sample of whole auctions from a log of any size, in memory that does not grow with it.

`scan` checks each piece's rows and hashes their ids, on any worker. `sieve` keeps the auctions with
the lowest hashes in each group, and `counter` counts them all. `log_pass` runs that over the log,
and `draw` decides whether and how.
"""
