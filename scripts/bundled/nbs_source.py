"""The source `nbs`: the rows of the NBS tables, with estimates for what they lack."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from bundled import nbs_rows
from bundled.faults import Contradiction, entropy_of_elements, withheld
from bundled.heat_capacity import HeatCapacity, Known, Series
from bundled.kinds import UPPER_LIMITS, forms_only_if_named, is_organic, kept_from, kind_of, simplest
from bundled.margins import with_doubtful_named_only
from bundled.nbs_names import common_names, names_of_forms, stem_of
from bundled.regression import typical_error
from bundled.room_temperature import RoomTemperature, Sample
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import T_REF
from thermoterm.engine.formats.heating import Step, heated
from thermoterm.engine.formats.nbs import Row
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.thermo.uncertainty import Uncertainty

_VOLATILE = 120e3  # J/mol; below this heat of vaporisation, the two phases of a substance are kept in step
# J/(mol K) by which the JANAF tables' S(298.15 K) exceeds NBS's. The value stays NBS's; this is its error.
_ENTROPY_IN_DOUBT = {"Al6Si2O13": 20.0}
_SMALLEST_SHIFT = 500.0  # J/mol


class Builder:
    """`earlier` are the records that rank higher, and `rows` all those of the tables."""

    def __init__(self, rows: Sequence[Row], earlier: Sequence[Substance]) -> None:
        self.entropies = nbs_rows.element_entropies(rows)
        self.rows = [
            nbs_rows.completed(row, entropy_of_elements(row.formula, self.entropies))
            for row in nbs_rows.corrected(rows)
        ]
        self._earlier = earlier
        self._hidden = {(record.formula, record.phase) for record in earlier}
        known = list(_known_over_temperature(earlier))
        self._theirs = {sample.key: sample for sample, _ in known}
        sound = [_sample(row) for row in self.rows if not nbs_rows.fault_of(row, self.entropies)]
        self._ours: dict[tuple[Formula, str], list[Sample]] = defaultdict(list)
        for sample in sound:
            if sample.H is not None:
                self._ours[sample.key].append(sample)
        self._gases = {formula for formula, phase in [*self._theirs, *self._ours] if phase == "gas"}
        self.room = RoomTemperature([*self._theirs.values(), *sound])
        self.heat_capacity = HeatCapacity(known, self.room)
        self.enthalpy_errors = self._enthalpy_errors()

    def records(self, fluids: Sequence[Substance]) -> list[Substance]:
        records = []
        for forms in nbs_rows.chosen_forms(self.rows, self._earlier, fluids):
            records += map(self._record, forms, names_of_forms(forms))
        records = [record for record in records if record and not self._boils_below_298(record)]
        records = with_doubtful_named_only(_without_multiples(records), self._earlier)
        return _with_distinct_names(records, [*self._earlier, *fluids])

    def error_table(self) -> str:
        """Return the errors of the methods, as docs/data.md gives them."""
        lines = ["| Quantity | State | From | Tested on | Typical error |", "|---|---|---|--:|--:|"]
        for quantity, phase in product(("S", "Cp", "Cp(T)"), ("solid", "liquid", "gas")):
            if quantity == "Cp(T)":
                by_method = self.heat_capacity.errors(phase, True)
            else:
                by_method = self.room.errors(quantity, phase)
            for method, errors in by_method.items():
                lines.append(
                    f"| {quantity} | {phase} | {method} | {len(errors)} | {typical_error(errors):.0%} |"
                )
        return "\n".join(lines)

    def _record(self, row: Row, name: str) -> Substance | None:
        fault = nbs_rows.fault_of(row, self.entropies) or self._entropy_fault(row)
        row, notes = self._in_step_with_other_phase(row)
        is_as_stated = row.phase == "solid" and row.dfG and not (fault or notes)
        if row.residual_entropy:
            notes.append("Its entropy leaves out an unknown entropy at 0 K.")
        sample = _sample(row)
        record = Substance(
            name,
            row.formula,
            row.phase,
            label=name if sample.stem == row.written else f"{row.written}({row.state})",
            citation="; ".join(filter(None, ["NBS 1982", row.name, row.description])),
            aliases=tuple(common_names(row)),
            notes=tuple(notes),
            extra={"dfG298": round(row.dfG, 3)} if is_as_stated else {},  # for use beside solutes
        )
        if row.S is None and is_organic(sample.stem, row.formula):
            record = replace(record, dfH298=row.dfH, assigned_T=T_REF, reactant_only=True)
        elif estimate := self._estimated(record, row, sample):
            record = estimate if sample.key in self._hidden else self._with_limits_on_forming(estimate, row)
        else:
            return None
        return withheld(record, fault) if fault else record

    def _estimated(self, record: Substance, row: Row, sample: Sample) -> Substance | None:
        """Give a record its curve, and say what was estimated and how well. None if ΔfH cannot be had."""
        H, S, Cp298 = sample.H, sample.S, sample.Cp
        quantities, S_text, S_error = ["Cp"], "", 0.0
        if S is None:
            S, method = self.room.predict(sample, "S")
            S, S_text = round(S, 1), f"; S from {method}"
            S_error = S * self.room.relative_error("S", row.phase, method)
            quantities.append("S")
        if H is None:
            if (of_elements := entropy_of_elements(row.formula, self.entropies)) is None:
                return None
            H = round(row.dfG + T_REF * (S - of_elements), -2)
            if row.S is None:
                quantities.append("H")
                S_text += "; ΔfH from ΔfG and that S"
        if sample.stem in _ENTROPY_IN_DOUBT:
            S_error = _ENTROPY_IN_DOUBT[sample.stem]
            S_text = f"; S may be {S_error:g} J/(mol K) too low, as JANAF's is that much higher"
        if Cp298 is None:
            Cp298 = round(self.room.predict(sample, "Cp").value, 1)
        series, method = self.heat_capacity.predict(sample, Cp298)
        Cp_error = Cp298 * self.heat_capacity.relative_error(row.phase, method, row.Cp is not None)
        H_error = self.enthalpy_errors[row.phase == "gas", row.S is not None] * math.sqrt(sample.atoms)
        if H == 0 and len(row.formula) == 1:
            H_error = 0.0
        kind = kind_of(sample.stem, row.formula, row.phase)
        if kind == "molecular" and row.formula in self._gases:
            kind = "easily decomposed"  # it sublimes by itself, wherever the pressure lets it
        return replace(
            record,
            curve=_curve(series, UPPER_LIMITS[kind], H, S),
            dfH298=H,
            estimated=f"{'Cp above 298.15 K' if row.Cp else 'Cp'} from {method}{S_text}",
            uncertainty=Uncertainty(
                tuple(quantities), *(float(f"{x:.2g}") for x in (H_error, S_error, Cp_error))
            ),
            no_melting_data=row.phase != "gas",
        )

    def _with_limits_on_forming(self, record: Substance, row: Row) -> Substance:
        named_only = (
            forms_only_if_named(stem_of(row), row.formula, row.phase, row.S is not None)
            or nbs_rows.is_mixed_crystal(row)
            or not row.formula.keys().isdisjoint(("Np", "Pu"))  # no source has these elements by themselves
        )
        return replace(record, named_only=named_only, kept_from=kept_from(row.formula))

    def _entropy_fault(self, row: Row) -> Contradiction | None:
        """An entropy that was worked out from ΔfH and ΔfG has had no other test."""
        if row.phase != "solid" or row.S is None or is_organic(row.written, row.formula):
            return None
        expected = self.room.predict(_sample(row), "S").value
        if abs(row.S - expected) < max(expected, 200.0):
            return None
        template = "Its S is {}, but increments for its atoms give {}."
        return Contradiction(template, ((row.S, "J/(mol K)"), (round(expected), "J/(mol K)")))

    def _in_step_with_other_phase(self, row: Row) -> tuple[Row, list[str]]:
        """Keep NBS's heat of vaporisation where an earlier source hides NBS's record of the other phase."""
        if row.dfH is None or (row.formula, row.phase) in self._hidden:
            return row, []
        for phase in ("liquid", "solid") if row.phase == "gas" else ("gas",):
            theirs, ours = self._theirs.get((row.formula, phase)), self._ours.get((row.formula, phase), [])
            if theirs and len(ours) == 1 and abs(ours[0].H - row.dfH) < _VOLATILE:
                change = round(theirs.H - ours[0].H, -1)
                if abs(change) < _SMALLEST_SHIFT:
                    break
                note = (
                    f"NBS gives ΔfH = {row.dfH / 1e3:g} kJ/mol. It was moved by {change / 1e3:g} kJ/mol, to "
                    f"keep NBS's heat of vaporisation beside an earlier source's {phase}."
                )
                return row._replace(dfH=row.dfH + change), [note]
        return row, []

    def _boils_below_298(self, record: Substance) -> bool:
        """Tell whether a liquid is less stable than its gas over all of its range."""
        gas = self.room.measured["S"].get((record.formula, "gas"))
        if record.phase != "liquid" or not record.curve or gas is None or gas.H is None:
            return False
        return gas.H - T_REF * gas.S < record.state(T_REF).G and not is_organic(gas.stem, gas.formula)

    def _enthalpy_errors(self) -> dict[tuple[bool, bool], float]:
        """Return the typical difference from the earlier sources in ΔfH, over √(number of atoms).

        The keys say whether it is for a gas, and whether NBS has an entropy: rows without one are rougher.
        """
        differences = defaultdict(list)
        for key, theirs in self._theirs.items():
            if key in self._ours and len(theirs.formula) > 1 and not is_organic(theirs.stem, theirs.formula):
                ours = min(self._ours[key], key=lambda sample: abs(sample.H - theirs.H))
                difference = (ours.H - theirs.H) / math.sqrt(ours.atoms)
                differences[ours.phase == "gas", ours.S is not None].append(difference)
        return {key: typical_error(values) for key, values in differences.items()}


def _sample(row: Row) -> Sample:
    return Sample(stem_of(row), row.formula, row.phase, row.dfH, row.S, row.Cp)


def _known_over_temperature(records: Iterable[Substance]) -> Iterator[Known]:
    """Yield each formula and state that has data at 298.15 K, with the polymorphs of its first source."""
    forms: dict[tuple[Formula, str], list[Substance]] = defaultdict(list)
    for record in records:
        if record.spans and record.formula.is_real and not (record.formula.charge or record.faults):
            same = forms[record.formula, record.phase]
            if not same or same[0].source == record.source:
                same.append(record)
    for (formula, phase), same in forms.items():
        material = Material(same[0].name, same)
        if material.covers(T_REF):
            state, stem = material.state(T_REF), split_name(material.at_room_temperature.name).stem
            yield Sample(stem, formula, phase, state.H, state.S, state.Cp), material


def _curve(series: Series, Tmax: float, H298: float, S298: float) -> Polynomial:
    """Round to digits that keep the tables' values at 298.15 K, and that every platform computes alike."""
    terms = {power: float(f"{c:.6g}") for power, c in series.items() if c}
    (interval,) = heated([Step(Tmax, terms, "solid")], H298, S298)
    return Polynomial((replace(interval, h=round(interval.h, 3), s=round(interval.s, 6)),))


def _without_multiples(records: list[Substance]) -> list[Substance]:
    """Of solids that differ only in the size of the formula, such as CsI4 and Cs2I8, let the first form."""
    first: dict[tuple[Formula, str], Formula] = {}
    kept = []
    for record in records:
        if not (record.is_gas or record.reactant_only or record.named_only):
            formula = first.setdefault((simplest(record.formula), record.phase), record.formula)
            record = replace(record, named_only=formula != record.formula)
        kept.append(record)
    return kept


def _with_distinct_names(records: list[Substance], others: Sequence[Substance]) -> list[Substance]:
    """Drop a common name that would mean two formulas."""
    formulas = defaultdict(set)
    for record in [*records, *others]:
        for alias in record.aliases:
            formulas[alias.lower()].add(record.formula)
    if repeated := [name for name, count in Counter(record.name for record in records).items() if count > 1]:
        raise SystemExit(f"Several NBS records are called {', '.join(repeated)}.")
    return [
        replace(record, aliases=tuple(alias for alias in record.aliases if len(formulas[alias]) == 1))
        for record in records
    ]
