"""Plane shocks and Chapman-Jouguet detonations (NASA RP-1311, chapters 7 and 8).

Across a wave, in its own frame, ρu, P + ρu² and h + u²/2 are conserved. An array has a value for each case.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Floats, Indices
from thermoterm.engine.equilibrium.flow import FlowState, FrozenMixture, Mixture, ShiftingMixture, not_found
from thermoterm.engine.units.notes import Note

MOST_STEPS = 60
NEWTON_STEPS = 16  # towards a detonation, before bisection takes over
TOLERANCE = 1e-7
LEAST_EXPANSION = 1.01  # of a flame's volume over its feed's; a mixture that gives less cannot detonate
_SUBSONIC = (
    "A speed of {:.5g} m/s (Mach {:.3g}) is not supersonic, so there is no shock: "
    "sound travels at {:.5g} m/s in this gas."
)

# For some rows at a ratio of volumes r: the P and h behind the wave, and their derivatives by r.
_Jump = Callable[[Indices, Floats], tuple[Floats, Floats, Floats, Floats]]


@dataclass
class Wave:
    ahead: FlowState
    behind: FlowState
    inflow: Floats  # the speed of the gas that enters, relative to the wave

    @property
    def outflow(self) -> Floats:
        """The speed of the gas that leaves, relative to the wave. Of a reflected shock, its own speed."""
        return self.inflow * self.behind.v / self.ahead.v

    @property
    def mach(self) -> Floats:
        return self.inflow / self.ahead.sound_speed


def incident_shock(feed: FrozenMixture, products: ShiftingMixture | None, speed: Floats) -> Wave:
    """Send a shock into the feed at rest. Without `products`, the gas stays frozen."""
    ahead = feed.origin

    def jump(rows: Indices, r: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        square, v = speed[rows] ** 2, ahead.v[rows]
        return (
            ahead.P[rows] + square * (1 - r) / v,
            ahead.h[rows] + square * (1 - r * r) / 2,
            -square / v,
            -square * r,
        )

    with np.errstate(all="ignore"):
        mach, gamma = speed / ahead.sound_speed, ahead.gamma_s
        behind = _same_failures(ahead, products or feed)
        subsonic, sound_speed = np.flatnonzero(mach <= 1), ahead.sound_speed
        behind.fail(subsonic, "")
        for row in subsonic.tolist():
            behind.reason[row] = Note(_SUBSONIC, speed[row], mach[row], sound_speed[row])
        guess = 0.97 * (gamma - 1 + 2 / mach**2) / (gamma + 1)
        _solve_jump(products or feed, ahead, behind, np.flatnonzero(mach > 1), guess, jump)
    return Wave(ahead, behind, speed)


def reflected_shock(incident: Wave, mixture: Mixture) -> Wave:
    """Reflect a shock from a wall, which brings the gas behind it to rest."""
    ahead, flow = incident.behind, incident.inflow - incident.outflow

    def jump(rows: Indices, r: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        rise, v = flow[rows] ** 2 / (1 - r), ahead.v[rows]
        return (
            ahead.P[rows] + rise / v,
            ahead.h[rows] + rise * (1 + r) / 2,
            rise / (v * (1 - r)),
            rise / (1 - r),
        )

    with np.errstate(all="ignore"):
        behind = _same_failures(ahead, mixture)
        # A gas of constant γ, whose reflected shock has this Mach number.
        term = (ahead.gamma_s + 1) * flow / (4 * ahead.sound_speed)
        guess = 1 - flow / (ahead.sound_speed * (term + np.sqrt(1 + term**2)))
        _solve_jump(mixture, ahead, behind, np.flatnonzero(ahead.solved), guess.clip(0.05), jump)
        return Wave(ahead, behind, flow / (1 - behind.v / ahead.v))


def detonation(feed: FrozenMixture, products: ShiftingMixture) -> Wave:
    """Find the wave whose products leave it at their own speed of sound."""
    ahead, behind = feed.origin, _same_failures(feed.origin, products)
    rows = np.flatnonzero(ahead.solved)
    with np.errstate(all="ignore"):
        flame = products.state(rows, ahead.P[rows], "H", ahead.h[rows])
        behind.put(rows, flame)
        expansion = flame.v / ahead.v[rows]
        behind.fail(rows[expansion < LEAST_EXPANSION], "This mixture cannot detonate: it releases no heat.")
        going = expansion >= LEAST_EXPANSION
        rows, rise = rows[going], (flame.gamma_s * (expansion - 1))[going]
        tried, P = rows, ahead.P[rows] * (1 + rise + np.sqrt(rise * (rise + 1)))
        h = ahead.h[rows] + 0.8 * (P - ahead.P[rows]) * ahead.v[rows]
        for _ in range(NEWTON_STEPS):
            if not len(rows):
                break
            state = products.state(rows, P, "H", h)
            behind.put(rows, state)
            dP, dh = _towards_sonic(ahead.take(rows), state)
            going = np.maximum(np.abs(dP), np.abs(dh) / state.v) > TOLERANCE * P
            share = np.minimum(0.5 * (P - ahead.P[rows]) / np.abs(dP), 1.0)
            rows, P, h = rows[going], (P + share * dP)[going], (h + share * dh)[going]
        if len(rows):
            behind.put(rows, _sonic_by_bisection(products, rows, ahead.take(rows), P, h))
        behind.put(tried, products.checked(tried, behind.take(tried)))
        return Wave(ahead, behind, ahead.v * np.sqrt((behind.P - ahead.P) / (ahead.v - behind.v)))


def _sonic_by_bisection(
    products: ShiftingMixture, rows: Indices, ahead: FlowState, P: Floats, h: Floats
) -> FlowState:
    """Find the slowest wave along the Hugoniot, near P. Where γs jumps, none is exactly sonic."""
    low, high = lowest, highest = (P + ahead.P) / 2, 2 * P
    while True:
        P = np.sqrt(low * high)
        for _ in range(MOST_STEPS):
            state = products.state(rows, P, "H", h)
            miss = np.nan_to_num(ahead.h + (P - ahead.P) * (ahead.v + state.v) / 2 - h)
            h = h + miss
            if not (unsettled := np.abs(miss) > 10 * TOLERANCE * P * state.v).any():
                break
        if (high / low).max() < 1 + 100 * TOLERANCE:
            break
        subsonic = state.v * (P - ahead.P) < state.gamma_s * P * (ahead.v - state.v)
        low, high = np.where(subsonic, low, P), np.where(subsonic, P, high)
    lost = state.solved & (unsettled | (low == lowest) | (high == highest))
    state.fail(lost, not_found("The Chapman-Jouguet state was not found."))
    return state


def _towards_sonic(ahead: FlowState, state: FlowState) -> tuple[Floats, Floats]:
    """Return Newton's step in P and h to where the Hugoniot has v/v1 = γP/((γ + 1) P − P1), with γ held."""
    by_P, by_h = _volume_slopes(state)
    P, v, gamma, rise = state.P, state.v, state.gamma_s, state.P - ahead.P
    sonic = v - ahead.v * gamma * P / (gamma * P + rise)
    hugoniot = state.h - ahead.h - rise * (ahead.v + v) / 2
    a, b = by_P + ahead.v * gamma * ahead.P / (gamma * P + rise) ** 2, by_h
    c, d = -(ahead.v + v + rise * by_P) / 2, 1 - rise * by_h / 2
    return (b * hugoniot - d * sonic) / (a * d - b * c), (c * sonic - a * hugoniot) / (a * d - b * c)


def _volume_slopes(state: FlowState) -> tuple[Floats, Floats]:
    """Return dv/dP at constant h, and dv/dh at constant P. On a plateau the second is only roughly known."""
    by_h = np.where(np.isfinite(state.cp), state.V_T * state.v / (state.cp * state.T), 0.0)
    return -state.v / (state.gamma_s * state.P) - by_h * state.v, by_h


def _same_failures(ahead: FlowState, mixture: Mixture) -> FlowState:
    behind = FlowState.unsolved(len(ahead.T), len(mixture.records))
    behind.reason[:] = ahead.reason
    return behind


def _solve_jump(
    mixture: Mixture, ahead: FlowState, behind: FlowState, tried: Indices, guess: Floats, jump: _Jump
) -> None:
    """Find the smallest ratio of volumes r at which the mixture has that volume, by Newton's method."""
    rows, r = tried, guess[tried]
    for _ in range(MOST_STEPS):
        if not len(rows):
            break
        P, h, dP, dh = jump(rows, r)
        state = mixture.state(rows, P, "H", h)
        behind.put(rows, state)
        by_P, by_h = _volume_slopes(state)
        miss, slope = state.v / ahead.v[rows] - r, (by_P * dP + by_h * dh) / ahead.v[rows] - 1
        # The miss is convex in r, so if it is still positive where it has begun to rise, it has no root.
        no_root = (slope >= 0) & (miss > 0)
        behind.fail(
            rows[no_root],
            "This shock is slower than a detonation of the feed, or barely supersonic, so no equilibrium "
            "is found behind it. Keep the gas frozen, or raise the speed.",
        )
        step = np.where(slope < 0, -miss / slope, -0.1 * r)
        going = (np.abs(step) > TOLERANCE * (1 - r)) & state.solved & ~no_root
        rows, r = rows[going], (r + step.clip(-r / 2, (1 - r) / 2))[going]
    behind.fail(rows, not_found("The state behind the shock was not found."))
    behind.put(tried, mixture.checked(tried, behind.take(tried)))
