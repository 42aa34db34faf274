"""Equilibrium: three fields, and pickers for everything else."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from thermoterm.engine.cases.base import Case, Value
from thermoterm.engine.cases.equilibrium.case import Candidate, EquilibriumCase
from thermoterm.engine.cases.interactive import feed_names
from thermoterm.engine.units.notes import Note, in_units, kelvin_span
from thermoterm.engine.wording import counted
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.keys import Keys, menu_item
from thermoterm.tui.app.matching import Item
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


def _fed(case: EquilibriumCase) -> list[str]:
    """Return what tells one feed from another: its names, and any fuel and oxidiser."""
    return [*feed_names(case.feed), *filter(None, (case.fuel, case.oxidiser))]


class EquilibriumPane(FormPane):
    MENU: ClassVar[Keys] = [
        menu_item("candidates", "tick the species and phases that may form", "candidates omit only exclude"),
        menu_item("elements", "pick the feed's elements from the periodic table"),
        menu_item("choose('hold')", "choose what is held: TP, HP, SP, TV, UV or SV", "problem type constant"),
        menu_item("solutions", "define solution phases and activity coefficients", "melt slag mixture"),
        menu_item("reactions", "edit the list of reactions", "restrict allowed"),
        menu_item("choose('method')", "choose the method of solution", "solver"),
    ]
    ABOUT = (
        "Every gas and pure condensed phase that the feed's elements can make takes part. T, P and any "
        "amount may be a range, such as 500:2500:50. After Esc, the menu, m, chooses species and solutions."
    )

    @property
    def case(self) -> Case:
        """Species that were ticked apply only while the feed has the substances that it had then."""
        case = super().case
        unticked: dict[str, Any] = {"only": (), "omit": ()}
        return replace(case, **unticked) if self._ticks_are_for_another_feed(case) else case

    @property
    def equilibrium(self) -> EquilibriumCase:
        case = self.case
        assert isinstance(case, EquilibriumCase)
        return case

    def _ticks_are_for_another_feed(self, case: Case) -> bool:
        if not (isinstance(case, EquilibriumCase) and (case.only or case.omit)):
            return False
        ticks = app_of(self).inputs.get(f"{self.calculation.key} ticks")
        were_ticked = [ticks.get("only"), ticks.get("omit")] == [list(case.only), list(case.omit)]
        return were_ticked and ticks.get("feed") != _fed(case)

    def about_task(self) -> str:
        is_of_pure_phases = self.calculation.command == "equil" and "source" not in self.calculation.needs
        return self.ABOUT if is_of_pure_phases else ""

    def remark(self) -> str:
        is_dropped = self._ticks_are_for_another_feed(super().case)
        return "The species that were ticked for another feed do not apply." if is_dropped else ""

    def apply(self, values: Mapping[str, Value]) -> None:
        if (values.get("only") or values.get("omit")) and self._ticks_are_for_another_feed(super().case):
            app_of(self).keep_inputs(f"{self.calculation.key} ticks", {})  # this list is for the present feed
        super().apply(values)

    async def start_with(self, names: Sequence[str]) -> None:
        await self.use(self.tasks[0])
        self.replace_case(self.changed_case(feed=" ".join(f"{name}=1" for name in names)))
        self.screen.set_focus(self.form.fields["feed"])

    def action_elements(self) -> None:
        from thermoterm.engine.cases.equilibrium.feed_elements import FeedElements
        from thermoterm.tui.app.dialogs.elements import ElementPicker

        def offer(elements: FeedElements) -> None:
            def picked(symbols: list[str]) -> None:
                self.form.remember()
                self.set(feed=elements.feed_of(symbols))
                self.screen.set_focus(self.form.fields["feed"])

            self.app.push_screen(ElementPicker(elements.fed, elements.with_data, picked))

        case = self.equilibrium
        in_background(self, lambda: FeedElements(case.feed, case.store()), offer)

    def action_candidates(self) -> None:
        in_background(self, self.equilibrium.candidates, self._offer_candidates)

    def _offer_candidates(self, candidates: list[Candidate]) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_many

        def done(ticked: set[int]) -> None:
            if ticked != included:
                self._include_only(candidates, ticked)

        units = app_of(self).units
        included = {index for index, one in enumerate(candidates) if one.included}
        items = [
            f"{one.name:<21} {one.phase:<7} {in_units(one.validity, units):<20} {one.source}"
            + (" ~estimated" if one.estimated else "")
            for one in candidates
        ]
        pick_many(self, "Species that may form (find a phase to tick all of it)", items, included, done)

    def _include_only(self, candidates: list[Candidate], ticked: set[int]) -> None:
        """Write the choice as `only` or as `omit`, whichever list is shorter."""
        kept = tuple(one.name for index, one in enumerate(candidates) if index in ticked)
        dropped = tuple(one.name for index, one in enumerate(candidates) if index not in ticked)
        if not kept:
            app_of(self).say("Nothing was ticked, so the list is as it was.")
            return
        only, omit = (kept, ()) if len(kept) < len(dropped) else ((), dropped)
        self.set(only=only, omit=omit)
        ticks = {"feed": _fed(self.equilibrium), "only": list(only), "omit": list(omit)}
        app_of(self).keep_inputs(f"{self.calculation.key} ticks", ticks)
        self.changed()

    def action_solutions(self) -> None:
        from thermoterm.tui.app.dialogs.text import ListEditor

        editor = ListEditor(
            "Solutions", _SOLUTIONS_HELP, self.equilibrium.solution, lambda lines: self.set(solution=lines)
        )
        self.app.push_screen(editor)

    def action_reactions(self) -> None:
        case = self.equilibrium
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

        option = next(option for option in self.equilibrium.options() if option.name == name)
        choices, now = option.choices, getattr(self.equilibrium, name)
        items = [Item(choice, _MEANINGS.get(choice, "")) for choice in choices]
        at = choices.index(now) if now in choices else 0
        pick_one(self, option.label, items, lambda index: self.apply({name: choices[index]}), at)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("candidates", "reactions", "elements", "choose", "solutions"):
            case = self.case
            needs_feed = action in ("candidates", "reactions")
            return isinstance(case, EquilibriumCase) and bool(case.feed or case.fuel or not needs_feed)
        return super().check_action(action, parameters)
