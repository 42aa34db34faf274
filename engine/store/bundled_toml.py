"""Parsing the records of a bundled source several times faster than tomllib, for the first start.

We write those files ourselves, one value to a line, and nearly every value is also valid JSON. A test
checks that both parsers give the same for all of them.
"""

import json
import re
import tomllib
from typing import Any

_INLINE_TABLE = re.compile(r"= \{.*")
_INLINE_KEY = re.compile(r"(?<=[{,] )(\w+) = ")
_RECORD, _INTERVAL = "[[substance]]", "\n[[substance.interval]]"


def parse_record(text: str) -> dict[str, Any]:
    """Parse one `[[substance]]` table as `tomllib.loads` does, leaving to it whatever is unusual."""
    quoted_keys = _INLINE_TABLE.sub(lambda found: _INLINE_KEY.sub(_quoted, found[0]), text)
    tables = quoted_keys.rstrip().removeprefix(_RECORD).split(_INTERVAL)
    try:
        record, *intervals = json.loads(f"[{','.join(map(_as_object, tables))}]")
    except ValueError:
        return tomllib.loads(text)
    if intervals:
        record["interval"] = intervals
    return {"substance": [record]}


def _quoted(key: re.Match[str]) -> str:
    return f'"{key[1]}": '


def _as_object(table: str) -> str:
    pairs = (line.partition(" = ") for line in table.split("\n")[1:])
    return "{" + ",".join([f'"{key}":{value}' for key, _, value in pairs]) + "}"
