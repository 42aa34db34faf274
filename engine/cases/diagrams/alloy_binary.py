"""A binary diagram from an alloy database: its inputs, tables, plot and notes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from thermoterm.engine.cases.alloy_inputs import (
    GENERAL,
    Alloy,
    bundled_assessment,
    element_symbols,
    read_alloy,
)
from thermoterm.engine.cases.diagrams.inputs import temperature_span
from thermoterm.engine.cases.diagrams.report_parts import boundary_series, corner_table, regions_by_name
from thermoterm.engine.chemistry.elements import is_element
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import ATM
from thermoterm.engine.diagrams.alloy.binary import COLDEST, AlloyBinary, Field
from thermoterm.engine.diagrams.alloy.names import PhaseNames, numbered
from thermoterm.engine.diagrams.alloy.reactions import ORDERING, Reaction
from thermoterm.engine.diagrams.alloy.states import Kind
from thermoterm.engine.diagrams.binary import boiling_point
from thermoterm.engine.diagrams.polygons import Limits
from thermoterm.engine.errors import InputError, UnknownNameError, quoted
from thermoterm.engine.report import Axis, Column, Fact, Label, Plot, Point, Region, Report, Table
from thermoterm.engine.store.store import Store, open_store
from thermoterm.engine.units.notes import OFFERS_EXTRAPOLATION, Note, kelvin
from thermoterm.engine.units.quantities import NUMBER
from thermoterm.engine.units.ranges import parse_range

if TYPE_CHECKING:
    from thermoterm.engine.cases.diagrams.binary import BinaryCase

_CEMENTITE = 0.25  # the mole fraction of carbon at which the usual Fe-C diagram ends
_COLDEST_STEEL = 700.0  # K; the usual Fe-C diagram leaves out the carbides of tempering, which form below it
_CARBONS = ("GRAPHITE", "DIAMOND")
_GASES = ("H", "N", "O", "F", "Cl")


def assessment_for(case: BinaryCase, store: Store) -> Alloy | None:
    """Return the alloy of a database, or None if the diagram is to be made from records."""
    names = [case.first.strip(), case.second.strip()]
    if any(source.is_database for source in store.active):
        if case.melt.strip():
            raise InputError("An alloy database has its own liquid, so a melt cannot be given with it.")
        return _alloy(case, store, element_symbols(names))
    # Text such as CO or NI is left to the look-up of names, as it may be a compound.
    are_elements = all(map(is_element, names)) and names[0] != names[1]
    if are_elements and not (case.source or case.melt.strip()) and (bundled := bundled_assessment(names)):
        try:
            alloy = _alloy(replace(case, ordered=True), bundled, names)
        except UnknownNameError:
            if not all(
                store.match(word).entries for item in (*case.only, *case.omit) for word in item.split()
            ):
                raise
        else:
            alloy.notes.insert(
                0, f"From the bundled assessment {alloy.model}; name a source to use other data."
            )
            if alloy.model == GENERAL and "Fe" not in names:
                alloy.warnings.append(
                    f"{GENERAL} was compiled for cast irons. Without iron, a phase may be missing or false."
                )
            return alloy
    return None


def _alloy(case: BinaryCase, store: Store, elements: list[str]) -> Alloy:
    omit = list(case.omit)
    if case.metastable:
        database = store.database_for(elements)
        if "C" not in elements or not database:
            raise InputError(
                "A metastable diagram leaves out graphite, so it needs C. Omit other phases by name."
            )
        omit += [name for name in database.phases if any(carbon in name for carbon in _CARBONS)]
    return read_alloy(store, elements, case.only, omit, case.ordered)


class _Compositions:
    """The composition axis. The diagram itself is in mole fractions of the second element."""

    def __init__(self, case: BinaryCase, alloy: Alloy) -> None:
        self._alloy, self.is_steel = alloy, set(alloy.elements) == {"Fe", "C"}
        self.by = case.by or ("mass" if self.is_steel else "")
        self._whole = 100.0 if self.by else 1.0
        self.window: Limits = (0.0, 1.0)
        if case.x.strip():
            values = parse_range(case.x, NUMBER).values
            if min(values) < 0 or max(values) > self._whole or max(values) - min(values) < 1e-6:
                raise InputError(
                    f"The compositions must be a range within 0:{self._whole:g}, not {quoted(case.x)}."
                )
            self.window = self.x_of(min(values)), self.x_of(max(values))
        elif self.is_steel:
            self.window = (0.0, _CEMENTITE) if alloy.elements[1] == "C" else (1 - _CEMENTITE, 1.0)
        second, (low, high) = alloy.elements[1], self.shown(self.window)
        unit = {"mass": "wt%", "atoms": "at%", "": ""}[self.by]
        self.axis = Axis(second if self.by else f"x({second})", unit, limits=(low, high))

    def shown(self, x: Sequence[float]) -> list[float]:
        both = np.column_stack([np.subtract(1, x), x])
        return list((self._whole * (self._alloy.by_mass(both) if self.by == "mass" else both)[:, 1]).tolist())

    def x_of(self, shown: float) -> float:
        both = np.array([self._whole - shown, shown]) / self._whole
        return float((self._alloy.by_atoms(both) if self.by == "mass" else both)[1])

    def line(self, points: Sequence[Point]) -> list[Point]:
        return list(zip(self.shown([x for x, _ in points]), (T for _, T in points), strict=True))

    def text(self, x: float) -> str:
        (value,) = self.shown([x])
        return f"{value:.4g} {self.axis.unit}" if self.by else f"x = {value:.4g}"


def alloy_binary_report(case: BinaryCase, alloy: Alloy) -> Report:
    compositions = _Compositions(case, alloy)
    coldest = _COLDEST_STEEL if compositions.is_steel else COLDEST
    if alloy.records and case.metastable:
        raise InputError("A metastable diagram needs an alloy database. Omit the stable solid by name.")
    diagram = AlloyBinary(alloy.system, ATM, temperature_span(case.T), compositions.window, coldest)
    shown = _Shown(alloy, diagram, compositions, case.metastable)
    return Report(
        f"Binary diagram of {' and '.join(alloy.elements)}{', metastable' if case.metastable else ''}",
        shown.data,
        facts=[Fact("Model", alloy.model)],
        tables={
            "invariants": shown.reaction_table,
            "data": shown.tie_line_table,
            "outlines": shown.outline_table,
        },
        plots={"diagram": shown.plot},
        notes=[*alloy.notes, *shown.notes()],
        warnings=[*alloy.warnings, *shown.warnings()],
        sources=alloy.sources,
        failed=bool(diagram.unsettled),
    )


class _Shown:
    def __init__(
        self, alloy: Alloy, diagram: AlloyBinary, compositions: _Compositions, metastable: bool
    ) -> None:
        self._alloy, self._diagram, self._compositions, self._metastable = (
            alloy,
            diagram,
            compositions,
            metastable,
        )
        self._fields = [one for one in diagram.fields if one.has_area]
        self._names = PhaseNames(alloy.system, [self._pure_solids(0), self._pure_solids(1)])
        self._T = Axis("T", "K", limits=diagram.span)

    def data(self) -> dict[str, Any]:
        reactions = self._diagram.reactions
        return {
            "components": self._alloy.elements,
            "model": self._alloy.model,
            "invariants": [self._reaction_data(one) for one in reactions if one.is_invariant],
            "transitions": [self._reaction_data(one) for one in reactions if not one.is_invariant],
            "liquidus": list(self._liquidus()),
            "regions": [
                {
                    "name": " + ".join(self._sets(one)),
                    "phases": self._sets(one),
                    "label": self._label(one),
                    "polygon": one.outline,
                }
                for one in self._fields
            ],
        }

    def reaction_table(self) -> Table:
        reactions, axis = self._diagram.reactions, self._compositions.axis
        phases = [
            " + ".join(self._names.described(end.kind, one.T) for end in one.phases) for one in reactions
        ]
        each = [self._compositions.shown([end.x for end in one.phases]) for one in reactions]
        return Table(
            [
                Column("kind", [one.name for one in reactions]),
                Column("T", [one.T for one in reactions], "K", ".2f"),
                Column(axis.name, self._compositions.shown([one.x for one in reactions]), axis.unit, ".3f"),
                Column("phases", phases),
                Column(
                    "their compositions",
                    [", ".join(f"{x:.4g}" for x in own) if len(own) > 2 else "" for own in each],
                ),
            ]
        )

    def tie_line_table(self) -> Table:
        rows = [
            (T, *self._sets(one), left, right)
            for one in self._in_view()
            if len(one.kinds) == 2
            for T, left, right in zip(one.T, one.left, one.right, strict=True)
        ]
        T, first, second, left, right = [list(column) for column in zip(*rows, strict=True)] or [[]] * 5
        axis, shown = self._compositions.axis, self._compositions.shown
        return Table(
            [
                Column("T", T, "K", ".2f"),
                Column("left phase", first),
                Column(f"left {axis.name}", shown(left), axis.unit, ".5g"),
                Column("right phase", second),
                Column(f"right {axis.name}", shown(right), axis.unit, ".5g"),
            ]
        )

    def outline_table(self) -> Table:
        return corner_table(self._regions(), self._compositions.axis, self._T)

    def plot(self) -> Plot:
        marked = [one for one in self._diagram.reactions if one.name != ORDERING]
        points = self._compositions.line([(one.x, one.T) for one in marked])
        self._names.key.clear()
        regions = self._regions()
        without = ", without graphite" if self._metastable else ""
        legend = self._names.legend()
        return Plot(
            self._compositions.axis,
            self._T,
            [boundary_series(map(self._compositions.line, self._diagram.boundaries()))],
            f"Model: {self._alloy.model}{without}." + (f" {legend}." if legend else ""),
            labels=[Label(x, T, "") for x, T in points],
            regions=regions,
            probe=self._cursor_text,
            title=f"{'Metastable phase' if self._metastable else 'Phase'} diagram of {self._alloy.name}",
        )

    def notes(self) -> Iterator[str]:
        diagram, phases = self._diagram, self._alloy.system.phases
        if any(self._names.label(kind, 0) == "graphite" for one in self._fields for kind in one.kinds):
            yield "This is the stable diagram, with graphite. The metastable one has carbides in its place."
        if any(diagram.state_of(Kind(number, 0)) == "gas" for number in range(len(phases))):
            return
        for x, name in enumerate(self._alloy.elements):
            if x not in diagram.window:
                continue
            if name in _GASES:
                yield f"The gas is left out, as if the pressure were high enough to keep {name} condensed."
            elif (
                is_element(name) and (T := boiling_point(Formula({name: 1}), open_store())) < diagram.span[1]
            ):
                template = "The gas is left out, though at 1 bar {} is a gas above {}."
                yield Note(template, name, kelvin(T, ".0f"))

    def warnings(self) -> Iterator[str]:
        diagram = self._diagram
        yield from self._alloy.range_warnings(np.array([[1 - x, x] for x in diagram.window]), diagram.span)
        yield from self._data_end_warnings()
        if T := diagram.freezes_on_heating:
            yield Note(
                "A solid returns on heating through {}: the database is used beyond its range.",
                kelvin(T, ".0f"),
            )
        if unsettled := diagram.unsettled:
            template = "The phases could not be made exact at {} temperatures, from {} to {}."
            yield Note(template, len(unsettled), kelvin(unsettled[0], ".2f"), kelvin(unsettled[-1], ".2f"))

    def _data_end_warnings(self) -> Iterator[str]:
        """A record's solid cannot form beyond its data, which ends its field with no real reaction."""
        ends = {record.name: (record.spans[0][0], record.spans[-1][1]) for record in self._alloy.records}
        for reaction in self._diagram.reactions:
            for name in (self._names.in_database(end.kind) for end in reaction.phases):
                if reaction.is_invariant and any(abs(T - reaction.T) < 0.01 for T in ends.get(name, ())):
                    template = "The data for {} end at {}, so the reaction there may not be real."
                    yield Note(template, name, kelvin(reaction.T, ".1f"), kind=OFFERS_EXTRAPOLATION)

    def _pure_solids(self, x: int) -> set[Kind]:
        if self._alloy.records:  # which keep their own names
            return set()
        ends = [one.stretches[-x] for one in self._diagram.isotherms]
        kinds = {end.kind for end in ends if x in (end.left, end.right)}
        return {kind for kind in kinds if self._diagram.state_of(kind) == "solid"}

    def _sets(self, field: Field) -> list[str]:
        return numbered(map(self._names.in_database, field.kinds))

    def _label(self, field: Field) -> str:
        return self._names.field_label(field.kinds, field.T[0])

    def _in_view(self) -> list[Field]:
        low, high = self._diagram.window
        return [one for one in self._fields if min(one.left) < high - 1e-6 and max(one.right) > low + 1e-6]

    def _regions(self) -> list[Region]:
        return regions_by_name(
            (self._label(one), self._compositions.line(one.outline)) for one in self._in_view()
        )

    def _reaction_data(self, reaction: Reaction) -> dict[str, Any]:
        return {
            "T": reaction.T,
            "x": reaction.x,
            "phases": [self._names.in_database(end.kind) for end in reaction.phases],
            "kind": reaction.name,
            "compositions": [end.x for end in reaction.phases],
        }

    def _liquidus(self) -> Iterator[dict[str, Any]]:
        for one in self._fields:
            states = [self._diagram.state_of(kind) for kind in one.kinds]
            if sorted(states) == ["liquid", "solid"]:
                solid = self._names.in_database(one.kinds[states.index("solid")])
                yield {"solid": solid, "x": one.left if states[0] == "liquid" else one.right, "T": one.T}

    def _cursor_text(self, shown: float, T: float) -> str:
        """Name the phases at a point, with their shares by the lever rule, on the axis's own basis."""
        ends = self._diagram.phases_at(self._compositions.x_of(shown), T)
        names = [self._names.described(end.kind, T) for end in ends]
        if len(ends) < 2:
            return "".join(names) or "no phase"
        left, right = self._compositions.shown([end.x for end in ends])
        share = (shown - left) / (right - left)
        parts = zip((1 - share, share), names, ends, strict=True)
        return " + ".join(f"{own:.1%} {name} ({self._compositions.text(end.x)})" for own, name, end in parts)
