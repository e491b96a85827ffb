"""From a scenario file to plain tables, in TOML or in JSON."""

import json
import re
import tomllib
from collections import Counter
from typing import Any

from auctions.foundation.encodings import as_utf8
from auctions.foundation.errors import InputError
from auctions.foundation.files import FilePath, read_bytes
from auctions.scenario.limits import TOO_DEEP, check_keys

MAX_SCENARIO_BYTES = 16 * 2**20


def parse_file(path: FilePath) -> tuple[dict[str, Any], list[str]]:
    """The file's tables, and notes on how it was read. JSON is told by its opening brace."""
    data, guess = as_utf8(read_bytes(path, MAX_SCENARIO_BYTES))
    text = data.decode().removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{path} is empty; give an environment, bidders and mechanisms", "file")
    is_json = text.lstrip().startswith("{") or str(path).lower().endswith(".json")
    if not is_json:
        check_keys(text, path)
    try:
        tables = (
            json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
        )
    except RecursionError:
        raise InputError(f"{path} is nested too deeply; {TOO_DEEP}", "file") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"{path} is not valid {'JSON' if is_json else 'TOML'}: {error}{_hint(text, error)}",
            "file",
        ) from None
    if not isinstance(tables, dict):
        raise InputError(f"{path} must hold one object, with environment and bidders", "file")
    notes = [f"{path} is not UTF-8, and was read as {guess}."] if guess else []
    return tables, notes


def _hint(text: str, error: ValueError) -> str:
    """Name a cause that is hard to see on the line at which the parser stopped."""
    position = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(position[1]) - 1] if position else ""
    causes = {
        r"^```": "remove the code fence",
        r"[\xa0\u2000-\u200b\u202f\u3000]": "the line has a special space, so type it again",
        r"[“”„‘’]": "use straight quotation marks",
        r'"[^"]*\w:?\\\w': "write a path with / in position of \\",
        r"^\s*(//|/\*)": "only TOML has comments, and they begin with #",
    }
    for pattern, fix in causes.items():
        if re.search(pattern, line[:500]):
            return f"; {fix}"
    return ""


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r} is given twice in one object; remove one", key)
    return table
