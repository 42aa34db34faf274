"""Warnings that a database is used beyond what it was fitted to."""

from __future__ import annotations

from collections.abc import Sequence

from thermoterm.engine.arrays import Floats
from thermoterm.engine.calphad.database import Database
from thermoterm.engine.units.notes import Note, kelvin_span

KIND = "outside the fit"


def fitted_range_warnings(database: Database, elements: Sequence[str], b: Floats, T: Floats) -> list[str]:
    """`b` has the amounts of `elements` at each T."""
    warnings: list[str] = []
    if not len(T):
        return warnings
    low, high = database.fitted_T
    if T.min() < low - 1e-6 or T.max() > high:
        template = "{} was fitted for {}; beyond that its answers are extrapolated."
        warnings.append(Note(template, database.name, kelvin_span(low, high), kind=KIND))
    if database.fitted_base:
        base, least = database.fitted_base
        own = [column for column, symbol in enumerate(elements) if symbol.upper() in database.elements]
        held = [column for column in own if elements[column].upper() == base]
        if (b[:, held].sum(axis=1) < least * b[:, own].sum(axis=1)).any():
            template = "{} was fitted for alloys of over {:.0%} {} by atoms; others may come out wrong."
            warnings.append(Note(template, database.name, least, base.capitalize(), kind=KIND))
    if beyond := _limits_passed(database, elements, b):
        template = "{} was fitted for alloys with at most {}; others may come out wrong."
        warnings.append(Note(template, database.name, ", ".join(beyond), kind=KIND))
    return warnings


def _limits_passed(database: Database, elements: Sequence[str], b: Floats) -> list[str]:
    masses = b * [database.elements.get(symbol.upper(), 0.0) for symbol in elements]
    return [
        f"{most:g} wt% {symbol}"
        for symbol, own in zip(elements, masses.T, strict=True)
        if (most := database.fitted_wt_percent.get(symbol.upper()))
        and (100 * own > 1.001 * most * masses.sum(axis=1)).any()
    ]
