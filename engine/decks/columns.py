"""The answer to a deck's problem, in the order that CEA prints it: sections, and a column for each state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from thermoterm.engine.arrays import Floats
from thermoterm.engine.decks.deck import DeckProblem
from thermoterm.engine.equilibrium.flow import FlowState
from thermoterm.engine.thermo.substance import Substance

if TYPE_CHECKING:
    from thermoterm.engine.decks.feed import DeckFeed
    from thermoterm.engine.equilibrium.transport.mixture import Transport

_TRANSPORT = ("viscosity", "conductivity", "conductivity_frozen", "prandtl", "prandtl_frozen")


@dataclass
class State:
    """One column. Its values are in SI and per kilogram, under the keys that JSON has."""

    name: str  # a rocket's station; initial, incident or reflected; or empty
    values: dict[str, float]
    records: Sequence[Substance]
    moles: Floats
    extrapolated: bool
    reason: str  # why it is not solved, if it is not
    column: int = 0  # a station's place among all of its rocket's, so that a frozen one finds its twin

    def fractions(self, by_mass: bool) -> list[tuple[Substance, float]]:
        """Return the share of each species in the whole, condensed ones included."""
        amounts = self.moles * [one.molar_mass for one in self.records] if by_mass else self.moles
        shares: dict[Substance, float] = {}
        for record, share in zip(self.records, (amounts / amounts.sum()).tolist(), strict=True):
            shares[record] = shares.get(record, 0.0) + share  # a frozen feed may have a gas twice
        return list(shares.items())


@dataclass
class Section:
    """States of one mixture ratio that are printed together."""

    mixture: int  # its row of the feed's amounts
    ratios: Mapping[str, float]
    states: list[State]
    frozen: bool = False

    @property
    def solved(self) -> list[State]:
        return [state for state in self.states if not state.reason]


@dataclass
class Answer:
    deck: DeckProblem
    feed: DeckFeed | None = None
    sections: list[Section] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""  # why the problem could not be run at all
    _transports: list[Transport] = field(default_factory=list)

    @property
    def converged(self) -> bool:
        return not self.error and not any(one.reason for section in self.sections for one in section.states)

    def states_of(
        self, name: str, records: Sequence[Substance], flow: FlowState, **others: Floats
    ) -> list[State]:
        """Return a state for each row of `flow`."""
        values = {
            "T": flow.T,
            "P": flow.P,
            "density": 1 / flow.v,
            "h": flow.h,
            "u": flow.h - flow.P * flow.v,
            "g": flow.h - flow.T * flow.s,
            "s": flow.s,
            "molar_mass": flow.molar_mass,
            "mean_molar_mass": 1 / flow.moles.sum(axis=1),
            "dlnV_dlnP": flow.V_P,
            "dlnV_dlnT": flow.V_T,
            "cp": flow.cp,
            "frozen_cp": flow.frozen_cp,
            "gamma_s": flow.gamma_s,
            "sound_speed": flow.sound_speed,
            **others,
        }
        output = self.deck.output
        if output.transport or any(word.startswith(("vis", "cond", "pran")) for word in output.plot):
            values |= self._transport(records, flow)
        rows = np.column_stack(list(values.values())).tolist()
        reasons = [
            "" if solved else reason or "Not solved."
            for solved, reason in zip(flow.solved.tolist(), flow.reason, strict=True)
        ]
        return [
            State(name, dict(zip(values, row, strict=True)), records, moles, bool(beyond), reason)
            for row, moles, beyond, reason in zip(rows, flow.moles, flow.extrapolated, reasons, strict=True)
        ]

    def add_transport_messages(self) -> None:
        """Say once, for all the states, which transport properties are estimated or extrapolated."""
        if parts := self._transports:
            whole = replace(
                parts[0],
                estimated=list(dict.fromkeys(name for part in parts for name in part.estimated)),
                estimated_share=np.nan_to_num(np.concatenate([part.estimated_share for part in parts])),
                extrapolated=list(dict.fromkeys(name for part in parts for name in part.extrapolated)),
            )
            self.notes += whole.notes
            self.warnings += whole.warnings

    def _transport(self, records: Sequence[Substance], flow: FlowState) -> dict[str, Floats]:
        from thermoterm.engine.equilibrium.transport.mixture import transport_properties

        found = transport_properties(records, flow.T, flow.moles)
        self._transports.append(found)
        values = {key: getattr(found, key) for key in _TRANSPORT}
        values |= {"gas_cp": found.cp, "gas_cp_frozen": found.cp_frozen}
        for key in ("conductivity", "prandtl", "gas_cp"):
            values[key] = np.where(flow.frozen, values[f"{key}_frozen"], values[key])
        return values
