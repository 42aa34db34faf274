"""What may make a heat balance wrong, by the rules of `doubts`."""

from collections.abc import Iterator
from typing import NamedTuple

from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.doubts import feeds, liquids
from thermoterm.engine.doubts.records import Use, record_warnings, uses_of
from thermoterm.engine.processes.heat import AdiabaticState, HeatBalance, Stream

# With a smaller share as vapour, it is only noted: a heating value counts all the water as liquid.
_MUCH_VAPOUR, _LITTLE_VAPOUR = 0.5, 0.01


class Doubts(NamedTuple):
    warnings: list[str]
    notes: list[str]


class _Evaporation(NamedTuple):
    stream: Stream
    share: float  # of the stream
    heat: float  # J, that it adds to the heat required


def heat_doubts(balance: HeatBalance, adiabatic: AdiabaticState | None) -> Doubts:
    inputs, outputs = (
        [stream for stream in side if stream.moles] for side in (balance.inputs, balance.outputs)
    )
    uses = [_use(stream) for stream in (*inputs, *outputs)]
    if adiabatic:
        uses += uses_of((stream.material for stream in outputs), adiabatic.T, adiabatic.T)
    doubts = Doubts(feeds.free_atom_warnings(stream.material for stream in inputs), [])
    doubts.warnings.extend(record_warnings(uses))
    doubts.warnings.extend(liquids.mixing_warnings(list(map(_use, outputs))))
    doubts.warnings.extend(liquids.condensing_warnings([*_condensing(inputs), *_condensing(outputs)]))
    for stream in (*inputs, *outputs):
        if not stream.ingredient.assigned:
            is_usual = (
                stream.substance is stream.material.substance_at(T_REF)
                if stream.material.covers(T_REF)
                else False
            )
            messages = doubts.notes if is_usual else doubts.warnings
            messages.extend(feeds.transition_messages(stream.material, stream.T, stream.moles))
    _add_evaporation(doubts, balance, inputs, outputs)
    return doubts


def _use(stream: Stream) -> Use:
    return Use(stream.substance, stream.T, stream.T)


def _gas_with(stream: Stream, side: list[Stream]) -> float:
    """Return the moles of the gases that are at a stream's temperature, and so may be mixed with it."""
    return sum(other.moles for other in side if other.substance.is_gas and abs(other.T - stream.T) < 1e-6)


def _condensing(side: list[Stream]) -> Iterator[liquids.Supersaturated]:
    """Yield the gases that have no liquid record."""
    for stream in side:
        if liquids.may_lack_liquid(stream.material):
            pressure = BAR * stream.moles / _gas_with(stream, side)
            yield from liquids.gases_that_condense([_use(stream)], pressure)


def _evaporating(side: list[Stream], sign: int) -> Iterator[_Evaporation]:
    for stream in side:
        if not stream.ingredient.assigned:
            carrier = _gas_with(stream, side)
            moles, enthalpy = feeds.vapour_moles(stream.material, stream.T, stream.moles, carrier)
            if moles > _LITTLE_VAPOUR * stream.moles:
                yield _Evaporation(stream, moles / stream.moles, sign * enthalpy)


def _add_evaporation(
    doubts: Doubts, balance: HeatBalance, inputs: list[Stream], outputs: list[Stream]
) -> None:
    """Say where gases would carry off a stream that was taken as condensed.

    Inputs may come in separately, so they count only if they are the outputs too, and above their dew point.
    """
    found = list(_evaporating(outputs, 1))
    if [stream.ingredient.name for stream in inputs] == [stream.ingredient.name for stream in outputs]:
        found += [one for one in _evaporating(inputs, -1) if one.share >= 1]
    heats = balance.heat_required, balance.heat_required + sum(one.heat for one in found)
    for stream, share, _ in found:
        messages = doubts.warnings if share > _MUCH_VAPOUR else doubts.notes
        messages.append(feeds.evaporation_message(stream.material, stream.T, share, heats))
