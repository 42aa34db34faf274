"""An Ellingham diagram: choosing the lines that a typed name stands for, and sampling them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.constants import T_REF
from thermoterm.engine.diagrams.ellingham_lines import CompoundSeries, Line, Piece, Step, log_activity
from thermoterm.engine.diagrams.records import GAS_FORMERS, bare_name, listed_with_ranges, records_with_curves
from thermoterm.engine.diagrams.stoichiometry import independent
from thermoterm.engine.doubts.coverage import missing_system
from thermoterm.engine.errors import InputError, RangeError, quoted
from thermoterm.engine.store.store import Store
from thermoterm.engine.thermo.curves import Span
from thermoterm.engine.thermo.reaction import ReactionState
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, kelvin_span
from thermoterm.engine.wording import listed

USUAL_SPAN = (T_REF, 2500.0)

Curves = dict[str, list[ReactionState]]  # each line by its name, all at the same temperatures


def default_span(agent: Substance) -> Span:
    """Return as much of the usual range as the agent has data for."""
    low, high = (agent.nearest_valid(T) for T in USUAL_SPAN)
    return (low, high) if low < high else agent.spans[0]


@dataclass
class EllinghamDiagram:
    """Lines are added by name: an element, a compound, or a pair such as CO/CO2."""

    store: Store
    kind: str  # of compound, in the singular: "oxide"
    agent: Substance  # what each line takes up one mole of
    span: Span
    extrapolate: bool
    lines: dict[str, Line] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)  # warnings of compounds that the sources lack
    _element_series: list[CompoundSeries] = field(default_factory=list)  # of each element that was named
    _beyond_data: list[Substance] = field(default_factory=list)

    @property
    def substances(self) -> list[Substance]:
        """The records that the lines use."""
        used = [self.agent]
        for line in self.lines.values():
            for piece in line.pieces:
                used += [piece.reactant, piece.product]
        return used

    def beyond_data(self) -> list[Substance]:
        """Return the records that are needed outside the range of their data."""
        if all(map(self.agent.covers, self.span)):
            return list(self._beyond_data)
        return [*self._beyond_data, self.agent]

    def add(self, name: str, direct: bool) -> None:
        """Add the lines for a name. With `direct`, each compound of an element is formed from the element."""
        if name.count("/") == 1 and all(name.split("/")):
            first, second = map(self._records_named, name.split("/"))
            self._add_pair(first, second, name)
            return
        formula = self.store.formula(name)
        others = [symbol for symbol in formula if symbol != self._agent_element]
        if len(others) != 1 or others == [ELECTRON]:
            raise InputError(
                f"{quoted(name)} is neither an element that can take up {bare_name(self.agent)} nor the "
                f"{self.kind} of one. Name an element, a compound, a pair such as CO/CO2, or another kind."
            )
        (element,) = others
        if self._agent_element in formula:
            self._add_pair(self._records_of_element(element), self._records_named(name), name)
            return
        if "(" in name or "@" in name:
            self.notes.append(f"{name} stands for the element {element}, in its stable form at each T.")
        self._add_element(element, direct)

    def require_lines(self) -> None:
        """Refuse an empty diagram, saying which data it lacks."""
        if self.lines:
            return
        if self._beyond_data:
            lacking = listed_with_ranges(self._beyond_data, most=8)
            raise RangeError(Note("There is no line at {}: it needs {}.", kelvin_span(*self.span), lacking))
        raise InputError(" ".join(self.missing))

    def curves(self, temperatures: Iterable[float]) -> Curves:
        """Evaluate the lines at these temperatures, and wherever a line starts, ends or bends."""
        chosen = set(temperatures)
        for line in self.lines.values():
            chosen.update(T for piece in line.pieces for T in (piece.low, piece.high))
            chosen.update(kink.T for kink in line.kinks)
        ordered = sorted(chosen)
        return {name: [line.at(T) for T in ordered] for name, line in self.lines.items()}

    def stable_phases(self, T: float, log_p: float) -> list[Substance]:
        """Return the stable form of each named element, at a log10 of the agent's pressure or activity."""
        return [series.stable_phase(T, log_p) for series in self._element_series]

    def nearest_line(self, T: float, log_p: float) -> tuple[str, float] | None:
        """Return the name of the line nearest to a point, and its own log p; None if no line reaches T."""
        drawn = [
            (name, log_activity(line.at(T).dG, T)) for name, line in self.lines.items() if line.piece_at(T)
        ]
        return min(drawn, key=lambda pair: abs(pair[1] - log_p), default=None)

    @property
    def _agent_element(self) -> str:
        (symbol,) = self.agent.formula
        return symbol

    def _records_named(self, name: str) -> list[Substance]:
        material = self.store.material(name)
        records = records_with_curves(material)
        self.notes += material.notes
        only_gas = all(substance.is_gas for substance in material.substances)
        if only_gas and "(g)" not in name and not GAS_FORMERS.issuperset(material.formula):
            self.notes.append(f"{name} is the gas; the sources have no condensed form of it.")
        return records

    def _records_of_element(self, symbol: str) -> list[Substance]:
        if not (records := self.store.candidates([symbol])):
            raise InputError(f"The sources have no record of the element {symbol}. Add one that does.")
        return records

    def _add_pair(self, first: list[Substance], second: list[Substance], name: str) -> None:
        symbol, formulas = self._agent_element, [first[0].formula, second[0].formula]
        without_agent = [Formula({**formula, symbol: 0}) for formula in formulas]
        if not all(without_agent) or independent(without_agent) or not independent(formulas):
            raise InputError(
                f"The two sides of {quoted(name)} must differ in their {symbol}, and in that alone."
            )
        for pieces in CompoundSeries([*first, *second], self.agent).stable_steps(self.span).values():
            self._add_line(pieces, named=True)

    def _add_element(self, element: str, direct: bool) -> None:
        records = [
            one for one in self.store.candidates([element, self._agent_element]) if element in one.formula
        ]
        compounds = [one for one in records if self._agent_element in one.formula]
        if len(compounds) in (0, len(records)):
            lacking = f"record of the element {element}" if compounds else f"{self.kind} of {element}"
            self._warn_of_missing(f"The sources have no {lacking}; add a source that does.", element)
            return
        series = CompoundSeries(records, self.agent)
        only_gases = all(compound.is_gas for compound in compounds)
        steps = self._steps_worth_drawing(series, only_gases)
        if not steps:
            why = self._why_no_line(element, compounds, only_gases)
            if only_gases:
                self._warn_of_missing(why, element)
            else:
                self.missing.append(why)
            return
        if only_gases and element not in GAS_FORMERS:
            self._warn_of_missing(
                f"The sources have no condensed {self.kind} of {element}, so its lines are those of gases.",
                element,
            )
        self._element_series.append(series)
        for pieces in self._lines_of(series, steps, direct, only_gases):
            self._add_line(pieces, named=False)

    def _warn_of_missing(self, warning: str, element: str) -> None:
        self.missing.append(missing_system(warning, [element, self._agent_element], self.store))

    def _steps_worth_drawing(self, series: CompoundSeries, only_gases: bool) -> dict[Step, list[Piece]]:
        """Return the stable steps that need less than 1 bar somewhere, and the first to a condensed phase."""
        span = self.span
        if only_gases:
            # Gases need not be at 1 bar, so a step that is stable anywhere is drawn everywhere.
            span = (min(span[0], USUAL_SPAN[0]), max(span[1], USUAL_SPAN[1]))
        chosen = {}
        for step, pieces in series.stable_steps(span).items():
            first_condensed = step.before == 0 and not all(piece.product.is_gas for piece in pieces)
            if first_condensed or any(piece.forms_at_one_bar for piece in pieces):
                chosen[step] = pieces
        return chosen

    def _lines_of(
        self, series: CompoundSeries, steps: dict[Step, list[Piece]], direct: bool, only_gases: bool
    ) -> list[list[Piece]]:
        """Return the pieces of each line. Direct formation and steps among gases run over the whole span."""
        if direct:
            whole = sorted({Step(Fraction(0), step.after) for step in steps})
        elif only_gases:
            whole = list(steps)
        else:
            return list(steps.values())
        return [pieces for step in whole for pieces in series.whole_step(step, self.span)]

    def _why_no_line(self, element: str, compounds: list[Substance], only_gases: bool) -> str:
        names = listed([compound.name for compound in compounds], most=4)
        if only_gases:
            return (
                f"The sources have no condensed {self.kind} of {element}; add a source that does. "
                f"To draw a gas, name it: {names}."
            )
        return f"No {self.kind} of {element} is stable here. To draw one, name it: {names}."

    def _add_line(self, pieces: list[Piece], named: bool) -> None:
        """Add the pieces that have data. A line that the user `named` replaces an element's line."""
        drawn = [piece for piece in pieces if self.extrapolate or not piece.beyond_data]
        # Where an element's compound has already decomposed, the end of its data needs no warning.
        always_warn = self.extrapolate or named or not drawn
        for piece in pieces:
            if always_warn or piece.forms_at_one_bar:
                self._beyond_data += piece.beyond_data
        if drawn:
            name = f"{bare_name(drawn[0].reactant)}/{bare_name(drawn[0].product)}"
            if named or name not in self.lines:
                formula = drawn[0].reactant.formula
                element = next(symbol for symbol in formula if symbol != self._agent_element)
                self.lines[name] = Line(name, drawn, element, minor=len(formula) > 1 and not named)
