"""From a typed equation to a balanced reaction of substances in the store."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from thermoterm.engine.chemistry.balance import Balance, Balancer, balance_formulas
from thermoterm.engine.chemistry.equation import Term, parse_equation, read_terms
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import parse_formula, try_formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.in_water import gaseous_ion_warnings, is_in_water, material_in_water, water_notes
from thermoterm.engine.store.materials import written_formula
from thermoterm.engine.store.solutes import beside_solutes
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.reaction import Reaction

_AIR = "Air(g)"
_GASES_OF_AIR = {"N": "N2(g)", "Ar": "Ar(g)", "C": "CO2(g)"}
_PLAIN_AIR = Formula({"O": 0.42, "N": 1.58})  # for whole numbers: 21% O2 and 79% N2
_LARGEST_PLAIN_COEFFICIENT = 15


def balance(equation: str) -> Balance:
    """Balance an equation of formulas or names with the smallest whole numbers, ignoring typed coefficients.

    >>> balance("H2 + O2 = H2O").equation
    '2 H2 + O2 = 2 H2O'
    """
    return balance_formulas(equation, _formula_or_name)


def _formula_or_name(text: str) -> Formula:
    """Read a formula, which needs no data, or else look up a name."""
    if text.lower() == "air":
        return _PLAIN_AIR
    if try_formula(text) is None:
        try:
            return open_store().formula(text)
        except InputError:
            if text.islower() and text.replace(" ", "").isalpha() and len(text) > 5:
                raise  # a word, so the offer of other names helps more than a fault in a formula
    return parse_formula(text)


def read_reaction(text: str, store: Store, extrapolate: bool = False, coldest: float = T_REF) -> Reaction:
    """Look up and balance a typed equation, keeping its coefficients if they balance.

    `coldest` is the lowest temperature wanted, which tells whether ions can be in water.
    """
    terms = parse_equation(text)
    names = [term.name for term in terms]
    if not is_in_water(names, store, coldest):
        reaction = _read(text, terms, lambda name, as_typed: store.material(name, extrapolate, as_typed))
        return replace(reaction, doubts=gaseous_ion_warnings(names, store, coldest))
    wet = beside_solutes(store)
    reaction = _read(text, terms, lambda name, as_typed: material_in_water(name, wet, extrapolate, as_typed))
    return replace(reaction, remarks=water_notes(names, [material for material, _ in reaction.terms]))


def _read(text: str, terms: list[Term], look_up: Callable[[str, bool], Material]) -> Reaction:
    def usable(name: str, as_typed: bool = False) -> Material:
        material = look_up(name, as_typed)
        material.require_absolute_enthalpy()
        material.at_room_temperature.require_curve()
        return material

    materials = read_terms(text, terms, usable)
    terms, added = _with_rest_of_air(terms, materials)
    materials += map(usable, added)
    if any(material.typed_formula != material.formula for material in materials):
        if reaction := _with_wustite(text, terms, materials):
            return reaction
        materials = [usable(term.name, as_typed=True) for term in terms]
    reaction = balanced_reaction(text, terms, materials)
    if added:
        return replace(reaction, note=f"{reaction.note} The air also brings {', '.join(added)}.".strip())
    return reaction


def _reaction(
    terms: Sequence[Term], materials: Sequence[Material], coefficients: Sequence[Fraction], note: str
) -> Reaction:
    signed = [nu * term.side for nu, term in zip(coefficients, terms, strict=True)]
    return Reaction(list(zip(materials, signed, strict=True)), note)


def _formulas(materials: Sequence[Material]) -> list[Formula]:
    """Return the formulas as the records' names have them, unless the user typed the rounded one."""
    return [m.formula if try_formula(m.name) == m.formula else written_formula(m.forms[0]) for m in materials]


def balanced_reaction(text: str, terms: Sequence[Term], materials: Sequence[Material]) -> Reaction:
    """Balance the terms of an equation with the formulas of these materials."""
    if typed := Balancer(text, terms, [material.formula for material in materials]).as_typed():
        return _reaction(terms, materials, typed, "")
    formulas = _formulas(materials)
    balancer = Balancer(text, terms, formulas)
    coefficients, note = balancer.keeping_typed()
    uneven = [i for i, formula in enumerate(formulas) if not all(n.is_integer() for n in formula.values())]
    were_kept = any(term.coefficient == nu for term, nu in zip(terms, coefficients, strict=True))
    if uneven and not were_kept and max(coefficients) > _LARGEST_PLAIN_COEFFICIENT:
        # Whole numbers would be for hundreds of moles. Count per mole of the fuel, or of the uneven formula.
        unit = _first_fuel(terms, materials) if _has_air(terms, materials) else uneven[0]
        scale = (terms[unit].coefficient or 1) / coefficients[unit]
        coefficients = [nu * scale for nu in coefficients]
    return _reaction(terms, materials, coefficients, note)


def _with_wustite(text: str, terms: Sequence[Term], materials: Sequence[Material]) -> Reaction | None:
    """Balance with wüstite's true formula, for the amounts that FeO would give the substances without iron.

    So K is that of the real equilibrium: CO2/CO in `FeO + CO = Fe + CO2`. Return None if the other
    substances leave no room for the missing iron, as in `2 FeO + SiO2 = Fe2SiO4`.
    """
    real = Balancer(text, terms, _formulas(materials))
    if typed := real.as_typed():
        return _reaction(terms, materials, typed, "")
    nominal, note = Balancer(text, terms, [material.typed_formula for material in materials]).keeping_typed()
    order = [i for i, material in enumerate(materials) if "Fe" not in material.formula]
    order += [i for i, material in enumerate(materials) if material.typed_formula != material.formula]
    for count in range(1, len(order) + 1):
        if coefficients := real.holding({i: nominal[i] for i in order[:count]}):
            note += " The coefficients are those for wüstite, which has less iron than FeO."
            return _reaction(terms, materials, coefficients, note.strip())
    return None


def _has_air(terms: Sequence[Term], materials: Sequence[Material]) -> bool:
    return any(t.side < 0 and m.substances[0].name == _AIR for t, m in zip(terms, materials, strict=True))


def _first_fuel(terms: Sequence[Term], materials: Sequence[Material]) -> int:
    pairs = enumerate(zip(terms, materials, strict=True))
    return next((i for i, (term, m) in pairs if term.side < 0 and m.substances[0].name != _AIR), 0)


def _with_rest_of_air(terms: list[Term], materials: Sequence[Material]) -> tuple[list[Term], list[str]]:
    """Add as products the gases of air that the equation has no place for, and count per mole of fuel."""
    if not _has_air(terms, materials):
        return terms, []
    air = next(material for material in materials if material.substances[0].name == _AIR)
    others = [(term, m) for term, m in zip(terms, materials, strict=True) if m.substances[0].name != _AIR]
    in_products = {symbol for term, material in others if term.side > 0 for symbol in material.formula}
    if any(term.side < 0 and "C" in material.formula for term, material in others):
        in_products.add("C")  # a fuel's carbon needs a product that the user names
    added = [gas for symbol, gas in _GASES_OF_AIR.items() if symbol in air.formula.keys() - in_products]
    terms, fuel = list(terms), _first_fuel(terms, materials)
    if all(term.coefficient is None for term in terms if term.side > 0) and terms[fuel].coefficient is None:
        terms[fuel] = terms[fuel]._replace(coefficient=Fraction(1))
    return terms + [Term(name, 1, None, terms[-1].position) for name in added], added
