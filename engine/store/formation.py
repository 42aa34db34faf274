"""Formation from the elements in their reference states."""

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.errors import InputError, RangeError
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import State

_ALWAYS_DIATOMIC_GAS = {"H", "D", "T", "N", "O", "F", "Cl"}
_BOILS_TO_DIATOMIC = {"Br", "I", "S", "P"}


class Formation:
    """The elements that make one formula. Each is condensed up to its boiling point at 1 bar, then a gas."""

    def __init__(self, formula: Formula, store: Store, extrapolate: bool = False) -> None:
        self.formula = formula
        self.references = {symbol: _reference(symbol, store, extrapolate) for symbol in formula}

    @property
    def missing(self) -> list[str]:
        return [symbol for symbol, forms in self.references.items() if not forms]

    def of(self, state: State, above: bool = False) -> tuple[float, float, bool] | None:
        """Return ΔfH, ΔfG and whether either is extrapolated; None where an element has no data."""
        H, G, extrapolated = state.H, state.G, state.extrapolated
        for symbol, count in self.formula.items():
            found = _stable(symbol, self.references[symbol], state.T, above)
            if found is None:
                return None
            element, atoms = found
            H, G = H - element.H * count / atoms, G - element.G * count / atoms
            extrapolated |= element.extrapolated
        return (H, G, extrapolated) if self.formula else None


def _stable(symbol: str, forms: list[Material], T: float, above: bool) -> tuple[State, float] | None:
    states = []
    for form in forms:
        try:
            states.append((form.state(T, above), form.formula[symbol]))
        except RangeError:
            # Past the end of its data, a condensed element counts as gone only if it had boiled by then.
            end = form.spans[-1][1]
            is_gas = form.substances[0].is_gas
            if not is_gas and (end > T or not _boiled(symbol, forms, end)):
                return None
    return min(states, key=lambda pair: pair[0].G / pair[1], default=None)


def _boiled(symbol: str, forms: list[Material], T: float) -> bool:
    condensed, *gas = (form.used(T, T)[0].substance.state(T, True).G / form.formula[symbol] for form in forms)
    return bool(gas) and gas[0] <= condensed


def _reference(symbol: str, store: Store, extrapolate: bool) -> list[Material]:
    """Return the condensed element and its gas: from the sources in use, or else NASA's."""
    if symbol == ELECTRON:
        names = [["e-(g)"]]
    elif symbol in _ALWAYS_DIATOMIC_GAS:
        names = [[f"{symbol}2(g)"]]
    else:
        names = [
            [f"{symbol}(c)", f"{symbol}2(c)"],
            [f"{symbol}{2 * (symbol in _BOILS_TO_DIATOMIC) or ''}(g)"],
        ]
    forms = [form for choices in names if (form := _first_known(choices, store, extrapolate))]
    is_zero = any(abs(form.at_room_temperature.formation_enthalpy or 0) < 100 for form in forms[:1])
    return forms if is_zero else []


def _first_known(names: list[str], store: Store, extrapolate: bool) -> Material | None:
    for sources in (store, open_store("nasa")):
        for name in filter(sources.knows_in_use, names):
            try:
                material = sources.material(name, extrapolate)
                material.require_absolute_enthalpy()
            except InputError:
                continue
            if material.segments:
                return material
    return None
