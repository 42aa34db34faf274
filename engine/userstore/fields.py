"""A substance's form: typed text in, a new or changed Substance out. Nothing here touches a file."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from thermoterm.engine.chemistry.notation import parse_formula, split_name, split_tag
from thermoterm.engine.constants import T_REF
from thermoterm.engine.convert.curves import shifted
from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.fluids.ideal_gas import with_ideal_gas, without_ideal_gas
from thermoterm.engine.thermo.curves import Interval, Polynomial, Span, Tabulated
from thermoterm.engine.thermo.substance import CAUTION, PHASES, Phase, Substance
from thermoterm.engine.userstore import parsing
from thermoterm.engine.userstore.constants import with_constants

DEFAULT_RANGE = (T_REF, 1000.0)
_PHASE_OF_TAG: dict[str, Phase] = {
    "g": "gas",
    "gas": "gas",
    "l": "liquid",
    "liq": "liquid",
    "liquid": "liquid",
}
_TAG_OF_PHASE = {"gas": "g", "liquid": "L", "solid": "cr", "condensed": "c"}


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
    """Return what a form starts with. A value that comes back untouched changes nothing."""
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
    phase = _phase(fields.phase) if fields.phase else _tagged_phase(name, bool(fields.fluid))
    substance = Substance(_shown(name, phase), formula, phase)
    missing = [key for key in ("dfH", "S", "Cp") if not (getattr(fields, key) or "").strip()]
    if missing and not (len(missing) == 3 and fields.fluid):
        raise InputError(
            f"{substance.name} needs dfH, S and Cp at 298.15 K; give {' and '.join(missing)} too."
        )
    return changed(substance, fields._replace(name=None, formula=None, phase=None))


def changed(substance: Substance, fields: Fields) -> Substance:
    present = fields_of(substance)._asdict()
    given = {
        key: value.strip()
        for key, value in fields._asdict().items()
        if isinstance(value, str) and value.strip() != present[key]
    }
    values: dict[str, Any] = {key: given[key] for key in ("citation", "cas") if key in given}
    if given.get("formula"):
        values |= {"formula": parse_formula(given["formula"]), "stated_molar_mass": None}
    if given.get("name") or given.get("phase"):
        name = given.get("name")
        phase = _phase(given["phase"]) if given.get("phase") else substance.phase
        values |= {"name": _shown(name or split_tag(substance.name)[0], phase), "phase": phase, "label": ""}
    for key in ("aliases", "notes", "references"):
        added = filter(None, map(str.strip, getattr(fields, key)))
        values[key] = tuple(dict.fromkeys([*getattr(substance, key), *added]))
    values["measured"] = (*substance.measured, *map(parsing.parse_measurement, fields.measured))
    substance = with_constants(replace(substance, **values), fields.fluid)
    if given.get("Cp"):
        return _with_heat_capacity(substance, given)
    moved = _with_values(substance, given)
    if substance.fluid and substance.curve and not without_ideal_gas(substance).curve and not given.get("T"):
        # The curve follows from the fluid's constants, so the change belongs there.
        entropy = {"S298": round(moved.require_curve().at(T_REF)[2], 6)} if given.get("S") else {}
        return with_ideal_gas(replace(moved, curve=None, fluid={**moved.fluid, **entropy}))
    return moved


def _with_heat_capacity(substance: Substance, given: dict[str, str]) -> Substance:
    """Replace the curve, keeping ΔfH and S at 298.15 K unless they are given too."""
    if not (substance.covers(T_REF) or (given.get("dfH") and given.get("S"))):
        raise InputError(f"{substance.name} has no values at 298.15 K to start from. Give dfH and S with Cp.")
    terms = parsing.parse_heat_capacity(given["Cp"])
    span = (substance.spans[0][0], substance.spans[-1][1]) if substance.spans else DEFAULT_RANGE
    low, high = parsing.parse_span(given["T"]) if given.get("T") else span
    H = parsing.parse_molar(given["dfH"], parsing.ENTHALPY) if given.get("dfH") else substance.state(T_REF).H
    S = parsing.parse_molar(given["S"], parsing.ENTROPY) if given.get("S") else substance.state(T_REF).S
    interval = Interval(low, high, tuple(terms), tuple(terms.values()), 0.0, 0.0)
    _, h, s = interval.values(T_REF, math.log(T_REF))
    curve = Polynomial((replace(interval, h=H - h, s=S - substance.entropy_shift - s),))
    relative = substance.relative_enthalpy and not given.get("dfH")
    return replace(
        _own_numbers(substance),
        curve=curve,
        dfH298=None if relative else H,
        relative_enthalpy=relative,
        assigned_T=None,
    )


def _with_values(substance: Substance, given: dict[str, str]) -> Substance:
    """Move the whole curve so that it has the given ΔfH or S at 298.15 K."""
    if given.get("dfH"):
        H = parsing.parse_molar(given["dfH"], parsing.ENTHALPY)
        old = 0.0 if substance.relative_enthalpy else substance.formation_enthalpy
        if old is None and substance.curve:
            raise InputError(
                f"{substance.name} has no enthalpy at 298.15 K to change. Edit its text instead."
            )
        curve = substance.curve and shifted(substance.curve, dH=H - (old or 0.0))
        substance = replace(_own_numbers(substance), curve=curve, dfH298=H, relative_enthalpy=False)
        substance = substance if curve else replace(substance, assigned_T=T_REF)
    if given.get("S"):
        S = parsing.parse_molar(given["S"], parsing.ENTROPY)
        if not substance.covers(T_REF):
            raise InputError(
                f"{substance.name} has no entropy at 298.15 K to change. Give dfH and Cp with S."
            )
        curve = shifted(substance.require_curve(), dS=S - substance.state(T_REF).S)
        substance = replace(_own_numbers(substance), curve=curve)
    return _with_range(substance, parsing.parse_span(given["T"])) if given.get("T") else substance


def _with_range(substance: Substance, span: Span) -> Substance:
    curve, (low, high) = substance.require_curve(), span
    if isinstance(curve, Tabulated):
        raise InputError(
            f"The range of {substance.name} is that of its table. Edit its text to change the rows."
        )
    kept = [interval for interval in curve.usable if interval.Tmax > low and interval.Tmin < high]
    if not kept:
        raise InputError(
            f"{substance.name} has data for {substance.validity}, none of it in {low:g}-{high:g} K."
        )
    kept[0] = replace(kept[0], Tmin=low, transition=False)
    kept[-1] = replace(kept[-1], Tmax=high)
    notes = substance.notes
    if not (substance.covers(low) and substance.covers(high)):
        notes += (f"{CAUTION} its range was widened by hand from {substance.validity}.",)
    return replace(substance, curve=Polynomial(tuple(kept), curve.scale), notes=notes)


def _own_numbers(substance: Substance) -> Substance:
    """Drop a table's printed columns, which would contradict the new numbers."""
    return replace(
        substance, extra={key: value for key, value in substance.extra.items() if key != "columns"}
    )


def _phase(text: str) -> Phase:
    for phase in PHASES:
        if text.strip().lower() in (phase, phase[0], _TAG_OF_PHASE[phase].lower()):
            return phase
    raise InputError(f"The phase is {quoted(text)}; use one of {', '.join(PHASES)}.")


def _tagged_phase(name: str, is_fluid: bool) -> Phase:
    tag = split_name(name).tag.lower()
    if not tag and not is_fluid:
        raise InputError(f"Say which phase {name} is: {name}(s), {name}(l) or {name}(g).")
    if tag == "aq":
        raise InputError("There is no model for aqueous species; add a solid, a liquid or a gas.")
    return "condensed" if tag == "c" else _PHASE_OF_TAG.get(tag or "g", "solid")


def _shown(name: str, phase: Phase) -> str:
    """Spell the phase as the bundled records do, and keep a tag that names a polymorph."""
    name = " ".join(name.split())
    if not name.isprintable() or "@" in name or ";" in name or len(name) > 200:
        raise InputError(f"{quoted(name)} cannot be a name: keep it short, and leave out @ and ;.")
    rest, tag = split_tag(name)
    if tag and _PHASE_OF_TAG.get(tag.lower(), "condensed") != (
        phase if phase in ("gas", "liquid") else "condensed"
    ):
        raise InputError(f"The name {name} says another phase than {phase}.")
    if phase != "gas" and not tag and split_name(name).tag:
        return name
    if phase in ("gas", "liquid") or tag.lower() in ("", "s", "sol", "solid"):
        tag = _TAG_OF_PHASE[phase]
    return f"{rest}({tag})"
