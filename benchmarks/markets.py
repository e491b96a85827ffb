"""Environments of any size. The first release can build them too."""

from collections.abc import Callable

import numpy as np

import auctions as au


def laminar(n: int) -> au.Environment:
    sizes = (10, 100, n)
    sets = [range(start, start + size) for size in sizes for start in range(0, n, size)]
    return au.LaminarMatroid(sets, [max(3, len(members) // 5) for members in sets])


def ends(n: int, vertices: int, width: int = 2) -> list[list[int]]:
    return np.random.default_rng(0).integers(vertices, size=(n, width)).tolist()


def cubic(n: int) -> list[tuple[int, int]]:
    rng = np.random.default_rng(0)
    return sorted({pair for _ in range(3) for pair in enumerate(rng.permutation(n // 3).tolist())})


MARKETS: dict[str, Callable[[int], au.Environment]] = {
    "uniform, k = n/10": lambda n: au.UniformMatroid(n, n // 10),
    "partition": lambda n: au.PartitionMatroid([range(i, i + 10) for i in range(0, n, 10)], 2),
    "laminar, 3 deep": laminar,
    "graphic, n/4 vertices": lambda n: au.GraphicMatroid(ends(n, n // 4)),
    "transversal, n/4 slots": lambda n: au.TransversalMatroid(ends(n, n // 4, 3)),
    "matching, degree 3": lambda n: au.BipartiteMatching(cubic(n)),
    "unit demand, degree 3": lambda n: au.UnitDemand(cubic(n)),
    "one item": au.UniformMatroid,
    "explicit, 50 sets of 5": lambda n: au.ExplicitFamily(map(set, ends(50, n, 5)), n=n),
}
UNIFORM, PARTITION, LAMINAR, GRAPHIC, TRANSVERSAL, MATCHING, BUYERS, ITEM, EXPLICIT = MARKETS
