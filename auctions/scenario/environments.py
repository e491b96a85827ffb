"""The ``environment`` table. Each kind is built for the ``n`` bidders that the scenario lists."""

from typing import Annotated, Literal

from pydantic import Field

import environments as e
from auctions.scenario.model import Capacities, Model, Whole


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


AnyEnvironment = Annotated[UniformEnvironment | PartitionEnvironment, Field(discriminator="kind")]
