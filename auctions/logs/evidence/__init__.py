"""Evidence, in any column of a log, that its auctions do not fit a model as they stand.

Each model needs its own price rule, and auctions in which the best bid won, each bid was valid and
for one item, no bid is missing unawares, and any floor is known. Each check looks for one way in
which that fails, in a `Sample` of whole auctions. Names are a hint, and the contents decide where
they can.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from auctions.logs.evidence import (
    bids,
    files,
    floors,
    given_floors,
    ids,
    labels,
    outcomes,
    prices,
    sizes,
    statuses,
    tenders,
    winners,
)
from auctions.logs.evidence.doubt import Doubt
from auctions.logs.evidence.sample import Sample

Check = Callable[[Sample], Iterator[Doubt]]

#: A group's advice gives the doubts in this order.
CHECKS: tuple[Check, ...] = (
    files.files_that_overlap,
    ids.one_auction_in_several_groups,
    outcomes.groups_by_outcome,
    floors.floor_columns,
    given_floors.given_floors,
    floors.zeros_below_a_gap,
    floors.unsold_low_auctions,
    floors.lone_winners_paid,
    files.ids_that_start_again,
    ids.several_auctions_in_one,
    statuses.invalid_bids,
    statuses.late_bids,
    labels.named_formats,
    winners.who_won,
    prices.what_was_paid,
    prices.second_prices,
    prices.open_bidding,
    prices.different_payments,
    bids.missing_rivals,
    bids.shaded_bids,
    sizes.quantities,
    sizes.items_of_many_sizes,
)
#: Where the lowest bid won, some checks read the bids as they are, and some read them mirrored.
TENDER_CHECKS: tuple[Check, ...] = (
    files.files_that_overlap,
    ids.one_auction_in_several_groups,
    outcomes.groups_by_outcome,
    tenders.ceilings,
    labels.named_formats,
    tenders.what_was_paid,
    bids.missing_rivals,
    sizes.quantities,
    lambda sample: sizes.items_of_many_sizes(replace(sample, floor=0 * sample.floor)),
    lambda sample: files.ids_that_start_again(sample.mirrored()),
    lambda sample: ids.several_auctions_in_one(sample.mirrored()),
    lambda sample: statuses.invalid_bids(sample.mirrored()),
    lambda sample: statuses.late_bids(sample.mirrored()),
    lambda sample: winners.who_won(sample.mirrored()),
)


def find_doubts(sample: Sample) -> tuple[Doubt, ...]:
    """All doubts, but only the first of those that the same flag would settle."""
    found: dict[object, Doubt] = {}
    for check in TENDER_CHECKS if sample.lowest_wins else CHECKS:
        for doubt in check(sample):
            if doubt.groups:
                found.setdefault((doubt.flag or doubt.evidence, doubt.groups), doubt)
    return tuple(found.values())
