"""What to run instead, for one who is told that a simulation will be long."""

from collections.abc import Sequence

from auctions.mechanisms import SPM, Mechanism
from auctions.rules import Rule
from auctions.rules.auto import CANDIDATES
from environments import Environment


def faster_rules(mechanisms: Sequence[Mechanism], environment: Environment) -> str | None:
    """A sentence for each slow rule that has a faster one."""
    sentences = []
    for mechanism in mechanisms:
        rule = getattr(mechanism, "rule", None)
        if not isinstance(rule, Rule):
            continue
        others = [
            other
            for other in CANDIDATES
            if other.slowness < rule.slowness
            and other.runs_on(environment)
            and (other.arrival != "free" or isinstance(mechanism, SPM))
        ]
        if others:
            best = max(others, key=lambda other: other.ratio(other.form_of(environment)) or 0)
            sentences.append(f"The rule {best.describe()} is faster than {rule.name}.")
    return " ".join(dict.fromkeys(sentences)) or None
