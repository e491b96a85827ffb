"""Scenario files: TOML or JSON, checked by pydantic, and built into objects."""

from auctions.scenario.scenario import Scenario, load_scenario

__all__ = ["Scenario", "load_scenario"]
