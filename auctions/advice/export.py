"""Advice as a file, and the policy that is read back from one."""

import csv
import io
import json
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from auctions.advice.policy import ReservePolicy
from auctions.advice.record import GroupResult
from auctions.advice.reserve_rule import FloorTable, ReserveRule
from auctions.advice.sizes.predictor import Predictor
from auctions.foundation.encodings import as_utf8
from auctions.foundation.errors import InputError
from auctions.foundation.files import FilePath, file_type, read_bytes, write_atomically
from auctions.presentation.spreadsheets import to_csv

#: Format 1 holds floors in money. Format 2 is written only for what a reader of those would get
#: wrong: ceilings, multiples of a scale, and reserves that depend on features.
FORMATS = (1, 2)
TYPES = (".csv", ".json")
COLUMNS = ("format", "group", "action", "bidder", "reserve", "timing", "strategy")
MORE_COLUMNS = ("scale", "kind")
MAX_BYTES = 256 * 2**20

Amount = Annotated[float, Field(ge=0, le=1e100)]


def refuse_features_in_csv(path: FilePath, has_features: bool) -> None:
    if has_features and file_type(path, TYPES) == ".csv":
        raise InputError("reserves that depend on features need a .json file, not .csv", "output")


def save_reserves(groups: Sequence[GroupResult], policy: ReservePolicy, path: FilePath) -> None:
    has_features = any(rule and rule.features for rule in policy.rules.values())
    refuse_features_in_csv(path, has_features)
    version = 2 if has_features or policy.scale or policy.procurement else 1
    if file_type(path, TYPES) == ".json":
        about = {"by": policy.by, "scale": policy.scale, "procurement": policy.procurement}
        content = {"format": version} | about | {"groups": list(map(_as_json, groups))}
        write_atomically(path, json.dumps(content, indent=2) + "\n")
        return
    more = (policy.scale, "ceiling" if policy.procurement else "floor") if version == 2 else ()
    rows: list[tuple[object, ...]] = []
    for group in groups:
        r = group.recommendation
        for bidder, reserve in [(None, r.reserve), *r.personal.items()]:
            rows.append(
                (version, group.name, r.action, bidder, reserve, r.timing, r.strategy, *more)
            )
    write_atomically(path, to_csv(COLUMNS + MORE_COLUMNS[: len(more)], rows))


def _as_json(group: GroupResult) -> dict[str, Any]:
    content = {"name": group.name} | group.recommendation.to_dict()
    if rule := group.recommendation.rule:
        parts = {"predictor": rule.predictor, "table": rule.table}
        content |= {name: part.model_dump() for name, part in parts.items() if part is not None}
    return content


class _Group(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    name: str
    reserve: Amount | None
    timing: Literal["lazy", "eager"] | None = None
    personal: dict[str, Amount] = {}
    predictor: Predictor | None = None
    table: FloorTable | None = None


class _File(BaseModel):
    by: str | None = None
    scale: str | None = None
    procurement: bool = False
    groups: list[_Group] = Field(min_length=1)


def load_policy(path: FilePath) -> ReservePolicy:
    """Read the advice that ``--output`` or `ReserveComparison.save_reserves` wrote.

    The file is plain data, so reading it runs no code. Apply the policy with its ``reserves``, or
    give it to `compare_reserves` to see what it would have earned on another log.

    Parameters
    ----------
    path
        A CSV or JSON file, from this release or an earlier one.

    Examples
    --------
    >>> import auctions as au
    >>> import pandas as pd, pathlib, tempfile
    >>> log = pd.DataFrame({"auction": range(100), "bid 1": [10, 11, 12, 13, 14] * 20, "bid 2": 4})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     au.compare_reserves(log).save_reserves(pathlib.Path(folder, "may.json"))
    ...     policy = au.load_policy(pathlib.Path(folder, "may.json"))
    >>> june = au.compare_reserves(log.assign(**{"bid 2": 9}), policy=policy)
    >>> round(june["all"].tried[0].lift.mean, 6)
    1.0
    """
    text = as_utf8(read_bytes(path, MAX_BYTES))[0].decode(errors="replace")
    try:
        content = json.loads(text) if text.lstrip().startswith("{") else _from_csv(text)
        if content.get("format") not in FORMATS:
            raise ValueError(
                f"its format is {content.get('format')!r}, and this release reads 1 and 2"
            )
        file = _File.model_validate(content)
        if len({group.name for group in file.groups}) < len(file.groups):
            raise ValueError("a group is listed twice")
    except ValidationError as error:
        first = error.errors()[0]
        why = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
        raise InputError(f"{path} is not a policy that --output wrote: {why}", "policy") from None
    except (ValueError, RecursionError, csv.Error) as error:
        raise InputError(f"{path} is not a policy that --output wrote: {error}", "policy") from None
    rules = {
        group.name: None
        if group.reserve is None
        else ReserveRule(
            group.reserve, group.predictor, group.table, group.personal, group.timing == "eager"
        )
        for group in file.groups
    }
    return ReservePolicy(rules, file.by, file.scale, file.procurement)


def _from_csv(text: str) -> dict[str, Any]:
    """The same content as the JSON. A spreadsheet may have saved it with another delimiter."""
    text = text.lstrip()
    mark = max(",;\t", key=text.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=mark, skipinitialspace=True)
    lines = [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
    header = [name.casefold() for name in lines[0]] if lines else []
    if missing := {"format", "group", "bidder", "reserve"} - set(header):
        raise ValueError(f"its first line has no column {' or '.join(map(repr, sorted(missing)))}")
    groups: dict[str, dict[str, Any]] = {}
    shared = set()
    for cells in lines[1:]:
        if any(cells[len(header) :]) or len(cells) <= header.index("reserve"):
            raise ValueError(f"the row {mark.join(cells)[:60]!r} does not fit the header")
        row = {name: cell.removeprefix("'") for name, cell in zip(header, cells, strict=False)}
        shared.add((row["format"].removesuffix(".0"), row.get("scale"), row.get("kind", "floor")))
        group = groups.setdefault(row["group"], {"name": row["group"], "personal": {}})
        group["timing"] = row.get("timing") or None
        place, key = (group["personal"], row["bidder"]) if row["bidder"] else (group, "reserve")
        if key in place:
            raise ValueError(f"the group {row['group']!r} has two rows for the same bidders")
        reserve = row["reserve"]
        place[key] = (reserve.replace(",", ".") if mark == ";" else reserve) or None
    for name, group in groups.items():
        if "reserve" not in group:
            raise ValueError(
                f"the group {name!r} has no row with an empty bidder, for everyone else"
            )
    if len(shared) != 1:
        raise ValueError("it needs rows that agree on the format, the scale and the kind")
    ((version, scale, kind),) = shared
    if kind not in ("floor", "ceiling") or (version == "2" and "kind" not in header):
        raise ValueError("its kind must be floor or ceiling")
    about = {"format": int(version), "scale": scale or None, "procurement": kind == "ceiling"}
    return about | {"groups": list(groups.values())}
