"""The ``environment`` table. Each kind is built for the ``n`` bidders that the scenario lists."""

from typing import Annotated, Literal

from pydantic import Field

import environments as e
from auctions.scenario.model import Capacities, Model, Name, Pair, Whole


class UniformEnvironment(Model):
    kind: Literal["uniform"]
    k: Whole = 1

    def build(self, n: int) -> e.Environment:
        return e.UniformMatroid(n, self.k)


class PartitionEnvironment(Model):
    kind: Literal["partition"]
    blocks: list[list[Whole]]
    capacities: Capacities = 1

    def build(self, n: int) -> e.Environment:
        return e.PartitionMatroid(self.blocks, self.capacities)


class LaminarEnvironment(Model):
    kind: Literal["laminar"]
    sets: list[list[Whole]]
    capacities: Capacities = 1

    def build(self, n: int) -> e.Environment:
        return e.LaminarMatroid(self.sets, self.capacities, n=n)


class GraphicEnvironment(Model):
    kind: Literal["graphic"]
    edges: list[Pair]

    def build(self, n: int) -> e.Environment:
        return e.GraphicMatroid(self.edges)


class TransversalEnvironment(Model):
    kind: Literal["transversal"]
    neighbors: list[list[Name]]

    def build(self, n: int) -> e.Environment:
        return e.TransversalMatroid(self.neighbors)


class MatchingEnvironment(Model):
    kind: Literal["matching"]
    edges: list[Pair]

    def build(self, n: int) -> e.Environment:
        return e.BipartiteMatching(self.edges)


class ExplicitEnvironment(Model):
    kind: Literal["explicit"]
    feasible: list[list[Whole]]

    def build(self, n: int) -> e.Environment:
        return e.ExplicitFamily(self.feasible, n=n)


AnyEnvironment = Annotated[
    UniformEnvironment
    | PartitionEnvironment
    | LaminarEnvironment
    | GraphicEnvironment
    | TransversalEnvironment
    | MatchingEnvironment
    | ExplicitEnvironment,
    Field(discriminator="kind"),
]
