import numpy as np
import pytest

import auctions as au

CASES = [
    (lambda: au.UniformMatroid(0, 1), "from 1 to 1,000,000"),
    (lambda: au.UniformMatroid(10**12, 1), "from 1 to 1,000,000"),
    (lambda: au.UniformMatroid(3, 0), "k must be at least 1"),
    (lambda: au.UniformMatroid(3, 1.5), "k must be a whole number"),
    (lambda: au.UniformMatroid(2, labels=["a"]), "2 bidders but 1 labels"),
    (lambda: au.PartitionMatroid([[0, 1], [1, 2]]), r"blocks\[0\] and blocks\[1\] overlap"),
    (lambda: au.PartitionMatroid([[0], [2]]), "bidder 1 is in no block"),
    (lambda: au.PartitionMatroid([[0, -1]]), r"blocks\[0\] must be at least 0"),
    (lambda: au.PartitionMatroid([[0], [10**9]]), r"blocks\[1\] holds bidder 1000000000"),
    (lambda: au.PartitionMatroid([[0], [1]], [1]), "2 blocks but 1 capacities"),
    (lambda: au.UniformMatroid(2).best_set([1, np.nan]), "NaN"),
    (lambda: au.UniformMatroid(2).best_set([1, 2, 3]), "2 entries a row"),
    (lambda: au.UniformMatroid(2).is_independent([2]), "numbered 0 to 1"),
]


@pytest.mark.parametrize(("build", "message"), CASES)
def test_the_message_names_the_cause(build, message):
    with pytest.raises(au.ConstraintError, match=message):
        build()
