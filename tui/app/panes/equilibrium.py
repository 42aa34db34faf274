"""Equilibrium: three fields, and pickers for everything else."""

from typing import ClassVar

from thermoterm.engine.cases.equilibrium import Candidate, EquilibriumCase
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.node import app_of, in_background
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
        self.set(feed=f"{self.case.feed} {name}=1".strip())

    def action_elements(self) -> None:
        from thermoterm.tui.app.dialogs.elements import ElementPicker

        case = self.case
        items = {item.partition("=")[0]: item for item in case.feed.split()} if case.elements else {}

        def with_data() -> set[str]:
            return {symbol for source in case.store().active for e in source.entries for symbol in e.elements}

        def picked(symbols: list[str]) -> None:
            if symbols:
                self.form.remember()
                self.set(feed=" ".join(items.get(symbol, f"{symbol}=1") for symbol in symbols), elements=True)
                self.form.focus_first()

        in_background(
            self, with_data, lambda known: self.app.push_screen(ElementPicker(items, known, picked))
        )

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
            items = [f"{one.name:<26} {one.phase:<10} {one.validity:<20} {one.source}" for one in found]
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
                (f"{s.Tmin:g}-{s.Tmax:g} K: {len(s.equations)} reactions", tuple(s.equations))
                for s in case.reactions()
            ]

        case = self.case
        edit(case.reaction, complete=False) if case.reaction else in_background(self, listed, offer)

    def action_choose(self, name: str) -> None:
        from thermoterm.tui.app.dialogs.picker import pick_one

        option = next(option for option in self.case.options() if option.name == name)
        pick_one(
            self,
            f"{option.label}: {option.help}",
            option.choices,
            lambda i: self.apply({name: option.choices[i]}),
        )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        ready = super().check_action(action, parameters)
        return ready and (action not in ("candidates", "reactions") or bool(self.case.feed))
