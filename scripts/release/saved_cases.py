"""Comparing a saved case's answer with a release's, allowing for the two things that were corrected.

A map's boundaries were up to its stated `precision` out, and are now searched for. A predominance diagram's
default ranges ran to any pressure, and now stop at 10 bar.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from release.comparing import differences
from release.running import run_for_json
from thermoterm.engine.cases.diagrams.predominance import PredominanceCase
from thermoterm.engine.cases.files import read_case


def case_differences(released: Any, name: str) -> Iterator[str]:
    today, case = run_for_json(f"run {name}"), read_case(name).case
    if isinstance(case, PredominanceCase):
        today |= json.loads(json.dumps(_with_ranges(case, released["axes"]).run().data()))
    elif "precision" in released:
        yield from _moved_fields(released, today)
        released, today = _without_outlines(released), _without_outlines(today)
    yield from differences(released, today)


def _with_ranges(case: PredominanceCase, axes: list[Any]) -> PredominanceCase:
    typed = []
    for text, axis in zip(case.axes, axes, strict=True):
        typed.append(text if "=" in text or text == "T" else "{}={}:{}".format(text, *axis["range"]))
    return replace(case, axes=tuple(typed))


def _without_outlines(data: Any) -> Any:
    kept = {key: value for key, value in data.items() if key != "points_solved"}
    kept["regions"] = [region | {"polygon": None} for region in data["regions"]]
    kept["boundaries"] = sorted(boundary["between"] for boundary in data["boundaries"])
    return kept


def _moved_fields(released: Any, today: Any) -> Iterator[str]:
    """Name each field whose extent has changed by more than twice the precision: a corner joins two lines."""
    for index, axis in enumerate(released["axes"]):
        scale = np.log if axis["log"] else np.asarray
        allowed = 2 * released["precision"] * np.ptp(scale(axis["range"]))
        for pair in zip(released["regions"], today["regions"], strict=False):
            old, new = (scale(np.array(region["polygon"])[:, index]) for region in pair)
            if max(abs(old.min() - new.min()), abs(old.max() - new.max())) > allowed:
                yield f"{pair[0]['name']} has moved along {axis['name']}"
