"""From the values typed for `db add` and `db edit` to a new or changed Substance. No file is touched here."""

from dataclasses import replace
from typing import NamedTuple

from thermoterm.engine.chemistry.notation import parse_formula, split_tag
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin
from thermoterm.engine.units.quantities import MOLAR_ENTHALPY, MOLAR_ENTROPY
from thermoterm.engine.units.ranges import parse_molar
from thermoterm.engine.userstore.curve_edits import CurveEdit, with_curve_edit
from thermoterm.engine.userstore.fluid_constants import with_constants
from thermoterm.engine.userstore.parsing import parse_heat_capacity, parse_measurement, parse_span
from thermoterm.engine.userstore.record_names import parse_phase, phase_in_name, stored_name

_NEEDED_FOR_A_CURVE = ("dfH", "S", "Cp")


class Fields(NamedTuple):
    """Values as typed. None leaves one as it is; the lists are added to what the record has."""

    name: str | None = None
    formula: str | None = None
    phase: str | None = None
    dfH: str | None = None  # at 298.15 K; kJ/mol unless it has a unit
    S: str | None = None  # at 298.15 K and 1 bar
    Cp: str | None = None  # a number, or powers of T
    T: str | None = None  # low:high
    citation: str | None = None
    cas: str | None = None
    aliases: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    references: tuple[str, ...] = ()
    measured: tuple[str, ...] = ()  # "Cp 500K 115.2; reference"
    fluid: tuple[str, ...] = ()  # "Tc=647.1"


def fields_of(substance: Substance) -> Fields:
    """Return the text that the app's edit dialog starts with. Text that is left as it is changes nothing."""
    enthalpy = substance.formation_enthalpy
    return Fields(
        name=substance.name,
        formula=str(substance.formula),
        phase=substance.phase,
        dfH="" if enthalpy is None else f"{round(enthalpy, 1) / 1e3 + 0:.10g} kJ/mol",
        S=f"{substance.state(T_REF).S:.6g} J/(mol K)" if substance.covers(T_REF) else "",
        Cp="",
        T=f"{substance.Tmin:g}:{substance.Tmax:g}" if substance.spans else "",
        citation=substance.citation,
        cas=substance.cas,
    )


def new_substance(fields: Fields) -> Substance:
    """Build a substance from a formula, ΔfH, S and Cp, or from fluid constants alone."""
    name = (fields.name or fields.formula or "").strip()
    if not name:
        raise InputError("Give the substance's formula and phase, such as CaTiO3(s).")
    formula = parse_formula(fields.formula or name)
    phase = parse_phase(fields.phase) if fields.phase else phase_in_name(name, is_fluid=bool(fields.fluid))
    substance = Substance(stored_name(name, phase), formula, phase)
    _require_curve_or_constants(substance.name, fields)
    return changed(substance, fields._replace(name=None, formula=None, phase=None))


def changed(substance: Substance, fields: Fields) -> Substance:
    """Return a substance with the typed values applied."""
    typed = _new_text(substance, fields)
    substance = _with_identity(substance, typed)
    substance = _with_additions(substance, fields)
    substance = with_constants(substance, fields.fluid)
    return with_curve_edit(substance, _curve_edit(typed, substance.molar_mass))


def _require_curve_or_constants(name: str, fields: Fields) -> None:
    missing = [key for key in _NEEDED_FOR_A_CURVE if not (getattr(fields, key) or "").strip()]
    constants_alone = fields.fluid and len(missing) == len(_NEEDED_FOR_A_CURVE)
    if missing and not constants_alone:
        template = "{} needs dfH, S and Cp at {}; give {} too."
        raise InputError(Note(template, name, kelvin(T_REF), " and ".join(missing)))


def _new_text(substance: Substance, fields: Fields) -> dict[str, str]:
    """Return the single-valued fields whose text differs from what the substance has now."""
    present = fields_of(substance)._asdict()
    typed = {key: value.strip() for key, value in fields._asdict().items() if isinstance(value, str)}
    return {key: text for key, text in typed.items() if text != present[key]}


def _with_identity(substance: Substance, typed: dict[str, str]) -> Substance:
    """Apply the name, formula, phase, citation and CAS number. Only the last two can be emptied."""
    substance = replace(
        substance, citation=typed.get("citation", substance.citation), cas=typed.get("cas", substance.cas)
    )
    if typed.get("formula"):
        substance = replace(substance, formula=parse_formula(typed["formula"]), stated_molar_mass=None)
    if typed.get("name") or typed.get("phase"):
        phase = parse_phase(typed["phase"]) if typed.get("phase") else substance.phase
        name = typed.get("name") or split_tag(substance.name)[0]
        substance = replace(substance, name=stored_name(name, phase), phase=phase, label="")
    return substance


def _with_additions(substance: Substance, fields: Fields) -> Substance:
    points = [parse_measurement(text, substance.molar_mass) for text in fields.measured]
    return replace(
        substance,
        aliases=_extended(substance.aliases, fields.aliases),
        notes=_extended(substance.notes, fields.notes),
        references=_extended(substance.references, fields.references),
        measured=(*substance.measured, *points),
    )


def _extended(present: tuple[str, ...], added: tuple[str, ...]) -> tuple[str, ...]:
    """Append the texts that are neither blank nor there already."""
    return tuple(dict.fromkeys([*present, *(text.strip() for text in added if text.strip())]))


def _curve_edit(typed: dict[str, str], molar_mass: float) -> CurveEdit:
    dfH, S, Cp, T = (typed.get(key) for key in ("dfH", "S", "Cp", "T"))
    return CurveEdit(
        dfH=parse_molar(dfH, MOLAR_ENTHALPY, molar_mass) if dfH else None,
        S=parse_molar(S, MOLAR_ENTROPY, molar_mass) if S else None,
        Cp=parse_heat_capacity(Cp, molar_mass) if Cp else None,
        span=parse_span(T) if T else None,
    )
