"""Cp and S of a solid: the sum over its constituents (Neumann-Kopp), or else fitted increments."""

from collections.abc import Iterable, Iterator, Sequence

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.estimates.constituents import (
    given_constituents,
    is_alloy,
    mismatch,
    usual_constituents,
)
from thermoterm.engine.estimates.known_solids import (
    FEWEST_COMPOUNDS,
    KnownSolids,
    bundled_solids,
    is_solid,
    solids_of,
)
from thermoterm.engine.estimates.result import Estimate, Residual
from thermoterm.engine.estimates.solid_errors import SolidMethod, solid_accuracy
from thermoterm.engine.estimates.weighted_sum import Terms, summed, summed_curve
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance


def estimate_solid(
    name: str,
    formula: Formula,
    store: Store,
    constituents: Sequence[Material] = (),
    dfH298: float | None = None,
) -> Estimate:
    """Estimate Cp and S. No method gives the formation enthalpy, so without `dfH298`, H is relative."""
    if len(formula.atoms) < 2 or formula.charge or not formula.is_real:
        raise InputError(f"{name} is not a neutral compound, so it has no constituents to add up.")
    solids = solids_of(store)
    terms = given_constituents(formula, constituents) if constituents else []
    terms = terms or usual_constituents(formula, solids.materials)
    method = _choose_method(formula, terms, solids, given_by_user=bool(constituents))
    curve = _curve(formula, terms, solids, method, dfH298 or 0.0)
    if curve is None:
        raise InputError(f"The estimate of Cp or S for {name} is not above zero. Name other constituents.")
    known = solids.materials.get(formula)
    fitted_to = sum(other != formula for other in solids.compounds)
    return Estimate(
        Substance(name, formula, "solid", curve, name, dfH298=dfH298, relative_enthalpy=dfH298 is None),
        _describe(method, terms, fitted_to),
        solid_accuracy(method),
        method.tested_on,
        known=known.at_room_temperature if known else None,
        notes=list(_notes(formula, terms, dfH298)),
        warnings=list(_warnings(formula, method, solids)),
    )


def _choose_method(formula: Formula, terms: Terms, solids: KnownSolids, given_by_user: bool) -> SolidMethod:
    """Cp is summed if there are constituents. Increments give the better S, where they can be trusted."""
    has_unknown_element = bool(solids.unknown_elements(formula))
    if not terms:
        return SolidMethod(
            summed_Cp=False, summed_S=False, from_elements=False, unknown_element=has_unknown_element
        )
    increments_unfit = has_unknown_element or is_alloy(formula) or len(solids.compounds) < FEWEST_COMPOUNDS
    return SolidMethod(
        summed_Cp=True,
        summed_S=given_by_user or increments_unfit,
        from_elements=all(len(material.formula) == 1 for _, material in terms),
        unknown_element=False,
    )


def _curve(
    formula: Formula, terms: Terms, solids: KnownSolids, method: SolidMethod, H298: float
) -> Polynomial | None:
    """Return the estimated curve, or None if its Cp or S at 298.15 K is not above zero."""
    S298 = summed(terms, "S", T_REF) if method.summed_S else solids.increments("S", T_REF).predict(formula)
    curve = summed_curve(terms, H298, S298) if terms else solids.increment_curve(formula, H298, S298)
    return curve if min(curve.at(T_REF)[0], S298) > 0 else None


def _describe(method: SolidMethod, terms: Terms, fitted_to: int) -> str:
    increments = f"increments per atom, fitted to {fitted_to} solids"
    if not method.summed_Cp:
        return f"Cp and S by {increments}"
    if method.summed_S:
        return f"Cp and S as of {_written_sum(terms)} (Neumann-Kopp)"
    return f"Cp as of {_written_sum(terms)} (Neumann-Kopp); S by {increments}"


def _written_sum(terms: Terms) -> str:
    """Return text such as `MgCO3(cr) + 1.053 Fe.947O(cr) - 1 MgO(cr)`."""
    words = []
    for amount, material in terms:
        if amount < 0:
            words.append("-")
        elif words:
            words.append("+")
        if f"{amount:.4g}" != "1":
            words.append(f"{abs(amount):.4g}")
        words.append(material.name)
    return " ".join(words)


def _notes(formula: Formula, terms: Terms, dfH298: float | None) -> Iterator[str]:
    yield "The estimate does not know where the solid melts, decomposes or changes form."
    if dfH298 is None:
        yield "It has no formation enthalpy; give one (dfH) to use it in reactions."
    if terms and (error := mismatch(formula, terms)) > 1e-4:
        yield f"The constituents match the formula only within {error:.1%}."
    if is_alloy(formula):
        yield "The bundled data have no alloys to measure the error on."


def _warnings(formula: Formula, method: SolidMethod, solids: KnownSolids) -> Iterator[str]:
    if method.unknown_element:
        unknown = ", ".join(solids.unknown_elements(formula))
        yield f"No other solid compound of {unknown} is known, so only its atomic mass is used."
    if "C" in formula and "H" in formula:
        yield "The methods were neither fitted nor tested on organic solids."


def additivity(substances: Iterable[Substance]) -> list[Residual]:
    """Return Cp and S at 298.15 K of each solid compound, beside the increments of the bundled solids.

    A compound is left out if one of its elements is in no bundled compound.
    """
    solids = [s for s in substances if is_solid(s) and len(s.formula) > 1 and s.covers(T_REF)]
    if not solids:
        return []
    fits = {quantity: bundled_solids().increments(quantity, T_REF) for quantity in ("Cp", "S")}
    residuals = []
    for substance in solids:
        formula = substance.formula
        for quantity, fit in fits.items():
            if set(formula).issubset(fit.elements):
                value = getattr(substance.state(T_REF), quantity)
                residuals.append(
                    Residual(substance, quantity, T_REF, value, fit.predict(formula), "its elements")
                )
    return residuals
