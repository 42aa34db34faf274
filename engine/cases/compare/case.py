"""`compare`: substances, a reaction or an equilibrium across sources."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.cases.temperatures import Temperatures, typed_temperatures
from thermoterm.engine.equilibrium.definition import HOLDS
from thermoterm.engine.errors import InputError
from thermoterm.engine.progress import Progress, no_progress

if TYPE_CHECKING:
    from thermoterm.engine.compare.sources import ComparedSource
    from thermoterm.engine.report import Report
    from thermoterm.engine.sweeps.grid import Sweep

_ARROW = re.compile(r"=|->|[→⟶⇌⇋↔⟷⇄⇆⇒⇔⟹]")
# A feed ends in an amount, where an equation ends in a substance.
_LAST_AMOUNT = re.compile(r"\s*[-+.0-9][-+.0-9eE:,\s]*((log|lin)[0-9]+)?\s*([km]?(mol|g)|t)?\s*(@.*)?[,;\s]*")
# The options that only an equilibrium uses, with their defaults.
_FEED_OPTIONS = {"P": "", "hold": "TP", "only": (), "omit": (), "ions": False}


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
        quantity="feed",
    )
    source: tuple[str, ...] = option(
        (),
        "a source or data file; may repeat, and A+B fills A's gaps from B. By default, all but nbs",
        main=True,
        holds="source",
    )
    T: str = option(
        "",
        "temperatures; by default, wherever two sources have data",
        example="300:2000:100",
        main=True,
        quantity="temperature",
    )
    P: str = option("", "for a feed: pressures, by default 1 bar", example="1atm", quantity="pressure")
    hold: str = option("TP", "for a feed: the pair that is held", choices=HOLDS)
    only: tuple[str, ...] = option(
        (), "for a feed: the only species allowed", several=True, holds="substance"
    )
    omit: tuple[str, ...] = option((), "for a feed: species to leave out", several=True, holds="substance")
    ions: bool = option(False, "for a feed: allow ions and electrons")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.compare.sources import open_sources, reading_messages

        text = " ".join(self.names).strip()
        is_feed = _is_feed(text)
        if not is_feed:
            self._refuse_feed_options()
        is_calculation = bool(_ARROW.search(text))
        sources, opening_warnings = open_sources(self.source, self.read_options(), is_calculation)
        if is_feed:
            report = self._equilibrium(text, sources, progress)
        elif is_calculation:
            report = self._reaction(text, sources)
        else:
            report = self._substances(sources, progress)
        notes, warnings = reading_messages([source for source in sources if source.label in report.sources])
        return replace(
            report,
            notes=list(dict.fromkeys([*notes, *report.notes])),
            warnings=list(dict.fromkeys([*opening_warnings, *warnings, *report.warnings])),
        )

    def _refuse_feed_options(self) -> None:
        for name, default in _FEED_OPTIONS.items():
            value = getattr(self, name)
            if value and value != default:
                raise InputError(
                    f"{name} is only for comparing an equilibrium. Give a feed, such as CH4=1 O2=2."
                )

    def _temperatures(self) -> Temperatures | None:
        return typed_temperatures(self.T) if self.T.strip() else None

    def _substances(self, sources: list[ComparedSource], progress: Progress) -> Report:
        from thermoterm.engine.cases.compare.substances_report import substances_report
        from thermoterm.engine.compare.names import split_names
        from thermoterm.engine.compare.substances import compare_substances

        T, continuous = self._temperatures() or ([], True)
        names = split_names(self.names, sources)
        return substances_report(
            compare_substances(names, sources, T, continuous, self.extrapolate, progress)
        )

    def _reaction(self, equation: str, sources: list[ComparedSource]) -> Report:
        from thermoterm.engine.cases.compare.reaction_report import reaction_report
        from thermoterm.engine.compare.reactions import compare_reaction

        temperatures = self._temperatures()
        comparison = compare_reaction(equation, sources, self.extrapolate, chosen_by_user=bool(self.source))
        return reaction_report(comparison, temperatures)

    def _equilibrium(self, feed: str, sources: list[ComparedSource], progress: Progress) -> Report:
        from thermoterm.engine.cases.compare.equilibrium_report import equilibrium_report
        from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
        from thermoterm.engine.cases.equilibrium.inputs import read_sweep
        from thermoterm.engine.compare.equilibria import compare_equilibrium
        from thermoterm.engine.compare.names import names_in_source

        settings = {name: getattr(self, name) for name in ("T", "extrapolate", *_FEED_OPTIONS)}
        case = EquilibriumCase(feed=feed, **settings)
        case.validate()

        def sweep_for(source: ComparedSource) -> Sweep:
            only = names_in_source(case.only, source, sources)
            omit = names_in_source(case.omit, source, sources)
            if case.only and not only:
                raise InputError("It has none of the species that are allowed.")
            return read_sweep(replace(case, only=only, omit=omit), source.store)

        comparison = compare_equilibrium(sweep_for, case.hold, sources, bool(self.source), progress)
        return equilibrium_report(comparison, feed)


def _is_feed(text: str) -> bool:
    """Tell a feed, such as `N2O4=1`, from an equation, such as `N2O4=2NO2`, and from a list of names."""
    if "=" not in text or "==" in text:
        return False
    return text.count("=") > 1 or bool(_LAST_AMOUNT.fullmatch(text.partition("=")[2]))
