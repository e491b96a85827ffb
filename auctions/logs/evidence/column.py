"""A column that the replay does not use, with a cell for each sampled bid."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auctions.foundation.arrays import Floats, Ints, Mask
from auctions.logs.evidence.doubt import ignoring, typed
from auctions.tables.names import own_part, words

#: With more different cells than this, a column holds ids or free text, and no labels.
MOST_LABELS = 60

_YES = re.compile(r"1(\.0*)?|true|t|yes|y|x|ja|j|oui|s[ií]|sim|wahr|vrai|[*✓✔]", re.I)
_NO = re.compile(r"(0(\.0*)?|false|f|no?|nein|nee|non|não|falsch|faux|n/?a|nan|null|none|-)?", re.I)


@dataclass(frozen=True, eq=False)
class Column:
    """``cells[codes]`` is its text, and ``numbers`` its amounts, if that is what it holds."""

    name: str
    #: Its name, or else its number, as a flag takes it.
    key: str
    #: The words of its name in lower case, with a space between them.
    words: str
    codes: Ints
    cells: list[str]
    #: The words of each cell, in the same form; none, if there are too many to be labels.
    labels: list[str]
    numbers: Floats | None

    def is_named(self, pattern: str) -> bool:
        """By all its words, or by those after its last dot."""
        own = " ".join(words(own_part(self.name))) if "." in self.name else self.words
        return any(re.search(pattern, each) for each in {self.words, own})

    def saying(self, pattern: str) -> list[int]:
        """The codes of the labels that have these words."""
        return [code for code, label in enumerate(self.labels) if re.search(pattern, label)]

    def among(self, codes: list[int]) -> Mask:
        return np.isin(self.codes, codes)

    @cached_property
    def filled(self) -> Mask:
        """Where it is not empty, 0 or "no"."""
        if self.numbers is not None:
            return np.asarray(np.nan_to_num(self.numbers) != 0)
        return np.array([not _NO.fullmatch(cell) for cell in self.cells])[self.codes]

    @cached_property
    def truth(self) -> Mask | None:
        """Where it says yes, if it says nothing but yes and no."""
        if not self.labels or not all(_YES.fullmatch(c) or _NO.fullmatch(c) for c in self.cells):
            return None
        return np.array([bool(_YES.fullmatch(cell)) for cell in self.cells])[self.codes]

    @property
    def ignoring(self) -> str:
        return ignoring(self.name, self.key)

    def leaving_out(self, codes: list[int]) -> str:
        """The flag that leaves out the rows with these cells."""
        cells = sorted(self.cells[code] for code in codes)
        sign = "!="
        if len(cells) > 5 and 2 * len(cells) > len(self.cells):  # it is shorter to name the rest
            cells = sorted(set(self.cells) - set(cells))
            sign = "="
        quoted = ['"' + c.replace('"', '""') + '"' if re.search('[,"]', c) else c for c in cells]
        return typed("--where", f"{self.key}{sign}{','.join(quoted)}")

    def codes_of(self, rows: Mask) -> list[int]:
        return sorted(set(self.codes[rows].tolist()))
