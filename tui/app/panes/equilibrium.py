"""Equilibrium: three fields, and pickers for everything else."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from thermoterm.engine.cases.equilibrium.case import Candidate, EquilibriumCase
from thermoterm.engine.units.notes import Note, in_units, kelvin_span
from thermoterm.engine.wording import counted
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane

if TYPE_CHECKING:
    from thermoterm.engine.equilibrium.reactions import ReactionSet

_SOLUTIONS_HELP = (
    "One solution phase to a line: a name, a colon, and its members. After a member, =0.8 is a constant "
    "activity coefficient and =exp(0.2-500/T) gives ln γ = a + b/T. For example, melt: NaCl(L) NaF(L)=0.8"
)
_REACTIONS_HELP = (
    "The independent reactions, one to a line. Remove or rewrite some, and only those left can proceed. "
    "An empty or unchanged list allows them all."
)
_MEANINGS = {
    "TP": "temperature and pressure",
    "HP": "enthalpy and pressure: a flame",
    "SP": "entropy and pressure: an expansion or compression",
    "TV": "temperature and volume: a sealed vessel",
    "UV": "energy and volume: an explosion",
    "SV": "entropy and volume",
    "default": "for any system",
    "gradient": "over reaction extents; a cross-check for small systems",
    "nelder-mead": "a direct search; a cross-check for small systems",
}


class EquilibriumPane(FormPane):
    BINDINGS: ClassVar[Keys] = [
        key("e", "elements", "elements", "pick the feed's elements from the periodic table"),
        key("c", "candidates", "species", "checklist of candidate species and phases"),
        key("S", "solutions", "", "solution phases and activity coefficients"),
        key("R", "reactions", "", "edit the list of reactions"),
        key("H", "choose('hold')", "", "problem type: TP, HP, SP, TV, UV or SV"),
        key("M", "choose('method')", "", "method of solution"),
    ]
    COMMANDS = PANES["equilibrium"]
    ABOUT = (
        "Every gas and pure condensed phase that the feed's elements can make takes part. T, P and any "
        "amount may be a range, such as 500:2500:50. Ctrl+O has the problem type, ions and more. After Esc: "
        "e picks elements, c ticks species, S defines solutions, R edits the reactions, o opens an example."
    )

    @property
    def case(self) -> EquilibriumCase:
        case = super().case
        assert isinstance(case, EquilibriumCase)
        return case

    async def add(self, name: str) -> None:
        from thermoterm.engine.cases.equilibrium.feed_elements import feed_with

        self.set(feed=feed_with(self.case.feed, name))

    def action_elements(self) -> None:
        from thermoterm.engine.cases.equilibrium.feed_elements import FeedElements
        from thermoterm.tui.app.dialogs.elements import ElementPicker

        def offer(elements: FeedElements) -> None:
            def picked(symbols: list[str]) -> None:
                self.form.remember()
                self.set(feed=elements.feed_of(symbols))
                self.form.focus_first()

            self.app.push_screen(ElementPicker(elements.fed, elements.with_data, picked))

        case = self.case
        in_background(self, lambda: FeedElements(case.feed, case.store()), offer)

    def action_candidates(self) -> None:
        in_background(self, self.case.candidates, self._offer_candidates)

    def _offer_candidates(self, candidates: list[Candidate]) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_many

        def done(ticked: set[int]) -> None:
            if ticked != included:
                self._include_only(candidates, ticked)

        units = app_of(self).units
        included = {index for index, one in enumerate(candidates) if one.included}
        items = [
            f"{one.name:<26} {one.phase:<10} {in_units(one.validity, units):<20} {one.source}"
            for one in candidates
        ]
        pick_many(self, "Candidate species (filter by a phase to switch all of it)", items, included, done)

    def _include_only(self, candidates: list[Candidate], ticked: set[int]) -> None:
        """Write the choice as `only` or as `omit`, whichever list is shorter."""
        kept = tuple(one.name for index, one in enumerate(candidates) if index in ticked)
        dropped = tuple(one.name for index, one in enumerate(candidates) if index not in ticked)
        if not kept:
            app_of(self).say("Nothing was ticked, so the list is as it was.")
        elif len(kept) < len(dropped):
            self.set(only=kept, omit=())
        else:
            self.set(only=(), omit=dropped)

    def action_solutions(self) -> None:
        from thermoterm.tui.app.dialogs.text import ListEditor

        editor = ListEditor(
            "Solutions", _SOLUTIONS_HELP, self.case.solution, lambda lines: self.set(solution=lines)
        )
        self.app.push_screen(editor)

    def action_reactions(self) -> None:
        case = self.case
        if case.reaction:
            self._edit_reactions(case.reaction, is_full_set=False)
        else:
            in_background(self, case.reactions, self._offer_reaction_sets)

    def _offer_reaction_sets(self, sets: list[ReactionSet]) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        def edit(index: int) -> None:
            self._edit_reactions(tuple(sets[index].equations), is_full_set=True)

        if len(sets) == 1:
            edit(0)
            return
        items = [
            Note("{}: {}", kelvin_span(s.Tmin, s.Tmax), counted(len(s.equations), "reaction")) for s in sets
        ]
        pick_one(self, "The list differs with T; start from", items, edit)

    def _edit_reactions(self, equations: tuple[str, ...], is_full_set: bool) -> None:
        from thermoterm.tui.app.dialogs.text import ListEditor

        def accept(edited: tuple[str, ...]) -> None:
            allows_all = is_full_set and edited == equations
            self.set(reaction=() if allows_all else edited)

        self.app.push_screen(ListEditor("Reactions", _REACTIONS_HELP, equations, accept))

    def action_choose(self, name: str) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        option = next(option for option in self.case.options() if option.name == name)
        now = getattr(self.case, name)
        items = [f"{c:<13}{_MEANINGS.get(c, '')}{' (now)' if c == now else ''}" for c in option.choices]
        pick_one(self, option.label, items, lambda i: self.apply({name: option.choices[i]}))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if not super().check_action(action, parameters):
            return False
        return bool(self.case.feed) if action in ("candidates", "reactions") else True
