"""Answers in the layout of CEA's output file, for the scripts that read it. Its iterations are left out."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence

from thermoterm.engine.decks.columns import Answer, Section, State
from thermoterm.engine.decks.deck import DETONATION, NAME, OXIDANT, ROCKET, SHOCK
from thermoterm.engine.decks.feed import DeckFeed
from thermoterm.engine.decks.names import cea_name
from thermoterm.engine.decks.printed_units import as_printed
from thermoterm.engine.decks.unit_words import PSI
from thermoterm.engine.thermo.substance import Substance

PAGE_COLUMNS = 8
_STARRED_FROM = 20000.0  # K; a species whose data go this far is marked
_RULE = " " + "*" * 79
_HELD = {
    "tp": (28, "TEMPERATURE AND PRESSURE"),
    "hp": (35, "PRESSURES"),
    "sp": (30, "ENTROPY AND PRESSURE"),
    "tv": (29, "TEMPERATURE AND VOLUME"),
    "uv": (37, "VOLUME"),
    "sv": (31, "ENTROPY AND VOLUME"),
}
Lines = Iterator[str]
VARYING, EXPONENT = -1, -2  # in place of a number of decimals


def listing(answers: Sequence[Answer]) -> str:
    lines = [
        "",
        _RULE,
        "",
        "         THERMOTERM: OUTPUT IN THE LAYOUT OF NASA CEA2 (NASA RP-1311)",
        "",
        _RULE,
    ]
    for answer in answers:
        lines += ["", "", *(f" {_printable(line)}" for line in answer.deck.text)]
        for label, messages in (("FATAL ERROR", [answer.error]), ("WARNING!!", answer.warnings)):
            for message in filter(None, dict.fromkeys(messages)):
                lines += ["", *textwrap.wrap(f" {label}  {_printable(message)}", 80, subsequent_indent="   ")]
        if answer.feed:
            for section in answer.sections:
                for states in _pages(answer, section):
                    lines += _Page(answer.feed, section, states).lines()
    return "\n".join(lines) + "\n"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() or letter == "\t" else "?" for letter in text)


def _pages(answer: Answer, section: Section) -> list[list[State]]:
    """Divide the solved states. Each page of a rocket starts with the chamber and the throat."""
    states = section.solved
    if answer.deck.kind == SHOCK:  # a column stays below that of its speed
        last = max((column for column, one in enumerate(section.states) if not one.reason), default=-1)
        return [section.states[: last + 1]] if states else []
    repeated = [one for one in states if one.name != "exit"] if answer.deck.kind == ROCKET else []
    rest, size = states[len(repeated) :], PAGE_COLUMNS - len(repeated)
    pages = [repeated + rest[start : start + size] for start in range(0, len(rest), size)]
    return pages or ([repeated] if repeated else [])


def _fixed(value: float, decimals: int, width: int = 9) -> str:
    """Where Fortran would print stars, drop decimals."""
    for digits in range(decimals, -1, -1):
        if len(text := f"{value:#{width}.{digits}f}") <= width:
            return text
    return f"{value:{width}.{max(width - 8, 0)}e}"


def _varying(value: float) -> str:
    return _fixed(value, 5 - sum(abs(value) >= step for step in (1, 10, 100, 1e4, 1e6)))


def _exponents(values: list[float]) -> list[str]:
    """CEA writes 3.8778e-3 as 3.8778-3, and gives a whole row one decimal less if an exponent needs it."""
    decimals = 3 if any(value and abs(int(f"{value:.4e}".split("e")[1])) >= 10 for value in values) else 4
    parts = [f"{value:.{decimals}e}".split("e") for value in values]
    return [f" {mantissa}{int(exponent):{6 - decimals}d}" for mantissa, exponent in parts]


def _marked(record: Substance) -> str:
    return ("*" if record.is_gas and record.spans[-1][1] >= _STARRED_FROM else "") + cea_name(record)


class _Page:
    def __init__(self, feed: DeckFeed, section: Section, states: list[State]) -> None:
        self.feed, self.section, self.states = feed, section, states
        self.deck, self.output = feed.deck, feed.deck.output
        self.energy, self.entropy = (
            ("CAL/G", "CAL/(G)(K)") if self.output.calories else ("KJ/KG", "KJ/(KG)(K)")
        )
        self.pressure = "ATM" if self.output.calories else "BAR"

    def lines(self) -> Lines:
        kinds: dict[str, Callable[[], Lines]] = {
            ROCKET: self._rocket,
            SHOCK: self._shock,
            DETONATION: self._detonation,
        }
        return kinds.get(self.deck.kind, self._held)()

    def _held(self) -> Lines:
        indent, held = _HELD[self.deck.kind]
        yield from [""] * 4
        if self.deck.kind in ("hp", "uv"):
            yield " " * 9 + "THERMODYNAMIC EQUILIBRIUM COMBUSTION PROPERTIES AT ASSIGNED"
        else:
            yield " " * 15 + "THERMODYNAMIC EQUILIBRIUM PROPERTIES AT ASSIGNED"
        yield from ["", " " * (indent - (self.deck.kind not in ("hp", "uv"))) + held, ""]
        yield from [*self._reactants(), "", " THERMODYNAMIC PROPERTIES", ""]
        yield from [*self._properties(), *self._transport(), *self._fractions()]

    def _rocket(self) -> Lines:
        numbers, first, finite = self.deck.numbers, self.states[0].values, "finite" in self.deck.flags
        yield from [""] * 5
        if self.section.frozen:
            yield " " * 11 + "THEORETICAL ROCKET PERFORMANCE ASSUMING FROZEN COMPOSITION"
            if (nfz := int(numbers.get("nfz", [1])[0])) > 1:
                yield " " * 33 + f"AFTER POINT{nfz:2d}"
        else:
            yield from [" " * 14 + "THEORETICAL ROCKET PERFORMANCE ASSUMING EQUILIBRIUM", ""]
            chamber = "FINITE" if finite else "INFINITE"
            yield " " * (11 + finite) + f"COMPOSITION DURING EXPANSION FROM {chamber} AREA COMBUSTOR"
        if "T" in numbers:
            yield " " * 25 + "AT AN ASSIGNED TEMPERATURE  "
        yield from ["", f" Pin ={first['P'] / PSI:8.1f} PSIA"]
        if finite:
            loss = f"      Pinj/Pinf ={first['P'] / first['stagnation_P']:10.6f}"
            if "contraction" in numbers:
                yield f" Ac/At ={numbers['contraction'][0]:8.4f}{loss}"
            else:
                yield f" MDOT/Ac ={numbers['mass_flux'][0]:10.3f} (KG/S)/M**2{loss}"
        yield from [*self._reactants(), ""]
        exits = "     EXIT" * sum(one.name == "exit" for one in self.states)
        yield " " * 17 + ("INJECTOR  COMB END  THROAT" if finite else "CHAMBER   THROAT") + exits
        yield self._row("Pinj/P" if finite else "Pinf/P", "pressure_ratio", VARYING)
        yield from [*self._properties(), self._row("MACH NUMBER", "mach", 3), *self._transport()]
        yield from ["", " PERFORMANCE PARAMETERS", ""]
        speed, impulse = ("FT/SEC", "LB-SEC/LB") if self.output.calories else ("M/SEC", " M/SEC")
        rows = (
            ("Ae/At", "area_ratio", VARYING),
            (f"CSTAR, {speed}", "c_star", 1),
            ("CF", "Cf", 4),
            (f"Ivac,{impulse}", "Ivac", 1),
            (f"Isp, {impulse.strip()}", "Isp", 1),
        )
        yield from (self._row(*row, skip_first=True) for row in rows)
        yield from self._frozen_fractions() if self.section.frozen else ["", *self._fractions()]

    def _detonation(self) -> Lines:
        yield from ["", "", " " * 21 + "DETONATION PROPERTIES OF AN IDEAL REACTING GAS", *self._reactants()]
        yield from ["", " UNBURNED GAS", ""]
        yield self._row(f"P1, {self.pressure}", "P1", 4)
        yield self._row("T1, K", "T1", 2)
        yield self._row(f"H1, {self.energy}", "h1", 2)
        yield self._row("M1, (1/n)", "molar_mass1", 3)
        yield self._row("GAMMA1", "gamma_s1", 4)
        yield self._row("SON VEL1,M/SEC", "sound_speed1", 1)
        yield from ["", " BURNED GAS", "", *self._properties(), *self._transport()]
        yield from ["", " DETONATION PARAMETERS", "", *self._jump("", "1")]
        yield from [self._row("DET MACH NUMBER", "mach", 4), self._row("DET VEL,M/SEC", "speed", 1)]
        yield from self._fractions()

    def _shock(self) -> Lines:
        place, chemistry = self.states[0].name, "FROZEN" if self.section.frozen else "EQUILIBRIUM"
        if place == "initial":
            yield from ["", "", "", "", " " * 25 + "SHOCK WAVE PARAMETERS ASSUMING", ""]
            yield (
                " " * (17 + self.section.frozen) + f"{chemistry} COMPOSITION FOR INCIDENT SHOCKED CONDITIONS"
            )
            yield from ["", "", *self._reactants(), "", " INITIAL GAS (1)"]
            yield from [self._row("MACH NUMBER1", "mach", 4), self._row("U1, M/SEC", "speed", 2)]
            yield from self._properties(shifting=False)
            return
        ahead, behind = ("1", "2") if place == "incident" else ("2", "5")
        yield from ["", f" SHOCKED GAS ({behind})--{place.upper()}--{chemistry}"]
        yield self._row(f"U{behind}, M/SEC", "outflow", 2)
        yield from [*self._properties(), *self._transport(), "", *self._jump(behind, ahead)]
        yield self._row(
            *(("V2, M/SEC", "gas_speed") if place == "incident" else ("U5+V2,M/SEC", "inflow")), 2
        )
        yield from self._fractions()

    def _jump(self, behind: str, ahead: str) -> Lines:
        rows = (("P", "pressure", 3), ("T", "temperature", 3), ("M", "molar_mass", 4), ("RHO", "density", 4))
        for symbol, key, decimals in rows:
            yield self._row(f"{symbol}{behind}/{symbol}{ahead}", f"{key}_ratio", decimals)

    def _reactants(self) -> Lines:
        reactants, amounts = self.feed.reactants, self.feed.typed_amounts.tolist()
        by_moles, unit = (
            any(one.given.by_moles for one in reactants),
            " CAL/MOL " if self.output.calories else "KJ/KG-MOL",
        )
        yield from [f" CASE = {_printable(self.deck.case[:15]):15}", ""]
        yield f"{'REACTANT':>21}{'':20}{'   MOLES   ' if by_moles else 'WT FRACTION'}      ENERGY      TEMP"
        yield f"{'':57}{unit}      K" if by_moles else f"{'':42}(SEE NOTE)     {unit}      K  "
        sides = [one.given.role == OXIDANT for one in reactants]
        totals = {
            side: sum(n for n, own in zip(amounts, sides, strict=True) if own == side) for side in sides
        }
        shares = [n / (totals[side] or 1.0) for n, side in zip(amounts, sides, strict=True)]
        for one, amount in zip(reactants, amounts if by_moles else shares, strict=True):
            energy = as_printed("molar_energy", one.energy, self.output.calories)
            numbers = _fixed(amount, 7, 12) + _fixed(energy, 3, 14) + _fixed(one.T, 3, 11)
            yield f" {one.given.role:12}{_printable(one.given.name[:15]):26}{numbers}"
        if density := self._reactant_density():
            shown = f"{density / 1e3:8.4f} G/CC" if self.output.calories else f"{density:8.2f} KG/CU M"
            yield from ["", f" REACTANT DENSITY={shown}"]
        of, percent, r, phi = (
            as_printed("", self.section.ratios[key], False) for key in ("of", "fuel_percent", "r", "phi")
        )
        if reactants[0].given.role == NAME:
            percent = 0.0
        yield ""
        equivalence = f"R,EQ.RATIO={_fixed(r, 6)}  PHI,EQ.RATIO={_fixed(phi, 6)}"
        yield f" O/F={_fixed(of, 5, 11)}  %FUEL={percent:10.6f}  {equivalence}"

    def _reactant_density(self) -> float:
        """Return the density of the reactants together, or 0 unless each has one."""
        reactants, moles = self.feed.reactants, self.feed.amounts[self.section.mixture].tolist()
        densities = [one.given.density or 0.0 for one in reactants]
        if min(densities) <= 0:
            return 0.0
        return 1 / sum(
            n * one.formula.molar_mass / rho for n, one, rho in zip(moles, reactants, densities, strict=True)
        )

    def _properties(self, shifting: bool = True) -> Lines:
        yield self._row(f"P, {self.pressure}", "P", VARYING)
        yield self._row("T, K", "T", 2)
        yield self._row("RHO, G/CC" if self.output.calories else "RHO, KG/CU M", "density", EXPONENT)
        yield from (self._row(f"{key.upper()}, {self.energy}", key, VARYING) for key in "hug")
        yield from [self._row(f"S, {self.entropy}", "s", 4), "", self._row("M, (1/n)", "molar_mass", 3)]
        if any(one.values["mean_molar_mass"] < one.values["molar_mass"] * (1 - 1e-9) for one in self.states):
            yield self._row("MW, MOL WT", "mean_molar_mass", 3)
        if shifting and not self.section.frozen:
            yield from [self._row("(dLV/dLP)t", "dlnV_dlnP", 5), self._row("(dLV/dLT)p", "dlnV_dlnT", 4)]
        yield self._row(f"Cp, {self.entropy}", "cp", 4)
        yield from [self._row("GAMMAs", "gamma_s", 4), self._row("SON VEL,M/SEC", "sound_speed", 1)]

    def _transport(self) -> Lines:
        if not self.output.transport:
            return
        unit = "MILLICALORIES/(CM)(K)(SEC)" if self.output.calories else "MILLIWATTS/(CM)(K)"
        yield from ["", " TRANSPORT PROPERTIES (GASES ONLY)", f"   CONDUCTIVITY IN UNITS OF {unit}", ""]
        yield self._row("VISC,MILLIPOISE", "viscosity", VARYING)
        for ending in ["_frozen"] if self.section.frozen else ["", "_frozen"]:
            yield from ["", f"  WITH {'FROZEN' if ending else 'EQUILIBRIUM'} REACTIONS", ""]
            yield self._row(f"Cp, {self.entropy}", f"gas_cp{ending}", 4)
            yield self._row("CONDUCTIVITY", f"conductivity{ending}", 4)
            yield self._row("PRANDTL NUMBER", f"prandtl{ending}", 4)

    @property
    def _trace(self) -> float:
        return self.output.trace or (5e-9 if self.deck.kind == SHOCK else 5e-6)

    @property
    def _basis(self) -> str:
        return "MASS" if self.output.mass_fractions else "MOLE"

    def _shares(self, states: Sequence[State]) -> dict[Substance, list[float]]:
        """Return the fractions of each species, in the order of CEA's data."""
        rows: dict[Substance, list[float]] = {}
        for state in states:
            for record, share in state.fractions(self.output.mass_fractions):
                rows.setdefault(record, []).append(share if math.isfinite(share) else 0.0)
        return {record: rows[record] for record in self.feed.names.in_order(rows)}

    def _fractions(self) -> Lines:
        rows = self._shares(self.states)
        is_scientific = self.output.trace or (self.deck.kind == SHOCK and not self.section.frozen)
        yield from ["", f" {self._basis} FRACTIONS", ""]
        for record, shares in rows.items():
            if max(shares) >= self._trace:
                yield self._line(_marked(record), shares, EXPONENT if is_scientific else 5)
        yield from self._closing(rows)

    def _frozen_fractions(self) -> Lines:
        rows = self._shares(self.states[-1:])
        cells = [f"{_marked(one):15}{x:8.5f}   " for one, (x,) in rows.items() if x >= self._trace]
        yield from ["", f" {self._basis} FRACTIONS", ""]
        yield from (" " + "".join(cells[start : start + 3]).rstrip() for start in range(0, len(cells), 3))
        yield from self._closing(rows)

    def _closing(self, rows: dict[Substance, list[float]]) -> Lines:
        yield from ["", f"  * THERMODYNAMIC PROPERTIES FITTED TO {_STARRED_FROM:.0f}.K"]
        if not self.output.short:
            yield from ["", f"    PRODUCTS WHICH WERE CONSIDERED BUT WHOSE {self._basis} FRACTIONS"]
            yield from [f"    WERE LESS THAN{self._trace:13.6E} FOR ALL ASSIGNED CONDITIONS", ""]
            names = [f" {_marked(one):15}" for one, shares in rows.items() if max(shares) < self._trace]
            yield from ("".join(names[start : start + 5]) for start in range(0, len(names), 5))
        if not any(one.by_moles for one in self.deck.reactants):
            yield from ["", " NOTE. WEIGHT FRACTION OF FUEL IN TOTAL FUELS AND OF OXIDANT IN TOTAL OXIDANTS"]

    def _row(self, label: str, key: str, decimals: int, skip_first: bool = False) -> str:
        values = [
            as_printed(key, math.nan if one.reason else one.values[key], self.output.calories)
            for one in self.states
        ]
        return self._line(label, values, decimals, skip_first)

    def _line(self, label: str, values: list[float], decimals: int, skip_first: bool = False) -> str:
        if self.output.long:
            cells = [f"{value:23.14E}" for value in values]
        elif decimals == EXPONENT:
            cells = _exponents(values)
        else:
            cells = [_varying(value) if decimals == VARYING else _fixed(value, decimals) for value in values]
        if skip_first:
            cells[0] = " " * len(cells[0])
        return f" {label:15.15}{''.join(cells)}"
