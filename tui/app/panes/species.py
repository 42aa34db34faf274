"""Search the store, and see the best match as you type."""

from __future__ import annotations

import gc
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult

from thermoterm.engine.cases import case_type
from thermoterm.engine.cases.base import Option
from thermoterm.engine.cases.find import FindCase
from thermoterm.engine.cases.props import PropsCase
from thermoterm.engine.cases.typed_units import with_unit
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.units.display import Units
from thermoterm.tui.app import look
from thermoterm.tui.app.background import DelayedCall, app_of, in_background
from thermoterm.tui.app.keys import Keys, key, menu_item
from thermoterm.tui.app.panes.base import Pane
from thermoterm.tui.app.widgets.form import Form
from thermoterm.tui.app.widgets.lines import WrappedText
from thermoterm.tui.app.widgets.panel import Captions, Panel, title
from thermoterm.tui.app.widgets.species_list import SpeciesList
from thermoterm.tui.output.text import safe

if TYPE_CHECKING:
    from thermoterm.engine.cases.files import SavedCase
    from thermoterm.engine.store.store import Store

_PAUSE_TYPING, _PAUSE_MOVING = 0.25, 0.06  # s after a key, before the match is computed and drawn
_FILTERED_OUT = "Nothing matches with these options; o changes them."
_SEARCH = Option("text", example="CaCO3")
_FILTERS = [
    Option("source", help="only this source, or a data file", label="Source", holds="source"),
    *(option for option in FindCase.options() if option.name in ("phase", "elements")),
    *(option for option in PropsCase.options() if option.name in ("T", "extrapolate")),
]


class SpeciesPane(Pane):
    BINDINGS: ClassVar[Keys] = [
        key("down", "move(1)", "match", "another match, also from the search box", True, "Up/Down"),
        key("up", "move(-1)", "", priority=True),
        key("enter", "open", "open", "go from the search box to the list, and from there to the plot", True),
        key("slash", "edit", "find", "find another substance"),
        key("o,ctrl+o", "options", "options", "options: temperatures, source, phase and elements"),
        key("space", "mark", "mark", "mark or unmark, to overlay several"),
        key("a", "app.add_substance", "", "add a substance to your store"),
        key("exclamation_mark", "extrapolate", "", "allow or forbid extrapolation", priority=True),
    ]
    MENU: ClassVar[Keys] = [
        menu_item("send('reaction')", "start a reaction with this and the marked substances", "send"),
        menu_item("send('equilibrium')", "start a feed with this and the marked substances", "send"),
        menu_item("fluid", "show its fluid data", "critical constants vapour vapor pressure liquid density"),
        menu_item("change('edit')", "change its record in a form", "edit"),
        menu_item("change('edit_text')", "change its record in $EDITOR", "edit text"),
        menu_item("change('remove')", "remove it from your store", "delete"),
        menu_item("clear", "clear the marks and options", "filters reset"),
    ]
    ABOUT = (
        "Type to search every source: a formula in any order, a name, a CAS number, or elements "
        "such as Fe-O.\n\nUp and Down go through the matches. A ~ marks a record that is partly estimated."
    )

    def __init__(self, id: str) -> None:
        super().__init__(id)
        self.matches, self.filters_shown = SpeciesList(), WrappedText(most=4)
        self.filters: dict[str, Any] = {}
        self.store: Store | None = None
        self._opened = PropsCase()  # supplies the options of a saved case
        self.pending_run = DelayedCall(self, self._show_match)
        self.restore_view()

    def compose(self) -> ComposeResult:
        kept = app_of(self).inputs.get("species")
        self.filters = {
            o.name: kept[o.name] for o in _FILTERS if isinstance(kept.get(o.name), type(o.default))
        }
        self.form = Form([[_SEARCH]], {"text": str(kept.get("text", ""))}, app_of(self).units, "species")
        finder = Panel(self.form, self.filters_shown, self.matches, id="finder")
        finder.caption(Captions(title("Search")))
        yield from (finder, self.results)

    def on_mount(self) -> None:
        # Watch the field directly: waiting for its message would draw it and the list in two frames.
        self.watch(self.form.fields["text"], "value", lambda: self.search(), init=False)
        self.form.disable_messages(Form.Changed)
        self.results.clear(self.ABOUT)
        self.call_after_refresh(self.store_changed)

    @property
    def text(self) -> str:
        return str(self.form.values["text"])

    @property
    def has_input(self) -> bool:
        return bool(self.text or self.matches.cursor)

    @property
    def chosen(self) -> tuple[str, str] | None:
        """The name and the source of the row under the cursor."""
        return self.matches.name_and_source(self.matches.cursor) if self.matches.count else None

    @property
    def case(self) -> PropsCase | None:
        if not (self.chosen and self.store):
            return None
        rows = dict.fromkeys([self.chosen, *self.matches.marked])
        name, *marked = (self.store.spelling(*row) for row in rows)
        return replace(
            self._opened,
            name=name,
            overlay=tuple(marked),
            T=self.filters.get("T", ""),
            extrapolate=self.filters.get("extrapolate", False),
            source=self._sources,
        )

    @property
    def _sources(self) -> tuple[str, ...]:
        return (self.filters["source"],) if self.filters.get("source") else self._opened.source

    def store_changed(self) -> None:
        sources, opened = self._sources, self._opened

        def load() -> Store:
            from thermoterm.engine.store.search import prepare_search
            from thermoterm.engine.store.store import open_store

            store = open_store(sources, opened.read_options())
            prepare_search(store)
            return store

        def loaded(store: Store) -> None:
            self.store = store
            wait(False)
            gc.freeze()  # otherwise each full garbage collection walks every record, and delays a key
            self.search(self.matches.cursor)

        def failed(error: ThermotermError) -> None:
            wait(False)
            self.results.fail(error)

        def wait(is_waiting: bool) -> None:
            self.matches.is_waiting = is_waiting
            self.matches.refresh()

        self.store = None
        self.matches.show((), "")
        wait(True)
        described = (
            Text.assemble((o.label, look.LABEL), safe(f" {with_unit(self.filters[o.name], o, Units())}"))
            for o in _FILTERS
            if self.filters.get(o.name)
        )
        self.filters_shown.show(Text("  ").join(described))
        in_background(self, load, loaded, failed)

    def search(self, cursor: int = 0) -> None:
        app_of(self).keep_inputs("species", self.filters | {"text": self.text})
        if self.store is None:
            return
        from thermoterm.engine.store.search import search_lazily

        try:
            found, forms = search_lazily(
                self.store, self.text, self.filters.get("elements", ""), self.filters.get("phase", "")
            )
        except ThermotermError as error:
            self.matches.show((), "")
            self.results.fail(error)
            return
        means_several = forms > 1 and not (self.filters.get("phase") or self.filters.get("elements"))
        self.matches.show(found, self.text if means_several else "", cursor)
        self._show_after(_PAUSE_TYPING)

    def display_changed(self) -> None:
        super().display_changed()
        self._show_after(_PAUSE_MOVING)

    def on_rows_view_moved(self) -> None:
        self._show_after(_PAUSE_MOVING)

    def _show_after(self, pause: float) -> None:
        self.results.mark_outdated()
        self.pending_run.start(pause)

    def _show_match(self) -> None:
        self.matches.load_all()
        if self.typing and not (self.text or self.matches.cursor):
            self.results.clear(self.ABOUT)
        elif case := self.case:
            self.results.run(case.run, case)
        else:
            from thermoterm.engine.cases.interactive import no_match_report

            text, sources = self.text, self._sources
            self.results.run(lambda progress: no_match_report(text, sources, _FILTERED_OUT), None)

    async def open_case(self, saved: SavedCase) -> None:
        case = saved.case
        shared = {o.name: getattr(case, o.name) for o in PropsCase.options() if hasattr(case, o.name)}
        self._opened = PropsCase(**shared)
        self.filters = {o.name: getattr(case, o.name) for o in _FILTERS[1:] if hasattr(case, o.name)}
        self.matches.marked = [(name, "") for name in self._opened.overlay]
        self.matches.cursor = 0
        self.form.remember()
        self.form.put({"text": self._opened.name or getattr(case, "text", "")})
        self.store_changed()
        self.browse()

    def browse(self) -> None:
        self.screen.set_focus(self.matches)
        if self.store and (not self.results.current or self.results.current.case != self.case):
            self._show_after(_PAUSE_MOVING)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "move":
            return self.typing
        if action == "open":
            return self.screen.focused is not self.results.table
        if action == "escape":
            return self.screen.focused is not self.matches or bool(self.results.enlarged)
        if action in ("mark", "send", "fluid", "change"):
            return self.chosen is not None
        return super().check_action(action, parameters)

    async def action_escape(self) -> None:
        self.results.enlarged = None
        self.results.fit()
        self.browse()

    def action_move(self, step: int) -> None:
        self.matches.action_move(step)

    def action_open(self) -> None:
        if self.typing:
            self.form.remember()
            self.browse()
        else:
            self.results.focus_view()

    def action_mark(self) -> None:
        marked, chosen = self.matches.marked, self.chosen
        assert chosen
        if chosen in marked:
            marked.remove(chosen)
        else:
            marked.append(chosen)
        self.matches.refresh()
        self._show_match()

    def action_options(self) -> None:
        from thermoterm.engine.cases.temperatures import typed_temperatures
        from thermoterm.engine.store.search import parse_elements
        from thermoterm.tui.app.dialogs.form import FormDialog

        def accept(values: dict[str, Any]) -> None:
            parse_elements(values["elements"])
            if values["T"]:
                typed_temperatures(values["T"])
            self.filters = values
            self.store_changed()

        self.app.push_screen(FormDialog("Look-up: options", _FILTERS, self.filters, accept))

    def action_clear(self) -> None:
        self.filters, self.matches.marked, self._opened = {}, [], PropsCase()
        self.store_changed()

    def action_extrapolate(self) -> None:
        self.filters["extrapolate"] = not self.filters.get("extrapolate")
        self.store_changed()

    async def action_send(self, pane: str) -> None:
        if case := self.case:
            await app_of(self).send(pane, [*case.overlay, case.name])

    def action_fluid(self) -> None:
        from thermoterm.tui.app.dialogs.report import ReportDialog

        if case := self.case:
            values: dict[str, Any] = {"name": case.name, "source": case.source}
            self.app.push_screen(ReportDialog("", case_type("fluid")(**values).run))

    def action_change(self, how: str) -> None:
        from thermoterm.tui.app import editing

        name, source = self.chosen or ("", "")
        if self.matches.typed_name and not source:  # the row for all forms: change the first of them
            name, source = self.matches.name_and_source(1)
        changes = {"edit": editing.edit, "edit_text": editing.edit_text, "remove": editing.remove}
        changes[how](app_of(self), name, source)
