"""`compare`: substances, a reaction or an equilibrium across sources."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.temperatures import typed_temperatures
from thermoterm.engine.equilibrium.definition import HOLDS
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress

if TYPE_CHECKING:
    from thermoterm.engine.compare.sources import Side
    from thermoterm.engine.report import Report

_ARROW = re.compile(r"=|->|[→⟶⇌⇋↔⟷⇄⇆⇒⇔⟹]")
# A feed ends in an amount, where an equation ends in a substance.
_LAST_AMOUNT = re.compile(r"\s*[-+.0-9][-+.0-9eE:,\s]*((log|lin)[0-9]+)?\s*([km]?(mol|g)|t)?\s*(@.*)?[,;\s]*")
_FOR_FEEDS = {"P": "", "hold": "TP", "only": (), "omit": (), "ions": False}


@dataclass(frozen=True, kw_only=True)
class CompareCase(StoreCase):
    command = "compare"
    example = "phenol --source nasa --source chemsep"

    names: tuple[str, ...] = option(
        (),
        "substances, or none for all; or one equation; or one feed, as for equil",
        label="Compare",
        example="phenol",
        positional=True,
        several=True,
        holds="substance",
    )
    source: tuple[str, ...] = option(
        (),
        "a source or data file; may repeat, and A+B fills A's gaps from B. By default, all in the store",
        main=True,
        holds="source",
    )
    T: str = option(
        "", "temperatures; by default, wherever two sources have data", example="300:2000:100", main=True
    )
    P: str = option("", "for a feed: pressures, by default 1 bar", example="1atm")
    hold: str = option("TP", "for a feed: the pair that is held", choices=HOLDS)
    only: tuple[str, ...] = option(
        (), "for a feed: the only species allowed", several=True, holds="substance"
    )
    omit: tuple[str, ...] = option((), "for a feed: species to leave out", several=True, holds="substance")
    ions: bool = option(False, "for a feed: allow ions and electrons")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.compare.sources import open_sides, remarks

        text = " ".join(self.names).strip()
        is_feed = "=" in text and (
            text.count("=") > 1 or bool(_LAST_AMOUNT.fullmatch(text.partition("=")[2]))
        )
        is_feed &= "==" not in text
        stray = [name for name, default in _FOR_FEEDS.items() if (getattr(self, name) or default) != default]
        if stray and not is_feed:
            raise InputError(
                f"{stray[0]} is only for comparing an equilibrium. Give a feed, such as CH4=1 O2=2."
            )
        is_calculation = bool(_ARROW.search(text))
        sides, warnings = open_sides(self.source, self.read_options(), whole=is_calculation)
        if is_feed:
            report = self._equilibrium(text, sides, progress)
        else:
            report = self._reaction(text, sides) if is_calculation else self._substances(sides, progress)
        notes, faults = remarks([side for side in sides if side.label in report.sources])
        return replace(
            report,
            notes=list(dict.fromkeys([*notes, *report.notes])),
            warnings=list(dict.fromkeys([*warnings, *faults, *report.warnings])),
        )

    def _substances(self, sides: list[Side], progress: Progress) -> Report:
        from thermoterm.engine.cases.compare.substances_report import survey_report
        from thermoterm.engine.compare.choosing import split_names
        from thermoterm.engine.compare.substances import survey

        temperatures = typed_temperatures(self.T) if self.T.strip() else None
        return survey_report(
            survey(split_names(self.names, sides), sides, temperatures, self.extrapolate, progress)
        )

    def _reaction(self, equation: str, sides: list[Side]) -> Report:
        from thermoterm.engine.compare.reactions import reaction_report

        temperatures = typed_temperatures(self.T) if self.T.strip() else None
        return reaction_report(equation, sides, temperatures, self.extrapolate, chosen=bool(self.source))

    def _equilibrium(self, feed: str, sides: list[Side], progress: Progress) -> Report:
        from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
        from thermoterm.engine.compare.equilibria import equilibrium_report

        settings = {name: getattr(self, name) for name in ("T", "extrapolate", *_FOR_FEEDS)}
        return equilibrium_report(EquilibriumCase(feed=feed, **settings), sides, bool(self.source), progress)
