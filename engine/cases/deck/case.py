"""A CEA input deck as a case."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from thermoterm.engine.cases.base import StoreCase, option
from thermoterm.engine.progress import Progress, no_progress

if TYPE_CHECKING:
    from thermoterm.engine.report import Report


@dataclass(frozen=True, kw_only=True)
class DeckCase(StoreCase):
    command = "cea"
    example = "rp1311-8"
    documents = (".out", ".plt")

    deck: str = option(
        "",
        "a CEA input file, or a bundled example from rp1311-1 to rp1311-14",
        example="rocket.inp",
        positional=True,
        required=True,
        holds="path",
    )
    source: tuple[str, ...] = option(
        (), "a source or a data file, in place of nasa; may repeat, and earlier ones win", holds="source"
    )

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.deck.report import deck_report
        from thermoterm.engine.decks.reader import read_deck_file
        from thermoterm.engine.decks.solving import solve_deck

        problems = read_deck_file(self.deck)
        store = replace(self, source=self.source or ("nasa",)).store()
        return deck_report(self.deck, store, solve_deck(store, problems, self.extrapolate, progress))
