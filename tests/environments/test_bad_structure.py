import networkx as nx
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
    (
        lambda: au.LaminarMatroid([[0, 1, 2, 3], [0, 1], [1, 2]]),
        r"sets\[1\] and sets\[2\] both hold bidder 1",
    ),
    (lambda: au.LaminarMatroid([[0, 5]], n=3), r"sets\[0\] holds bidder 5"),
    (lambda: au.GraphicMatroid([(0, 1), (0, 1, 2)]), r"edges\[1\] must be a pair"),
    (lambda: au.GraphicMatroid([]), "edges gives 0 bidders"),
    (lambda: au.BipartiteMatching(nx.cycle_graph(5)), "2 – 1 – 0 – 4 – 3 – 2 is a cycle of odd"),
    (lambda: au.BipartiteMatching(nx.path_graph(3), left=[0, 1]), r"edge \(0, 1\) has both ends"),
    (lambda: au.BipartiteMatching([(0, "x")], supply={"y": 2}), "supply names 'y'"),
    (lambda: au.TransversalMatroid(nx.path_graph(3)), "say which vertices are bidders"),
    (lambda: au.TransversalMatroid([[0], "ab"]), r"neighbors\[1\] must be a list"),
    (lambda: au.ExplicitFamily([[0, 3]], n=2), r"feasible\[0\] holds bidder 3"),
    (
        lambda: au.CustomMatroid(3, lambda s: len(s) != 1),
        r"\[0, 1\] is independent, but its subset",
    ),
    (lambda: au.UniformMatroid(2).contract([0, 1]), "leaves no bidders"),
]


@pytest.mark.parametrize(("build", "message"), CASES)
def test_the_message_names_the_cause(build, message):
    with pytest.raises(au.ConstraintError, match=message):
        build()
