"""The key by which a checkpoint knows its run: a digest of all that decides the rows.

Users' checkpoints hold such keys, so the text that is hashed is a stored format. It is spelled out here,
and does not change when a class is renamed or gains a field.
"""

from __future__ import annotations

import hashlib
import inspect
import json
from typing import Any

from thermoterm.engine.cases.equilibrium.stream_columns import StreamColumns
from thermoterm.engine.equilibrium.definition import Member, ProblemDefinition, Reactant, Solution
from thermoterm.engine.formats.record import to_record
from thermoterm.engine.sweeps.blocks import Blocks
from thermoterm.engine.sweeps.rows import LABEL

# Raise this only if the same inputs and data would give rows that must not follow those of earlier releases.
ROWS_VERSION = "0.1.0"

# How each class is named in a key, and the fields that are always given.
_SPELLINGS: dict[type, tuple[str, str]] = {
    ProblemDefinition: (
        "Definition",
        "feed elements reactants hold only omit ions solutions reactions extrapolate "
        "method tolerance max_iterations",
    ),
    Reactant: ("Reactant", "name formula H T"),
    Solution: ("Solution", "name members"),
    Member: ("Member", "name a b"),
    StreamColumns: ("Columns", "table unit chosen"),
}


def stream_key(blocks: Blocks, columns: StreamColumns) -> str:
    """Return a digest of the problem, its data, the points, the blocks and the columns."""
    sweep = blocks.sweep
    digest = hashlib.sha256(
        _spelled((ROWS_VERSION, sweep.problem.definition, columns, blocks.count)).encode()
    )
    digest.update(json.dumps(list(map(to_record, sweep.problem.records)), sort_keys=True).encode())
    for variable in (*sweep.variables, *sweep.columns):
        digest.update(_spelled((variable.name, variable.unit, len(variable.values))).encode())
        if variable.field == LABEL:
            digest.update(json.dumps(variable.values.tolist()).encode())
        else:
            digest.update(variable.values.tobytes())
    return digest.hexdigest()


def _spelled(value: Any) -> str:
    """Like `repr`, but by `_SPELLINGS`. A field that is not listed there counts unless it has its default."""
    if type(value) in _SPELLINGS:
        name, always = _SPELLINGS[type(value)]
        fields = always.split()
        for field, parameter in inspect.signature(type(value)).parameters.items():
            if field not in fields and getattr(value, field) != parameter.default:
                fields.append(field)
        return f"{name}({', '.join(f'{field}={_spelled(getattr(value, field))}' for field in fields)})"
    if type(value) is tuple:
        items = ", ".join(map(_spelled, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    return repr(value)
