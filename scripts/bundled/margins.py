"""A solid whose entropy is estimated must not displace measured phases by less than its own error."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from bundled.kinds import UPPER_LIMITS, kind_of
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import T_REF
from thermoterm.engine.thermo.substance import Substance

_HOT = 600.0  # K; where a solid is judged, unless its kind is easily decomposed
# By their rough enthalpies these would lie between the metal and its lowest compound in NASA's data, and
# so take over its Ellingham line.
_SUBVALENT = {"Ba2O(cr)", "Sr2O(cr)", "BaCl(cr)", "Cr3O4(cr)"}
_PYRRHOTITE = "Fe7S8(cr)"  # another composition of the phase that NASA has as FeS


def with_doubtful_named_only(records: Sequence[Substance], earlier: Sequence[Substance]) -> list[Substance]:
    """Let such a solid form unasked only if it is clearly stable, or is all that its two elements have."""
    taken = {(record.formula, record.phase) for record in earlier}
    own = [record for record in records if (record.formula, record.phase) not in taken]
    measured: dict[frozenset[str], list[Substance]] = defaultdict(list)
    for record in [*earlier, *own]:
        if _forms(record) and not _has_estimated_entropy(record):
            measured[frozenset(record.formula)].append(record)
    return [replace(one, named_only=True) if _is_doubtful(one, measured) else one for one in records]


def margin(record: Substance, rivals: Sequence[Substance], T: float) -> float:
    """Return by how much G is below that of the best mixture of pure rivals at 1 bar, in J/mol."""
    rivals = [rival for rival in rivals if rival.covers(T)]
    A = np.array([[rival.formula.get(symbol, 0.0) for rival in rivals] for symbol in record.formula])
    G = [rival.state(T).G / 1e3 for rival in rivals]
    best = linprog(G, A_eq=A, b_eq=list(record.formula.values()))
    return best.fun * 1e3 - record.state(T).G if best.success else np.inf


def _is_doubtful(record: Substance, measured: dict[frozenset[str], list[Substance]]) -> bool:
    if record.name in (*_SUBVALENT, _PYRRHOTITE):
        return True
    if record.phase != "solid" or not (_forms(record) and _has_estimated_entropy(record)):
        return False
    kind = kind_of(split_name(record.name).stem, record.formula, record.phase)
    if kind == "hydrate or ammine":
        return False  # most of its error is shared with the dry salt
    symbols = frozenset(record.formula)
    if len(symbols) <= 2 and all(rival.is_gas for rival in measured.get(symbols, [])):
        return False
    rivals = [rival for elements, own in measured.items() if elements <= symbols for rival in own]
    T = _HOT if UPPER_LIMITS[kind] > UPPER_LIMITS["easily decomposed"] else T_REF
    return margin(record, rivals, T) < record.error_in_G(T)


def _forms(record: Substance) -> bool:
    barred = record.reactant_only or record.named_only or record.formula.charge
    return bool(record.spans) and not barred


def _has_estimated_entropy(record: Substance) -> bool:
    return bool(record.uncertainty and "S" in record.uncertainty.quantities)
