"""Write a synthetic log of bids. Run with no arguments, it prints synthetic_bids.csv.

Cameras draw few bidders, so a reserve helps. Tickets draw many with like values, so it does not.
"""

import csv
import sys

import numpy as np

rng = np.random.default_rng(2)
writer = csv.writer(sys.stdout, lineterminator="\n")
writer.writerow(["auction", "item", "bidder", "bid"])
for auction in range(400):
    camera = auction < 300
    for bidder in rng.choice(12, rng.integers(1, 4) if camera else 5, replace=False):
        bid = rng.uniform(0, 200) if camera else rng.uniform(40, 60)
        writer.writerow(
            [f"A{auction:03}", "camera" if camera else "ticket", f"b{bidder}", f"{bid:.2f}"]
        )
