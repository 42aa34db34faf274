"""The source `minerals`: the solids of slop07 that have a formation enthalpy."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bundled.faults import gibbs_fault, withheld
from bundled.kinds import UPPER_LIMITS, kind_of
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.curves import Interval, Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.thermo.uncertainty import Uncertainty

# Stoichiometric FeO does not exist, and would displace NASA's wüstite. The others repeat another record:
# SUPCRT tells them apart by an ordering model that is in its code and not in the file.
_LEFT_OUT = {"FERROUS-OXIDE"}
_SAME_AS = {"DOLOMITE-ORD": "DOLOMITE", "MICROCLINE,MAXIMUM": "K-FELDSPAR", "EPIDOTE,ORDERED": "EPIDOTE"}
# These two come from calorimetry of their own, and agree with the NBS tables as they stand.
_NOT_ON_THE_ALUMINIUM_SCALE = {"GIBBSITE", "ALUNITE"}
_NEVER_STABLE = {"ANALCIME,DEHYDRATED"}  # an emptied zeolite, whose high entropy would make it form in a melt
_CARRIED_TO = 2000.0  # K at most


def measured_minerals(
    slop: Sequence[Substance], corundum: Substance, entropies: Mapping[str, float]
) -> list[Substance]:
    """Return the minerals over their own ranges, on the scale of NASA's `corundum`."""
    by_label = {r.label: r for r in slop if _is_kept(r)}
    for repeat, label in _SAME_AS.items():
        aliases = (*by_label[label].aliases, *by_label.pop(repeat).aliases)
        by_label[label] = replace(by_label[label], aliases=aliases)
    offset = round((corundum.state(T_REF).H - by_label["CORUNDUM"].dfH298) / 2, -1)
    minerals = []
    for record in by_label.values():
        S = record.state(T_REF).S
        fault = gibbs_fault(record.formula, record.dfH298, record.extra["dfG298"], S, entropies)
        extra = {} if fault else record.extra
        record = replace(record, extra=extra, named_only=record.label in _NEVER_STABLE)
        if "Al" in record.formula and record.label not in _NOT_ON_THE_ALUMINIUM_SCALE:
            record = _shifted(record, offset * record.formula["Al"])
        minerals.append(withheld(record, fault) if fault else record)
    return minerals


def _is_kept(record: Substance) -> bool:
    return not (record.is_gas or record.is_solute or record.relative_enthalpy or record.label in _LEFT_OUT)


def carried_on(record: Substance, relative_error: float) -> Substance:
    """Hold a solid's Cp from the end of its data to the usual limit of its kind, as an estimate."""
    kind = kind_of(split_name(record.name).stem, record.formula, record.phase)
    end, limit = record.Tmax, min(UPPER_LIMITS[kind], _CARRIED_TO)
    if record.phase != "solid":
        if record.phase == "liquid" or end >= limit:
            return record
    elif end >= limit:
        return replace(record, no_melting_data=True)
    curve = record.curve
    Cp, H, S = (value / curve.scale for value in curve.at(end))
    held = Interval(end, limit, (0.0,), (Cp,), H - Cp * end, S - Cp * math.log(end))
    return replace(
        record,
        curve=Polynomial((*curve.intervals, held), curve.scale),
        estimated=f"Cp above {end:g} K, where its data end, is held constant",
        uncertainty=Uncertainty(("Cp",), Cp=float(f"{relative_error * Cp * curve.scale:.2g}"), T0=end),
        no_melting_data=record.phase == "solid",
    )


def _shifted(record: Substance, change: float) -> Substance:
    curve = record.curve
    intervals = tuple(replace(i, h=i.h + change / curve.scale) for i in curve.intervals)
    note = (
        f"slop07 gives ΔfH = {record.dfH298 / 1e3:.2f} kJ/mol. It was moved by {change / 1e3:.2f} kJ/mol, "
        "so that its reaction from corundum holds with NASA's Al2O3."
    )
    return replace(
        record,
        curve=Polynomial(intervals, curve.scale),
        dfH298=round(record.dfH298 + change, 3),
        notes=(*record.notes, note),
        extra={key: round(dfG + change, 3) for key, dfG in record.extra.items()},
    )
