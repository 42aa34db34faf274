"""Cp and S of a solid: the sum over its constituents (Neumann-Kopp), or else fitted increments."""

from collections.abc import Iterable, Iterator, Sequence

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.combine import Terms, summed, summed_curve
from thermoterm.engine.estimates.constituents import (
    given_constituents,
    is_alloy,
    mismatch,
    usual_constituents,
)
from thermoterm.engine.estimates.known_solids import FEWEST, bundled_solids, is_solid, solids_of
from thermoterm.engine.estimates.result import Estimate, Residual
from thermoterm.engine.estimates.solid_errors import Rule, rule_accuracy
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance


def estimate_solid(
    name: str,
    formula: Formula,
    store: Store,
    constituents: Sequence[Material] = (),
    dfH298: float | None = None,
) -> Estimate:
    """Estimate Cp and S. No rule gives the formation enthalpy, so without one H is relative."""
    if len(formula.atoms) < 2 or formula.charge or not formula.is_real:
        raise InputError(f"{name} is not a neutral compound, so it has no constituents to add up.")
    solids = solids_of(store)
    terms = given_constituents(formula, constituents) if constituents else []
    terms = terms or usual_constituents(formula, solids.materials)
    unseen = solids.unseen(formula)
    rule = Rule(
        summed_Cp=bool(terms),
        summed_S=bool(
            terms and (constituents or unseen or is_alloy(formula) or len(solids.compounds) < FEWEST)
        ),
        elemental=bool(terms) and all(len(material.formula) == 1 for _, material in terms),
        unseen=bool(unseen and not terms),
    )
    H = dfH298 or 0.0
    S = summed(terms, "S", T_REF) if rule.summed_S else solids.increments("S", T_REF).predict(formula)
    curve = summed_curve(terms, H, S) if terms else solids.increment_curve(formula, H, S)
    if min(curve.at(T_REF)[0], S) <= 0:
        raise InputError(f"The estimate of Cp or S for {name} is not above zero. Name other constituents.")
    return Estimate(
        Substance(name, formula, "solid", curve, name, dfH298=dfH298, relative_enthalpy=dfH298 is None),
        _method(rule, terms, len(solids.compounds) - (formula in solids.compounds)),
        *rule_accuracy(rule),
        known=solids.materials[formula].at_room_temperature if formula in solids.materials else None,
        notes=list(_notes(formula, terms, dfH298)),
        warnings=list(_warnings(formula, unseen if rule.unseen else [])),
    )


def _method(rule: Rule, terms: Terms, compounds: int) -> str:
    fitted = f"increments per atom, fitted to {compounds} solids"
    if not terms:
        return f"Cp and S by {fitted}"
    parts = " + ".join(f"{amount:.4g} {m.name}".removeprefix("1 ") for amount, m in terms).replace(
        "+ -", "- "
    )
    return (
        f"Cp and S as of {parts} (Neumann-Kopp)"
        if rule.summed_S
        else f"Cp as of {parts} (Neumann-Kopp); S by {fitted}"
    )


def _notes(formula: Formula, terms: Terms, dfH298: float | None) -> Iterator[str]:
    yield "The estimate does not know where the solid melts, decomposes or changes form."
    if dfH298 is None:
        yield "It has no formation enthalpy; give one (dfH) to use it in reactions."
    if terms and (error := mismatch(formula, terms)) > 1e-4:
        yield f"The constituents match the formula only within {error:.1%}."
    if is_alloy(formula):
        yield "The bundled data have no alloys to measure the error on."


def _warnings(formula: Formula, unseen: list[str]) -> Iterator[str]:
    if unseen:
        yield f"No other solid compound of {', '.join(unseen)} is known, so only its atomic mass is used."
    if "C" in formula and "H" in formula:
        yield "The rules were neither fitted nor tested on organic solids."


def additivity(substances: Iterable[Substance]) -> list[Residual]:
    """Return Cp and S at 298.15 K of each solid compound, beside the increments of the bundled solids.

    Those with an element that the bundled compounds lack are left out.
    """
    solids = [s for s in substances if is_solid(s) and len(s.formula) > 1 and s.covers(T_REF)]
    fits = {quantity: bundled_solids().increments(quantity, T_REF) for quantity in ("Cp", "S") if solids}
    return [
        Residual(
            s, quantity, T_REF, getattr(s.state(T_REF), quantity), fit.predict(s.formula), "its elements"
        )
        for s in solids
        for quantity, fit in fits.items()
        if set(s.formula).issubset(fit.elements)
    ]
