"""Records restated for the formula that was typed: P2O5 as half a P4O10, or FeO as wüstite with iron."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from fractions import Fraction

from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.thermo.curves import Curve, Polynomial, Tabulated
from thermoterm.engine.thermo.substance import State, Substance

_STEP = 10.0  # K, between the rows of a sum of two curves


@dataclass(frozen=True, eq=False, kw_only=True)
class Portion(Substance):
    """So many moles of another record, counted as one mole."""

    whole: Substance
    share: Fraction

    @property
    def entropy_shift(self) -> float:
        return self.whole.entropy_shift * self.share

    @property
    def cautions(self) -> list[str]:
        return self.whole.cautions


def portion(whole: Substance, share: Fraction) -> Substance:
    """Return a record for `share` moles of `whole`, named as `1/2 S2(g)`."""
    if share == 1:
        return whole
    factor = float(share)
    values = {field.name: getattr(whole, field.name) for field in fields(Substance)}
    for key in ("dfH298", "H298_H0", "stated_molar_mass"):
        values[key] = None if values[key] is None else values[key] * factor
    if errors := whole.uncertainty:
        values["uncertainty"] = errors._replace(
            H=errors.H * factor, S=errors.S * factor, Cp=errors.Cp * factor
        )
    values |= {
        "name": f"{share} {whole.name}",
        "formula": Formula({symbol: float(whole.formula.exact(symbol) * share) for symbol in whole.formula}),
        "curve": whole.curve and _scaled(whole.curve, factor),
        "measured": (),
    }
    return Portion(**values, whole=whole, share=share)


def whole_of(record: Substance) -> tuple[Substance, Fraction]:
    """Return the source's own record, and how many moles of it `record` is."""
    return (record.whole, record.share) if isinstance(record, Portion) else (record, Fraction(1))


def with_added(
    record: Substance,
    formula: Formula,
    moles: float,
    added: Callable[[float, bool], State],
    breaks: list[float],
) -> Substance:
    """Return a record with `moles` of a metal beside it, which make up `formula`.

    `added` gives the metal's state at a temperature, below or above a transition; `breaks` are those.
    """
    (low, _), (_, high) = record.spans[0], record.spans[-1]
    breaks = [T for T in (*breaks, *record.require_curve().transitions) if low < T < high]
    grid = {low, high, *(low + _STEP * i for i in range(int((high - low) / _STEP)))}
    points = [(T, high > T) for T in grid if all(abs(T - other) > 1 for other in breaks) or T in (low, high)]
    rows = []
    for T, above in sorted({*points, *((T, above) for T in breaks for above in (False, True))}):
        own, metal = record.state(T, True, above), added(T, above)
        rows.append((T, own.Cp + moles * metal.Cp, own.H + moles * metal.H, own.S + moles * metal.S))
    symbol = next(symbol for symbol in formula if symbol != "O")
    name = f"{record.name} with {moles:.3g} {symbol}"
    return replace(record, name=name, formula=formula, curve=Tabulated(*zip(*rows, strict=True)), measured=())


def _scaled(curve: Curve, factor: float) -> Curve:
    if isinstance(curve, Polynomial):
        return Polynomial(curve.intervals, curve.scale * factor)
    return Tabulated(curve.T, *(tuple(x * factor for x in column) for column in (curve.Cp, curve.H, curve.S)))
