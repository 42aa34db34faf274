"""Equilibrium at a given H, S, U or V: a search over T or P, with each trial a certified TP problem.

The held quantity rises steadily with T (or with 1/P) but jumps at a transition. A target inside a
jump is met by mixing the two sides.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from thermoterm.engine.arrays import Flags, Floats, Indices, Rows
from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.equilibrium.solver.stages import Limits
from thermoterm.engine.equilibrium.states import States, Status, solve_states
from thermoterm.engine.equilibrium.system import System
from thermoterm.engine.equilibrium.totals import totals

TRIALS = 150
MISS = 1e-9  # of the target, in units of what a change of 1 in ln T or ln P would give
NARROW = 2e-10  # a bracket this narrow, in ln T or ln P, is a jump
SAME_G = 0.02  # of RT a mole; fits that meet this closely meet at a true transition
PRESSURES = (1e-60, 1e14)  # Pa
EXTRAPOLATED_TEMPERATURES = (1.0, 1e5)  # K


@dataclass
class _Trial(States):
    x: Floats  # ln T, or −ln P
    miss: Floats  # the held quantity less its target
    slope: Floats  # a low estimate of d miss/dx
    # Two sides of a transition are equally stable where e^x = Δ numerator / Δ denominator.
    numerator: Floats
    denominator: Floats


@dataclass
class _Search(Rows):
    low: Floats  # x of the trial below the target, or −inf
    high: Floats
    floor: Floats  # the limits of x
    ceiling: Floats
    last_x: Floats
    last_miss: Floats
    stalls: Indices


Attempt = Callable[[Indices, Floats], _Trial]


def solve_held(
    system: System, hold: str, b: Floats, T: Floats, P: Floats, target: Floats, V: Floats, limits: Limits
) -> States:
    """Solve HP, SP, TV, UV or SV. Whichever of T and P is free serves as the first guess."""
    if hold == "TV":
        return _at_volume(system, b, T, P, V, limits)
    pressure_over_T = P / T

    def attempt(rows: Indices, x: Floats) -> _Trial:
        trial_T: Floats = np.exp(x).round(11)  # so that a limit of the data is met exactly
        if hold[1] == "V":
            states = _at_volume(system, b[rows], trial_T, pressure_over_T[rows] * trial_T, V[rows], limits)
            pressure_over_T[rows[states.solved]] = (states.P / trial_T)[states.solved]
        else:
            states = _at_pressure(system, b[rows], trial_T, P[rows], limits)
        sums = totals(system, states)
        energy = sums.U if hold[1] == "V" else sums.H
        slope = np.maximum(sums.frozen_Cp - (sums.H - energy) / trial_T, 0.1 * R * states.moles.sum(axis=1))
        held, slope = (sums.S, slope) if hold[0] == "S" else (energy, slope * trial_T)
        miss = held - target[rows]
        return _Trial(**vars(states), x=x, miss=miss, slope=slope, numerator=energy, denominator=sums.S)

    lowest, highest = np.log(_temperature_limits(system, b))
    ends = np.log(system.functions.ends)
    probes = np.sort(np.concatenate([ends - NARROW / 4, ends + NARROW / 4]))
    # Many records start at room temperature, so a search that began below it could be misled.
    return _search(attempt, np.log(np.maximum(T, T_REF)).clip(lowest, highest), lowest, highest, probes)


def _at_pressure(system: System, b: Floats, T: Floats, P: Floats, limits: Limits) -> States:
    states = States.blank(system, T, P)
    solve_states(system, b, states, limits)
    return states


def _at_volume(system: System, b: Floats, T: Floats, P: Floats, V: Floats, limits: Limits) -> States:
    def attempt(rows: Indices, x: Floats) -> _Trial:
        states = _at_pressure(system, b[rows], T[rows], np.exp(-x), limits)
        sums = totals(system, states)
        helmholtz = sums.U - states.T * sums.S
        slope = np.sqrt(V[rows] * np.maximum(sums.V, 1e-4 * V[rows]))
        miss = sums.V - V[rows]
        return _Trial(**vars(states), x=x, miss=miss, slope=slope, numerator=-sums.V, denominator=helmholtz)

    lowest, highest = (np.full(len(T), -np.log(limit)) for limit in reversed(PRESSURES))
    states = _search(attempt, (-np.log(P)).clip(lowest, highest), lowest, highest, np.empty(0))
    states.status[np.isin(states.status, (Status.BELOW_RANGE, Status.ABOVE_RANGE))] = Status.NO_PRESSURE
    return states


def _temperature_limits(system: System, b: Floats) -> Floats:
    """Return the range in which each element that is present has some species."""
    ends = np.array([(reach[0][0], reach[-1][1]) for reach in system.functions.reaches])
    holds = system.A[: len(system.elements)] > 0
    present = b[:, : len(system.elements)] > 0
    lowest = np.where(present, np.where(holds, ends[:, 0], np.inf).min(axis=1), 0.0).max(axis=1)
    highest = np.where(present, np.where(holds, ends[:, 1], 0.0).max(axis=1), np.inf).min(axis=1)
    return np.asarray(np.clip([lowest, highest], *EXTRAPOLATED_TEMPERATURES))


def _search(attempt: Attempt, x: Floats, floor: Floats, ceiling: Floats, probes: Floats) -> States:
    """Find the x at which the miss is zero. `probes` lie on both sides of each end of the data."""
    n = len(x)
    rows = np.arange(n)
    trial = attempt(rows, x)
    best, below, above = trial.take(rows), trial.take(rows), trial.take(rows)
    unknown, infinite = np.full(n, np.nan), np.full(n, np.inf)
    search = _Search(
        -infinite, infinite, floor.copy(), ceiling.copy(), unknown, unknown, np.zeros(n, np.intp)
    )
    for _ in range(TRIALS):
        best.put(rows, trial)
        under, over = trial.miss < 0, trial.miss > 0
        below.put(rows[under], trial.take(under))
        above.put(rows[over], trial.take(over))
        search.low[under], search.high[over] = trial.x[under], trial.x[over]
        met = np.abs(trial.miss) <= MISS * trial.slope
        jump = ~met & (search.high - search.low < NARROW)
        if jump.any():
            best.put(rows[jump], _mixed(below.take(rows[jump]), above.take(rows[jump])))
        going = ~met & ~jump & ~_out_of_reach(search, trial, best, rows)
        if not going.any():
            break
        rows, search, trial = rows[going], search.take(going), trial.take(going)
        with np.errstate(all="ignore"):
            x = _next(search, trial, below.take(rows), above.take(rows), probes)
        trial = attempt(rows, x)
    else:
        best.status[rows] = Status.NOT_CONVERGED
    best.clear_unsolved()
    return States(**{name: getattr(best, name) for name in States.__dataclass_fields__})


def _out_of_reach(search: _Search, trial: _Trial, best: _Trial, rows: Indices) -> Flags:
    """Mark the points whose target lies beyond the limits, which a trial that failed draws in."""
    rising, falling = np.isfinite(search.low), np.isfinite(search.high)
    failed = ~trial.solved
    search.ceiling[failed & rising] = trial.x[failed & rising]
    search.floor[failed & falling] = trial.x[failed & falling]
    at_top = ~falling & (search.low >= search.ceiling - NARROW)
    at_bottom = ~rising & (search.high <= search.floor + NARROW)
    missed = ~(np.abs(trial.miss) <= MISS * trial.slope) & (trial.status != Status.NO_PRESSURE)
    for lost, status in ((at_top & missed, Status.ABOVE_RANGE), (at_bottom & missed, Status.BELOW_RANGE)):
        best.status[rows[lost]], best.detail[rows[lost]] = status, trial.T[lost]
    return np.asarray(at_top | at_bottom | (failed & (rising == falling)))


def _next(search: _Search, trial: _Trial, below: _Trial, above: _Trial, probes: Floats) -> Floats:
    low, high = search.low, search.high
    secant = (trial.miss - search.last_miss) / (trial.x - search.last_x)
    improving = ~(np.abs(trial.miss) > 0.5 * np.abs(search.last_miss))
    search.stalls += ~improving
    search.last_x, search.last_miss = trial.x, trial.miss
    step = -trial.miss / np.where(secant > 0, secant, trial.slope)
    longest = np.exp2(search.stalls) if len(probes) else 3 * np.exp2(search.stalls)
    x = trial.x + step.clip(-longest, longest)
    retreat = (trial.x + np.where(np.isfinite(low), low, high)) / 2
    outward = np.where(trial.solved, x.clip(search.floor, search.ceiling), retreat)

    def inside(values: Floats) -> Flags:
        return (values > low) & (values < high)

    crossing = np.log((above.numerator - below.numerator) / (above.denominator - below.denominator))
    near = inside(crossing + NARROW) | inside(crossing - NARROW)
    careful = np.where(near & (search.stalls % 4 != 0), crossing, (low + high) / 2)
    careful = careful.clip(low + NARROW / 4, high - NARROW / 4)
    if len(probes):
        first, last = np.searchsorted(probes, low, "right"), np.searchsorted(probes, high, "left")
        probe = probes[((first + last) // 2).clip(max=len(probes) - 1)]
        careful = np.where((last > first) & (search.stalls > 2), probe, careful)
    return np.where(np.isfinite(high - low), np.where(improving & inside(x), x, careful), outward)


def _mixed(below: _Trial, above: _Trial) -> _Trial:
    """Return the blend of the two sides of a jump that meets the target."""
    share = below.miss / (below.miss - above.miss)
    mixed = above.take(np.arange(len(share)))
    mixed.moles = below.moles + share[:, None] * (above.moles - below.moles)
    over_T = above.T != below.T
    mixed.T[over_T] = ((above.T + below.T) / 2).round(9)[over_T]  # an end of the data, exactly
    mixed.residuals = np.maximum(below.residuals, above.residuals)
    moved = np.abs(above.moles - below.moles).sum(axis=1) / 2
    stepped = above.miss - below.miss > 1e-4 * above.slope
    mixed.status[stepped] = Status.PLATEAU
    # Where data merely stop, G steps too, and no real state lies between the sides.
    step = (above.numerator - below.numerator) - above.T * (above.denominator - below.denominator)
    allowed = SAME_G * R * above.T * (moved + 1e-3 * mixed.moles.sum(axis=1))
    gap = stepped & over_T & (np.abs(step) > allowed)
    mixed.status[gap], mixed.detail[gap] = Status.DATA_GAP, mixed.T[gap]
    return mixed
