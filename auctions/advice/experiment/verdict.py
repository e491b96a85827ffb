"""What an experiment's numbers say to do."""

import math

from auctions.advice.experiment.balance import SUSPICIOUS, Balance
from auctions.advice.experiment.outcomes import Outcomes
from auctions.advice.experiment.record import ArmResult
from auctions.advice.power import FEWEST_IN_AN_ARM, auctions_per_arm
from auctions.presentation.money import Money

#: A gain of less than this share of the control's payoff is not worth more testing.
WORTH_TESTING = 0.01
FEWEST_CLUSTERS = 4

#: The action, its text, the arm to adopt, and the auctions that each arm needs.
Verdict = tuple[str, str, str | None, int | None]


def verdict(
    arms: list[ArmResult],
    winners: list[str],
    found: Outcomes,
    balance: Balance,
    lacks_auctions: bool,
    procurement: bool,
) -> Verdict:
    """``winners`` are the arms that clearly beat the control."""
    if why := _unknown(arms, found, balance, lacks_auctions):
        return "unknown", f"No verdict. {why}", None, None
    control, *others = arms
    if any(a.auctions < FEWEST_IN_AN_ARM or a.clusters < FEWEST_CLUSTERS for a in arms):
        least = f"{FEWEST_IN_AN_ARM} auctions"
        least += "" if found.cluster is None else f" and {FEWEST_CLUSTERS} clusters"
        return "experiment", f"Go on: each arm needs at least {least}.", None, None
    money = Money(abs(control.payoff), found.currency)
    lifts = {arm.name: arm.lift for arm in others if arm.lift is not None}

    def told(arm: ArmResult) -> str:
        lift = lifts[arm.name]
        verb = ("saves" if procurement else "gains") if lift.mean >= 0 else "loses"
        share = f", or {abs(lift.mean) / control.payoff:.1%}" if control.payoff > 0 else ""
        return (
            f"{verb} {money(abs(lift.mean))} per auction against {control.name!r}{share} (95% "
            f"interval of the change {money.interval(lift)}), and "
            f"{'awards' if procurement else 'sells'} {arm.sale_rate:.1%} instead of "
            f"{control.sale_rate:.1%}"
        )

    ranked = sorted(others, key=lambda arm: -lifts[arm.name].mean)
    for arm in ranked:
        if arm.name in winners:
            return "set", f"Adopt {arm.name!r}: it {told(arm)}.", arm.name, None
    worthwhile = WORTH_TESTING * abs(control.payoff)
    hopeful = [arm for arm in ranked if lifts[arm.name].interval[1] > worthwhile]
    if not hopeful:
        text = f"Keep {control.name!r}: the best other arm, {ranked[0].name!r}, {told(ranked[0])}."
        return "keep", text, None, None
    arm, lift = hopeful[0], lifts[hopeful[0].name]
    # The variance so far, as if both arms had had the harmonic mean of their sizes.
    variances = lift.stderr**2 * 2 / (1 / arm.auctions + 1 / control.auctions)
    target = max(lift.mean, worthwhile) or lift.stderr
    needed = max(auctions_per_arm(variances, target), math.ceil(1.5 * arm.auctions))
    text = (
        f"Too early to tell: {arm.name!r} {told(arm)}. To show a change of {money(target)}, each "
        f"arm needs about {needed:,} auctions. Look again only then: each look adds false alarms."
    )
    return "experiment", text, None, needed


def _unknown(arms: list[ArmResult], found: Outcomes, balance: Balance, lacks_auctions: bool) -> str:
    if found.doubts:
        return found.doubts[0].text
    missing = "as when auctions that did not sell are missing from the log. Add them"
    if balance.p_value < SUSPICIOUS:
        unit = "auctions" if found.cluster is None else "clusters"
        sizes = ", ".join(
            f"{size:,} in {arm.name!r}" for size, arm in zip(balance.sizes, arms, strict=True)
        )
        return (
            f"The arms' {unit} ({sizes}) are not in the planned proportions, {missing}; or give "
            "the planned shares with --split, or what was randomised with --cluster."
        )
    if lacks_auctions:
        return f"The clusters of one arm have clearly fewer auctions than another's, {missing}."
    return ""
