"""Saved advice, read back to be applied to new auctions or judged on a new log."""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from auctions.advice.reserve_rule import ReserveRule
from auctions.foundation.arrays import Floats
from auctions.foundation.errors import InputError
from auctions.logs.traits import Traits, flag_bad_scales, read_trait
from auctions.tables.cells import as_cells
from auctions.tables.formats import open_whole
from auctions.tables.lookup import locate
from auctions.tables.options import LogFormat
from auctions.tables.problems import Problems
from auctions.tables.sources import Source


@dataclass(frozen=True)
class ReservePolicy:
    """The reserves that were advised for each group. `load_policy` reads one from a file.

    Attributes
    ----------
    by, scale
        The column that names the groups, and the one of which reserves are multiples; or None.
    procurement
        Whether the reserves are ceilings.

    Examples
    --------
    >>> import auctions as au
    >>> import pandas as pd
    >>> log = pd.DataFrame({"auction": range(100), "estimate": [10, 200] * 50})
    >>> log = log.assign(bid_1=log.estimate * ([1.5] * 50 + [1.6] * 50), bid_2=log.estimate / 2)
    >>> policy = au.compare_reserves(log, scale="estimate", no_floor=True).policy
    >>> policy.reserves(pd.DataFrame({"estimate": [40, 1000]})).round(6).tolist()
    [60.0, 1500.0]
    """

    rules: Mapping[str, ReserveRule | None]
    by: str | None = None
    scale: str | None = None
    procurement: bool = False

    @property
    def columns(self) -> list[str]:
        """The columns that it needs."""
        features = [name for rule in self.rules.values() if rule for name in rule.features]
        return list(dict.fromkeys(filter(None, [self.by, self.scale, *features])))

    def reserves(
        self, auctions: Source, *, by: str | None = None, **reading: Any
    ) -> "pd.Series[float]":
        """The reserve in money for each row of a table of auctions that are yet to be held.

        It is NaN where the advice was to set none. Personal reserves are not among them: a row
        gets the one for everyone else.

        Parameters
        ----------
        auctions
            A DataFrame, whose index the result keeps, or a path.
        by
            The column of the groups, if the policy does not name it or it has another name here.
        **reading
            The fields of `LogFormat` that say how a file is written, such as ``decimal``.
        """
        reading.setdefault("header", True)
        form = LogFormat(**reading)
        if form.sample is not None:
            raise InputError("every row gets its reserve; leave out sample", "sample")
        by = by or self.by
        if by is None and len(self.rules) > 1:
            raise InputError("this policy has several groups; name their column with by", "by")
        index = auctions.index if isinstance(auctions, pd.DataFrame) else None
        names = [name for name in self.columns if name != self.by or by == self.by]
        with open_whole(auctions, form) as table:
            places = {name: locate(table, name, "policy") for name in filter(None, [by, *names])}
            loaded, faults = table.load_checked(list(places.values()), [], ragged=False)
        problems, rows = Problems(table), np.arange(table.size)
        for fault in faults:
            problems.flag(*fault)
        found = {
            name: read_trait(table, column, as_cells(loaded[column]), rows, problems, form.decimal)
            for name, column in places.items()
        }
        if self.scale is not None:
            flag_bad_scales(self.scale, found[self.scale], rows, problems)
        problems.settle(skip=False)
        traits = Traits(len(rows), found)
        groups = traits[by].texts if by else [next(iter(self.rules))] * len(rows)
        if unknown := sorted(set(groups) - set(self.rules)):
            raise InputError(f"the policy has no group {unknown[0]!r}; leave out its rows", "by")
        for note in self.unseen_levels(traits, groups):
            warnings.warn(note, stacklevel=2)
        reserves = pd.Series(self.in_money(traits, groups), name="reserve")
        if index is None:
            return reserves
        return reserves.set_axis(table.places).reindex(range(len(index))).set_axis(index)

    def unseen_levels(self, traits: Traits, groups: list[str]) -> list[str]:
        """A clause for each feature that is new to the policy in over a fifth of the auctions."""
        unseen: Counter[str] = Counter()
        for name, rows in pd.Series(groups).groupby(groups).indices.items():
            if (rule := self.rules.get(str(name))) and rule.predictor:
                unseen.update(rule.predictor.unseen(traits.take(np.asarray(rows))))
        return [
            f"{count:,} of {traits.auctions:,} auctions have a {name!r} of which the policy has "
            "learnt nothing, and are priced as typical in that"
            for name, count in unseen.items()
            if count > traits.auctions / 5
        ]

    def in_money(self, traits: Traits, groups: list[str]) -> Floats:
        """By auction, given the name of each one's group in this policy."""
        reserves = np.full(traits.auctions, np.nan)
        for name, rows in pd.Series(groups).groupby(groups).indices.items():
            if rule := self.rules.get(str(name)):
                reserves[rows] = rule.by_auction(traits.take(np.asarray(rows)))
        return reserves if self.scale is None else reserves * traits.numbers(self.scale)
