"""What the registered rules say about themselves."""

from typing import Any

from auctions.rules import RULES, PriceRule
from auctions.rules.base import options_of
from auctions.studies import instances
from environments import ExplicitFamily

#: The version of the JSON that the list is written as.
FORMAT = 1


def describe_rules() -> list[dict[str, Any]]:
    """The rules as ``auctions list --json`` writes them."""
    examples = [*instances.environments().values(), ExplicitFamily([[0], [1, 2]])]
    examples.append(instances.unit_demand())
    return [
        {
            "name": name,
            "serves": rule.serves,
            "environments": list(dict.fromkeys(e.kind for e in examples if rule().runs_on(e))),
            "samples": rule.samples_text,
            "order": rule.arrival,
            "ratio": rule.ratio_text,
            "posts_prices": issubclass(rule, PriceRule),
            "comparison_based": rule.comparison_based,
            "uses_priors": rule.uses_priors,
            "needs_iid": rule.needs_iid,
            "options": options_of(rule),
            "source": rule.source,
        }
        for name, rule in sorted(RULES.items(), key=lambda pair: (pair[1].uses_priors, pair[0]))
    ]
