"""A rocket: combustion in a chamber, and isentropic flow through a nozzle (NASA RP-1311, chapter 6).

    s = s0,   u² = 2 (h0 − h);   at the throat u = a;   A/At = (ρu)t/(ρu)
    c* = P0/(ρu)t,   Isp = u,   Ivac = u + P/(ρu),   Cf = u/c*

With a finite chamber, P_injector = P + ρu² at its end, and P0 is the lower stagnation pressure that follows.
Every array has a value for each case.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices
from thermoterm.engine.equilibrium.flow import FlowState, FrozenMixture, Mixture, ShiftingMixture, not_found
from thermoterm.engine.errors import InputError

CHAMBER, THROAT, FIRST_EXIT = range(3)  # the stations at which a flow can be frozen
MOST_STEPS = 60
TOLERANCE = 4e-6  # in ln of an area or a pressure


class Exit(NamedTuple):
    """A station, by the chamber's pressure over its own, or by its area over the throat's."""

    by: Literal["pressure", "subsonic", "supersonic"]
    ratio: float | Floats


@dataclass
class Station:
    name: str  # "chamber", "throat" or "exit"; a finite chamber has "injector" and "chamber end"
    state: FlowState
    speed: Floats  # which is the specific impulse at a matched ambient pressure, in m/s
    area_ratio: Floats

    @property
    def mach(self) -> Floats:
        return self.speed / self.state.sound_speed

    @property
    def vacuum_impulse(self) -> Floats:
        return self.speed + self.state.P * self.state.v / np.where(self.speed > 0, self.speed, np.nan)


@dataclass
class Nozzle:
    stations: list[Station]
    stagnation: FlowState
    c_star: Floats


# From a trial's state, speed and rows: Newton's step in ln P, and the miss that it is to remove.
_Step = Callable[[FlowState, Floats, Indices], tuple[Floats, Floats]]


def rocket_nozzle(
    mixture: ShiftingMixture,
    P: Floats,
    exits: Sequence[Exit],
    frozen_at: int | None = None,
    *,
    contraction: Floats | None = None,
    mass_flux: Floats | None = None,
    chamber: FlowState | None = None,
) -> Nozzle:
    """Burn the feed at P, or start from a given `chamber`, and expand it to the throat and to each exit.

    `frozen_at` is the last station in equilibrium; exits count from FIRST_EXIT. A finite chamber is given by
    its area over the throat's, or by the `mass_flux` through it in kg/(m² s).
    """
    _require_possible(exits, frozen_at, contraction, mass_flux)
    rows = np.arange(len(P))
    with np.errstate(all="ignore"):
        injector = mixture.checked(rows, chamber or mixture.state(rows, P, "H", mixture.feed_enthalpy))
        at_rest = np.zeros(len(P)) * injector.v, np.full(len(P), np.nan)
        if contraction is None and mass_flux is None:
            expansion = _Expansion(mixture, injector, frozen_at)
            if frozen_at == CHAMBER:  # as in CEA, its γ is that with which the expansion starts
                injector = replace(injector, gamma_s=injector.frozen_gamma)
            first = [Station("chamber", injector, *at_rest)]
        else:
            expansion, end = _finite_chamber(mixture, injector, frozen_at, contraction, mass_flux)
            first = [Station("injector", injector, *at_rest), end]
        stations = [*first, expansion.final_throat(), *expansion.exits(exits, P)]
        return Nozzle(stations, expansion.stagnation, expansion.stagnation.P / expansion.flux)


def _require_possible(
    exits: Sequence[Exit], frozen_at: int | None, contraction: Floats | None, mass_flux: Floats | None
) -> None:
    for by, ratio in exits:
        if by == "pressure" and not np.min(ratio) > 1:
            raise InputError(
                "A pressure ratio is the chamber's pressure over the exit's, so it must be above 1; "
                f"got {np.min(ratio):g}."
            )
        if not np.min(ratio) >= 1:
            raise InputError(
                "An area ratio must be at least 1, as the throat is the narrowest place; "
                f"got {np.min(ratio):g}."
            )
    if frozen_at is not None and not CHAMBER <= frozen_at < FIRST_EXIT + len(exits):
        raise InputError(f"The flow cannot be frozen at exit {frozen_at - THROAT}: there are {len(exits)}.")
    if contraction is not None and mass_flux is not None:
        raise InputError("Give a finite chamber by its contraction ratio or by its mass flux, not by both.")
    if contraction is not None and not contraction.min() > 1:
        raise InputError(
            "The contraction ratio is the chamber's area over the throat's, so it must be above 1; "
            f"got {contraction.min():g}."
        )
    if mass_flux is not None and not mass_flux.min() > 0:
        raise InputError("The mass flux through the chamber must be above 0.")


def _finite_chamber(
    mixture: ShiftingMixture,
    injector: FlowState,
    frozen_at: int | None,
    contraction: Floats | None,
    mass_flux: Floats | None,
) -> tuple[_Expansion, Station]:
    """Find the stagnation pressure at which the end of the chamber has the injector's momentum."""
    rows = np.flatnonzero(injector.solved)
    log_P, last = np.log(injector.P), None
    for _ in range(MOST_STEPS):
        stagnation = injector.take(np.arange(len(log_P)))
        stagnation.put(rows, mixture.state(rows, np.exp(log_P[rows]), "H", injector.h[rows]))
        expansion = _Expansion(mixture, stagnation, frozen_at)
        ratio = np.asarray(contraction) if mass_flux is None else expansion.flux / mass_flux
        end = expansion.at_area(np.maximum(ratio, 1.0), supersonic=False, final=False)
        miss = np.nan_to_num(np.log((end.state.P + end.speed**2 / end.state.v) / injector.P))
        if np.abs(miss).max() < TOLERANCE:
            break
        slope = np.nan_to_num((miss - last[1]) / (log_P - last[0]), nan=1.0) if last else 1.0
        log_P, last = log_P - miss / np.clip(slope, 0.3, 1.5), (log_P, miss)
    for failed, reason in (
        (np.abs(miss) >= TOLERANCE, not_found("The pressure at the end of the chamber was not found.")),
        (
            ratio < 1,
            "The chamber would choke: its mass flux is more than a throat can pass at this pressure.",
        ),
    ):
        stagnation.fail(failed, reason)
    expansion = _Expansion(mixture, stagnation, frozen_at)
    end = expansion.at_area(np.maximum(ratio, 1.0), supersonic=False)
    end.name = "chamber end"
    return expansion, end


class _Expansion:
    """The isentrope from a stagnation state, with its throat."""

    def __init__(self, mixture: ShiftingMixture, stagnation: FlowState, frozen_at: int | None) -> None:
        self.shifting, self.stagnation, self.frozen_at = mixture, stagnation, frozen_at
        self.frozen: FrozenMixture | None = None
        if frozen_at == CHAMBER:
            self._freeze(stagnation)
        self.throat = self._find_throat()
        self.flux = self._speed(self.throat) / self.throat.v
        if frozen_at == THROAT:
            self._freeze(self.throat)

    def final_throat(self) -> Station:
        return self._station("throat", self.throat)

    def exits(self, exits: Sequence[Exit], chamber_P: Floats) -> list[Station]:
        found = {}
        if self.frozen_at is not None and self.frozen_at >= FIRST_EXIT:
            place = self.frozen_at - FIRST_EXIT
            found[place] = self._exit(exits[place], chamber_P)
            if (found[place].state.P > self.throat.P).any():
                raise InputError(
                    "That exit is before the throat. Freeze at the chamber, the throat or a later exit."
                )
            self._freeze(found[place].state)
        return [found.get(place) or self._exit(one, chamber_P) for place, one in enumerate(exits)]

    def at_area(self, ratio: Floats, supersonic: bool, final: bool = True) -> Station:
        def step(state: FlowState, speed: Floats, rows: Indices) -> tuple[Floats, Floats]:
            miss = np.log(self.flux[rows] * state.v / speed / ratio[rows])
            slope = state.P * state.v / speed**2 - 1 / state.gamma_s  # d ln A/d ln P
            # Just after freezing the flow is subsonic again, and then only the sign of the miss can be used.
            slope = np.minimum(slope, -1e-9) if supersonic else np.maximum(slope, 1e-9)
            return -miss / slope, miss

        throat, stagnation = np.log(self.throat.P), np.log(self.stagnation.P)
        guess = throat + _ideal_log_pressure(ratio, self.throat.gamma_s, supersonic)
        low, high = (throat - 100, throat) if supersonic else (throat, stagnation)
        frozen = np.full(len(ratio), self.frozen_at == CHAMBER)
        if self.frozen and supersonic:
            origin = self.frozen.origin
            frozen |= ~(ratio <= self.flux * origin.v / self._speed(origin))
        state = self.throat.take(np.arange(len(ratio)))
        self._search(state, (ratio > 1) & self.throat.solved, frozen, (guess, low, high), step, final)
        return self._station("exit", state)

    def _exit(self, wanted: Exit, chamber_P: Floats) -> Station:
        ratio = np.broadcast_to(wanted.ratio, chamber_P.shape).astype(float)
        if wanted.by != "pressure":
            return self.at_area(ratio, wanted.by == "supersonic")
        P, state = chamber_P / ratio, self.throat.take(np.arange(len(ratio)))
        state.fail(self.stagnation.P <= P, "This pressure is above that at the end of the chamber.")
        frozen = ~(self.frozen.origin.P <= P) if self.frozen else np.zeros(len(P), bool)
        for mixture, rows in self._parts(state, state.solved, frozen):
            state.put(rows, mixture.checked(rows, mixture.state(rows, P[rows], "S", self.stagnation.s[rows])))
        return self._station("exit", state)

    def _find_throat(self) -> FlowState:
        def step(state: FlowState, speed: Floats, rows: Indices) -> tuple[Floats, Floats]:
            change = np.log((1 + speed**2 / (state.P * state.v)) / (1 + state.gamma_s))
            drift = (state.gamma_s - gamma[rows]) / (np.log(state.P) - top[rows])  # about dγ/d ln P
            # The mass flux is greatest at the throat, so its error is only the square of that in P.
            return change / (1 + (drift / (1 + state.gamma_s)).clip(-0.03, 0.03)), change / 10

        state, top = self.stagnation.take(np.arange(len(self.stagnation.P))), np.log(self.stagnation.P)
        gamma = np.maximum(state.frozen_gamma if self.frozen else state.gamma_s, 1.001)
        guess = top - gamma / (gamma - 1) * np.log((gamma + 1) / 2)
        self._search(
            state, state.solved, np.full(len(top), bool(self.frozen)), (guess, top - 3, top), step, True
        )
        return state

    def _search(
        self,
        found: FlowState,
        wanted: Flags,
        frozen: Flags,
        start: tuple[Floats, Floats, Floats],
        step_of: _Step,
        final: bool,
    ) -> None:
        """Step in ln P from a guess within two bounds. γs jumps at a plateau, so this may have to bisect."""
        for mixture, part in self._parts(found, wanted, frozen):
            rows, (x, low, high) = part, (array[part] for array in start)
            x = np.where((low < x) & (x < high), x, (low + high) / 2)
            for number in range(MOST_STEPS):
                state = mixture.state(rows, np.exp(x), "S", self.stagnation.s[rows])
                found.put(rows, state)
                step, miss = step_of(state, self._speed(state, rows), rows)
                # A trial with no answer has gone too far, beyond the data, so the search turns back.
                step = np.where(state.solved, step, np.inf)
                low, high = np.where(step > 0, x, low), np.where(step < 0, x, high)
                close = np.abs(miss) < TOLERANCE
                going = ~close & (high - low > np.where(state.solved, 1e-10, 0.02))
                x = x + step.clip(-3, 3)
                x = np.where((low < x) & (x < high) & (number < 8 or number % 2 == 1), x, (low + high) / 2)
                rows, x, low, high = rows[going], x[going], low[going], high[going]
                if not len(rows):
                    break
            found.fail(rows, not_found("The pressure of this station was not found."))
            if final:
                found.put(part, mixture.checked(part, found.take(part)))

    def _parts(self, found: FlowState, wanted: Flags, frozen: Flags) -> list[tuple[Mixture, Indices]]:
        """Share the cases between the mixtures. One that failed before it froze fails from there on."""
        parts: list[tuple[Mixture, Indices]] = [(self.shifting, np.flatnonzero(wanted & ~frozen))]
        if self.frozen:
            origin = self.frozen.origin
            lost = wanted & frozen & ~origin.solved
            found.put(lost, origin.take(lost))
            parts.append((self.frozen, np.flatnonzero(wanted & frozen & origin.solved)))
        return [(mixture, rows) for mixture, rows in parts if len(rows)]

    def _freeze(self, state: FlowState) -> None:
        self.frozen = FrozenMixture(
            self.shifting.records, state, self.shifting.problem.definition.extrapolate
        )

    def _speed(self, state: FlowState, rows: Indices | slice = slice(None)) -> Floats:
        return np.asarray(np.sqrt(2 * np.maximum(self.stagnation.h[rows] - state.h, 1e-20)))

    def _station(self, name: str, state: FlowState) -> Station:
        speed = self._speed(state)
        return Station(name, state, speed, self.flux * state.v / speed)


def _ideal_log_pressure(ratio: Floats, gamma: Floats, supersonic: bool) -> Floats:
    """Return ln(P/P_throat) at an area ratio, for a gas of constant γ."""
    gamma = np.maximum(gamma, 1.05)
    half, power = (gamma - 1) / 2, (gamma + 1) / (2 * (gamma - 1))
    log_mach = np.sqrt(np.log(ratio)) * (1 if supersonic else -1) - (0 if supersonic else np.log(ratio))
    for _ in range(8):
        square = np.exp(2 * log_mach)
        miss = power * np.log((1 + half * square) / (1 + half)) - log_mach - np.log(ratio)
        log_mach -= (miss * (1 + half * square) / (square - 1)).clip(-1, 1)
    return np.asarray(-gamma / (gamma - 1) * np.log((1 + half * np.exp(2 * log_mach)) / (1 + half)))
