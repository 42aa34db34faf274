"""A search over T or P for a held H, S, U or V, with each trial a certified TP problem. It needs no guess.

The search is in x = ln T, or x = −ln P for a volume. The held quantity rises steadily with x, but
jumps at a transition. A target inside a jump is met by blending the two sides.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.equilibrium.held.goal import TOLERANCE, Goal, temperature_limits
from thermoterm.engine.equilibrium.point_states import SET_AMOUNT, PointStates, Status, states_at
from thermoterm.engine.equilibrium.solver.stages import StoppingRule
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.equilibrium.totals import totals

MOST_TRIALS = 150
NARROW = 2e-10  # a bracket this narrow, in ln T or ln P, is a jump
SAME_G = 0.02  # in RT per mole; if G steps by more at a jump, data end there and it is no transition
PRESSURES = (1e-60, 1e14)  # Pa


@dataclass
class _Trial(PointStates):
    """The equilibrium at one x, and what the search needs to know of it."""

    x: Floats  # ln T, or −ln P
    excess: Floats  # the held quantity less its target
    slope: Floats  # a low estimate of d excess/dx
    # Two sides of a transition are equally stable where e^x = Δ numerator / Δ denominator.
    numerator: Floats
    denominator: Floats


@dataclass
class _Bracket(Rows):
    """What is known of where each target lies."""

    low: Floats  # x of the trial below the target, or −inf
    high: Floats  # x of the trial above the target, or inf
    floor: Floats  # the lowest x that may be tried
    ceiling: Floats
    last_x: Floats  # of the trial before this one, for the secant
    last_excess: Floats
    stalls: Indices  # how many trials have failed to halve the excess


Attempt = Callable[[Indices, Floats], _Trial]  # solves some rows, each at its own x


def solve_by_search(system: System, hold: str, goal: Goal, stopping: StoppingRule) -> PointStates:
    """Solve any held pair, from the first guesses of the goal."""
    b, V = goal.b, goal.V
    if hold == "TP":
        return states_at(system, b, goal.T, goal.P, stopping)
    if hold == "TV":
        return _at_volume(system, b, goal.T, goal.P, V, stopping)
    pressure_over_T = goal.P / goal.T  # at constant volume, the first guess of P follows T as in an ideal gas

    def attempt(rows: Indices, x: Floats) -> _Trial:
        T: Floats = np.exp(x).round(11)  # so that a limit of the data is met exactly
        if hold[1] == "V":
            states = _at_volume(system, b[rows], T, pressure_over_T[rows] * T, V[rows], stopping)
            pressure_over_T[rows[states.solved]] = (states.P / T)[states.solved]
        else:
            states = states_at(system, b[rows], T, goal.P[rows], stopping)
        return _over_T(system, hold, states, x, goal.target[rows])

    lowest, highest = np.log(temperature_limits(system, b))
    ends = np.log(system.functions.ends)
    probes = np.sort(np.concatenate([ends - NARROW / 4, ends + NARROW / 4]))
    # Many records start at room temperature, so a search that began below it could be misled.
    return _search(attempt, np.log(np.maximum(goal.T, T_REF)).clip(lowest, highest), lowest, highest, probes)


def excess_at(system: System, hold: str, goal: Goal, T: Floats, stopping: StoppingRule) -> Floats:
    """Return by how much H or S exceeds its target, at T and the goal's P."""
    return _over_T(
        system, hold, states_at(system, goal.b, T, goal.P, stopping), np.log(T), goal.target
    ).excess


def blend_sides(
    system: System, hold: str, goal: Goal, colder: PointStates, hotter: PointStates
) -> tuple[PointStates, Flags]:
    """Blend the states on the two sides of a transition, and flag the targets that lie on its plateau.

    Any other point is given the T of the side that is nearer to its target.
    """
    below, above = (_over_T(system, hold, side, np.log(side.T), goal.target) for side in (colder, hotter))
    blend = _blend(below, above)
    between = (below.excess < 0) & (above.excess > 0) & blend.solved
    blend.T[~between] = np.where(below.excess > 0, colder.T, hotter.T)[~between]
    return _states_of(blend), between


def _over_T(system: System, hold: str, states: PointStates, x: Floats, target: Floats) -> _Trial:
    sums = totals(system, states)
    energy = sums.U if hold[1] == "V" else sums.H
    slope = np.maximum(sums.frozen_Cp - (sums.H - energy) / states.T, 0.1 * R * states.moles.sum(axis=1))
    held, slope = (sums.S, slope) if hold[0] == "S" else (energy, slope * states.T)
    return _Trial(
        **vars(states), x=x, excess=held - target, slope=slope, numerator=energy, denominator=sums.S
    )


def _states_of(trial: _Trial) -> PointStates:
    return PointStates(**{name: getattr(trial, name) for name in PointStates.__dataclass_fields__})


def _at_volume(
    system: System, b: Floats, T: Floats, P: Floats, V: Floats, stopping: StoppingRule
) -> PointStates:
    """Find the pressure at which each point has the volume V. `P` is the first guess."""

    def attempt(rows: Indices, x: Floats) -> _Trial:
        states = states_at(system, b[rows], T[rows], np.exp(-x), stopping)
        sums = totals(system, states)
        helmholtz = sums.U - states.T * sums.S
        slope = np.sqrt(V[rows] * np.maximum(sums.V, 1e-4 * V[rows]))
        excess = sums.V - V[rows]
        return _Trial(
            **vars(states), x=x, excess=excess, slope=slope, numerator=-sums.V, denominator=helmholtz
        )

    lowest, highest = (np.full(len(T), -np.log(limit)) for limit in reversed(PRESSURES))
    states = _search(attempt, (-np.log(P)).clip(lowest, highest), lowest, highest, np.empty(0))
    states.status[np.isin(states.status, (Status.BELOW_RANGE, Status.ABOVE_RANGE))] = Status.NO_PRESSURE
    return states


def _search(attempt: Attempt, x: Floats, floor: Floats, ceiling: Floats, probes: Floats) -> PointStates:
    """Find the x at which the excess is zero. `probes` lie on both sides of each end of the data."""
    n = len(x)
    rows = np.arange(n)
    trial = attempt(rows, x)
    # For each point: its latest trial, and the nearest ones below and above its target.
    best, below, above = trial.take(rows), trial.take(rows), trial.take(rows)
    unknown, infinite = np.full(n, np.nan), np.full(n, np.inf)
    stalls = np.zeros(n, np.intp)
    bracket = _Bracket(-infinite, infinite, floor.copy(), ceiling.copy(), unknown, unknown, stalls)
    for _ in range(MOST_TRIALS):
        best.put(rows, trial)
        under, over = trial.excess < 0, trial.excess > 0
        below.put(rows[under], trial.take(under))
        above.put(rows[over], trial.take(over))
        bracket.low[under], bracket.high[over] = trial.x[under], trial.x[over]
        met = np.abs(trial.excess) <= TOLERANCE * trial.slope
        jump = ~met & (bracket.high - bracket.low < NARROW)
        if jump.any():
            best.put(rows[jump], _blend(below.take(rows[jump]), above.take(rows[jump])))
        going = ~met & ~jump & ~_give_up(bracket, trial, best, rows)
        if not going.any():
            break
        rows, bracket, trial = rows[going], bracket.take(going), trial.take(going)
        with np.errstate(all="ignore"):
            x = _next_x(bracket, trial, below.take(rows), above.take(rows), probes)
        trial = attempt(rows, x)
    else:
        best.status[rows] = Status.NOT_CONVERGED
    best.clear_unsolved()
    return _states_of(best)


def _give_up(bracket: _Bracket, trial: _Trial, best: _Trial, rows: Indices) -> Flags:
    """Flag the points whose target cannot be reached, and record in `best` on which side it lies.

    A trial that could not be solved becomes the floor or the ceiling of the search.
    """
    rising, falling = np.isfinite(bracket.low), np.isfinite(bracket.high)
    failed = ~trial.solved
    bracket.ceiling[failed & rising] = trial.x[failed & rising]
    bracket.floor[failed & falling] = trial.x[failed & falling]
    at_top = ~falling & (bracket.low >= bracket.ceiling - NARROW)
    at_bottom = ~rising & (bracket.high <= bracket.floor + NARROW)
    missed = ~(np.abs(trial.excess) <= TOLERANCE * trial.slope) & (trial.status != Status.NO_PRESSURE)
    for lost, status in ((at_top & missed, Status.ABOVE_RANGE), (at_bottom & missed, Status.BELOW_RANGE)):
        best.status[rows[lost]], best.detail[rows[lost]] = status, trial.T[lost]
    return np.asarray(at_top | at_bottom | (failed & (rising == falling)))


def _next_x(bracket: _Bracket, trial: _Trial, below: _Trial, above: _Trial, probes: Floats) -> Floats:
    """Choose the next trial: a secant step while that makes progress, and otherwise a safer one."""
    low, high = bracket.low, bracket.high
    secant = (trial.excess - bracket.last_excess) / (trial.x - bracket.last_x)
    improving = ~(np.abs(trial.excess) > 0.5 * np.abs(bracket.last_excess))
    bracket.stalls += ~improving
    bracket.last_x, bracket.last_excess = trial.x, trial.excess
    step = -trial.excess / np.where(secant > 0, secant, trial.slope)
    is_over_T = len(probes) > 0
    longest = np.exp2(bracket.stalls) * (1 if is_over_T else 3)
    x = trial.x + step.clip(-longest, longest)
    # Until the target is bracketed, step outwards; after a failed trial, go half-way back.
    half_way_back = (trial.x + np.where(np.isfinite(low), low, high)) / 2
    outward = np.where(trial.solved, x.clip(bracket.floor, bracket.ceiling), half_way_back)
    inward = np.where(improving & _inside(bracket, x), x, _safe_x(bracket, below, above, probes))
    return np.where(np.isfinite(high - low), inward, outward)


def _safe_x(bracket: _Bracket, below: _Trial, above: _Trial, probes: Floats) -> Floats:
    """Look for a jump within the bracket: where its two sides have equal G, at an end of data, or mid-way."""
    low, high = bracket.low, bracket.high
    crossing = np.log((above.numerator - below.numerator) / (above.denominator - below.denominator))
    near = _inside(bracket, crossing + NARROW) | _inside(bracket, crossing - NARROW)
    x: Floats = np.where(near & (bracket.stalls % 4 != 0), crossing, (low + high) / 2)  # every fourth bisects
    x = x.clip(low + NARROW / 4, high - NARROW / 4)
    if len(probes):
        first, last = np.searchsorted(probes, low, "right"), np.searchsorted(probes, high, "left")
        middle_probe = probes[((first + last) // 2).clip(max=len(probes) - 1)]
        x = np.where((last > first) & (bracket.stalls > 2), middle_probe, x)
    return x


def _inside(bracket: _Bracket, x: Floats) -> Flags:
    return (x > bracket.low) & (x < bracket.high)


def _blend(below: _Trial, above: _Trial) -> _Trial:
    """Return the blend of the two sides of a jump that meets the target."""
    share = below.excess / (below.excess - above.excess)
    blend = above.take(np.arange(len(share)))
    blend.moles = below.moles + share[:, None] * (above.moles - below.moles)
    if half := blend.sets.shape[1] // 2:
        blend.sets[:, half:] = below.sets[:, :half]
        blend.sets[:, :, SET_AMOUNT] *= np.repeat(np.column_stack([share, 1 - share]), half, axis=1)
    over_T = above.T != below.T
    blend.T[over_T] = ((above.T + below.T) / 2).round(9)[over_T]  # an end of the data, exactly
    blend.residuals = np.maximum(below.residuals, above.residuals)
    moved = np.abs(above.moles - below.moles).sum(axis=1) / 2
    stepped = above.excess - below.excess > 1e-4 * above.slope
    blend.status[stepped] = Status.PLATEAU
    # Where data merely stop, G steps too, and no real state lies between the sides.
    step = (above.numerator - below.numerator) - above.T * (above.denominator - below.denominator)
    allowed = SAME_G * R * above.T * (moved + 1e-3 * blend.moles.sum(axis=1))
    gap = stepped & over_T & (np.abs(step) > allowed)
    blend.status[gap], blend.detail[gap] = Status.DATA_GAP, blend.T[gap]
    return blend
