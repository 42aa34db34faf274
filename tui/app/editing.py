"""Changing the user's store from the app."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from textual.app import SuspendNotSupported

from thermoterm.engine.cases.base import Option
from thermoterm.engine.cases.interactive import heat_capacity_text
from thermoterm.engine.cases.store.report import store_report
from thermoterm.engine.cases.temperatures import ROOM_TEMPERATURE
from thermoterm.engine.chemistry.states import PHASES
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, in_units
from thermoterm.engine.userstore import drafts, records
from thermoterm.engine.userstore.fields import Fields, fields_of, new_substance
from thermoterm.engine.userstore.outcome import Outcome
from thermoterm.engine.userstore.undo import last_change, undo
from thermoterm.tui.app.background import in_background
from thermoterm.tui.app.dialogs.form import FormDialog
from thermoterm.tui.app.dialogs.text import Confirm, Pager
from thermoterm.tui.editor import run_editor

if TYPE_CHECKING:
    from thermoterm.tui.app.app import Thermoterm

_FORM = [
    Option("name", "", "formula and phase", "Name", "CaTiO3(s)"),
    Option("formula", "", "only if the name is not a formula", "Formula"),
    Option("phase", "", "only if the name has no phase tag", "Phase", choices=PHASES),
    Option("dfH", "", Note("formation enthalpy at {}", ROOM_TEMPERATURE), "ΔfH", quantity="molar enthalpy"),
    Option("S", "", Note("entropy at {} and 1 bar", ROOM_TEMPERATURE), "S", quantity="molar entropy"),
    Option(
        "Cp",
        "",
        "a number, or powers of T in kelvin, as in a + b*T + c/T^2. A new Cp replaces the whole curve",
        "Cp",
        quantity="heat capacity",
    ),
    Option("T", "", "the temperature range of the data, as low:high", "Range", quantity="temperature"),
    Option("citation", "", "where the numbers come from", "Citation"),
    Option("cas", "", "CAS number", "CAS"),
    Option("aliases", (), "common names to add", "Add names"),
    Option("notes", (), "notes to add", "Add notes"),
    Option("references", (), "references to add", "Add references"),
    Option("measured", (), "points to add, each as QUANTITY T VALUE; REFERENCE, with T in K", "Add measured"),
    Option(
        "fluid", (), "fluid constants such as Tc, Pc, omega and Tb, each as NAME=VALUE, in K and bar", "Fluid"
    ),
]


def announce(app: Thermoterm, outcome: Outcome) -> None:
    """Say what was changed in the store. Warnings about the new data get a page of their own."""
    report = store_report(outcome)
    app.store_changed()
    title = in_units(report.title, app.units)
    if report.warnings:
        warnings = [f"warning: {in_units(text, app.units)}" for text in report.warnings]
        notes = [f"note: {in_units(text, app.units)}" for text in report.notes]
        app.push_screen(Pager("Done, with warnings", [title, "", *warnings, *notes]))
    else:
        app.say(title if title.endswith(".") else f"{title}.")


def change_store(app: Thermoterm, change: Callable[[], Outcome]) -> None:
    app.say("Working on the store")
    in_background(app, change, partial(announce, app), group=f"change {id(change)}")


def add(app: Thermoterm, show: Callable[[str], object]) -> None:
    """Ask for a new substance and store it. `show` is then called with the record's name."""

    def accept(values: dict[str, Any]) -> Callable[[], object]:
        fields = Fields(**{key: value for key, value in values.items() if value})
        outcome = records.add(fields)

        def added() -> None:
            show(new_substance(fields).name)
            announce(app, outcome)

        return added

    app.push_screen(FormDialog("Add a substance", _FORM, {}, accept))


def edit(app: Thermoterm, name: str, source: str) -> None:
    def offer(substance: Substance) -> None:
        present_Cp = heat_capacity_text(substance)

        def accept(values: dict[str, Any]) -> Callable[[], None]:
            if values["Cp"] == present_Cp:
                values["Cp"] = ""
            return partial(announce, app, records.edit(name, Fields(**values), source))

        values = {key: value for key, value in fields_of(substance)._asdict().items() if value}
        app.push_screen(FormDialog(f"Edit {name} of {source}", _FORM, values | {"Cp": present_Cp}, accept))

    in_background(app, lambda: records.find_record(name, source), offer)


def edit_text(app: Thermoterm, name: str, source: str) -> None:
    """Hand the terminal to the user's editor, with the record's text."""
    try:
        draft = drafts.open_draft(name, source)
        with app.suspend():
            try:
                run_editor(draft.path)
            except ThermotermError as error:  # suspend() gives the screen back only on a normal exit
                app.show_error(error)
                return
        announce(app, drafts.save_draft(draft))
    except SuspendNotSupported:
        app.say("This terminal cannot open an editor. The menu can change the record in a form.")
    except ThermotermError as error:
        app.show_error(error)


def remove(app: Thermoterm, name: str, source: str) -> None:
    change = partial(change_store, app, lambda: records.remove(name, source))
    app.push_screen(Confirm("Remove", f"Remove {name} from {source}? The menu can undo it.", change))


def undo_last(app: Thermoterm) -> None:
    def offer(change: str | None) -> None:
        if change:
            app.push_screen(Confirm("Undo", f"Take back: {change}?", lambda: change_store(app, undo)))
        else:
            app.say("There is nothing to undo.")

    in_background(app, last_change, offer)
