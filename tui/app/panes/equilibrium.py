"""Equilibrium: three fields, and pickers for everything else."""

from typing import ClassVar

from thermoterm.engine.cases.equilibrium.case import Candidate, EquilibriumCase
from thermoterm.engine.units.notes import Note, in_units, kelvin_span
from thermoterm.tui.app.background import app_of, in_background
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.panes import PANES
from thermoterm.tui.app.panes.form_pane import FormPane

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
        feed = self.case.feed
        self.set(feed=f"{feed} + {name}" if feed and "=" not in feed else f"{feed} {name}=1".strip())

    def action_elements(self) -> None:
        from thermoterm.engine.cases.equilibrium.feed_text import feed_texts
        from thermoterm.tui.app.dialogs.elements import ElementPicker

        case = self.case

        def survey() -> tuple[dict[str, list[str]], set[str]]:
            """Return the elements of each item of the feed, by its text, and the elements that have data."""
            store, items = case.store(), feed_texts(case.feed)
            fed = {text: list(store.formula(name).atoms) for text, name in items.items()}
            return fed, {symbol for source in store.active for e in source.entries for symbol in e.elements}

        def offer(found: tuple[dict[str, list[str]], set[str]]) -> None:
            def picked(symbols: list[str]) -> None:
                kept = [text for text, own in fed.items() if set(own) <= set(symbols)]
                added = [f"{s}=1" for s in symbols if not any(s in fed[text] for text in kept)]
                self.form.remember()
                self.set(feed=" ".join(kept + added) if symbols != before else case.feed)
                self.form.focus_first()

            fed, with_data = found
            before = list(dict.fromkeys(symbol for own in fed.values() for symbol in own))
            self.app.push_screen(ElementPicker(before, with_data, picked))

        in_background(self, survey, offer)

    def action_candidates(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_many

        def offer(found: list[Candidate]) -> None:
            def done(ticked: set[int]) -> None:
                if ticked == before:
                    return
                if not ticked:
                    app_of(self).say("Nothing was ticked, so the list is as it was.")
                    return
                kept = tuple(found[i].name for i in sorted(ticked))
                dropped = tuple(one.name for i, one in enumerate(found) if i not in ticked)
                self.set(only=kept, omit=()) if len(kept) < len(dropped) else self.set(only=(), omit=dropped)

            before = {i for i, one in enumerate(found) if one.included}
            units = app_of(self).units
            items = [
                f"{one.name:<26} {one.phase:<10} {in_units(one.validity, units):<20} {one.source}"
                for one in found
            ]
            pick_many(self, "Candidate species (filter by a phase to switch all of it)", items, before, done)

        in_background(self, self.case.candidates, offer)

    def action_solutions(self) -> None:
        from thermoterm.tui.app.dialogs.text import ListEditor

        editor = ListEditor(
            "Solutions", _SOLUTIONS_HELP, self.case.solution, lambda lines: self.set(solution=lines)
        )
        self.app.push_screen(editor)

    def action_reactions(self) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one
        from thermoterm.tui.app.dialogs.text import ListEditor

        def edit(lines: tuple[str, ...], complete: bool = True) -> None:
            def accept(edited: tuple[str, ...]) -> None:
                self.set(reaction=() if complete and edited == lines else edited)

            self.app.push_screen(ListEditor("Reactions", _REACTIONS_HELP, lines, accept))

        def offer(sets: list[tuple[str, tuple[str, ...]]]) -> None:
            if len(sets) == 1:
                edit(sets[0][1])
            else:
                pick_one(
                    self,
                    "The list differs with T; start from",
                    [label for label, _ in sets],
                    lambda i: edit(sets[i][1]),
                )

        def listed() -> list[tuple[str, tuple[str, ...]]]:
            return [
                (Note("{}: {} reactions", kelvin_span(s.Tmin, s.Tmax), len(s.equations)), tuple(s.equations))
                for s in case.reactions()
            ]

        case = self.case
        edit(case.reaction, complete=False) if case.reaction else in_background(self, listed, offer)

    def action_choose(self, name: str) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        option = next(option for option in self.case.options() if option.name == name)
        option = next(option for option in self.case.options() if option.name == name)
        now = getattr(self.case, name)
        items = [f"{c:<13}{_MEANINGS.get(c, '')}{' (now)' * (c == now)}" for c in option.choices]
        pick_one(self, option.label, items, lambda i: self.apply({name: option.choices[i]}))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        ready = super().check_action(action, parameters)
        return ready and (action not in ("candidates", "reactions") or bool(self.case.feed))
