"""`equilibrate`: the Python entry to the equilibrium engine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from thermoterm.engine import limits
from thermoterm.engine.arrays import Floats
from thermoterm.engine.constants import BAR, T_REF
from thermoterm.engine.equilibrium.definition import Definition, Reactant
from thermoterm.engine.equilibrium.feed import Ingredient
from thermoterm.engine.equilibrium.problem import Conditions, Problem, prepare
from thermoterm.engine.equilibrium.result import Equilibrium, refuse_if_impossible
from thermoterm.engine.equilibrium.species import solutions_from
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.store.store import Sources, open_store
from thermoterm.engine.units.ranges import AMOUNT, parse_range

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["Equilibrium", "equilibrate"]


def equilibrate(
    feed: Mapping[str, ArrayLike] | None = None,
    T: ArrayLike | None = None,
    P: ArrayLike = BAR,
    *,
    elements: Mapping[str, ArrayLike] | None = None,
    hold: str = "TP",
    sources: Sources = None,
    only: Iterable[str] | None = None,
    omit: Iterable[str] | None = None,
    ions: bool = False,
    extrapolate: bool = False,
    H: ArrayLike | None = None,
    S: ArrayLike | None = None,
    U: ArrayLike | None = None,
    V: ArrayLike | None = None,
    feed_T: ArrayLike | Mapping[str, ArrayLike] | None = None,
    feed_P: ArrayLike | None = None,
    reactants: Mapping[str, Sequence[Any]] | None = None,
    solutions: Mapping[str, Any] | None = None,
    reactions: Iterable[str] | None = None,
    method: str = "default",
    tolerance: float | None = None,
    max_iterations: int | None = None,
    progress: Progress = no_progress,
) -> Equilibrium:
    """Return the equilibrium of an ideal gas, pure condensed phases and any solutions.

    Amounts (mol, or text such as "16 g"), T (K), P (Pa) and the targets H, U (J), S (J/K) and V (m³)
    broadcast to n points. Where `hold` leaves T or P free, the value given is the feed's, and a
    target that is not given is the feed's too. docs/equilibrium.md describes each argument.

    >>> flame = equilibrate({"CH4": 1, "O2": 2, "N2": 7.52}, T=298.15, P=101325, hold="HP")
    >>> round(float(flame.T[0]))
    2224
    """
    feed, elements, hold = _mapping(feed, "feed"), _mapping(elements, "elements"), str(hold).upper()
    if T is None and hold[:1] == "T":
        raise InputError("Give the temperature T, in K.")
    definition = Definition(
        feed=tuple(feed),
        elements=tuple(elements),
        reactants=tuple(_reactant(*item) for item in _mapping(reactants, "reactants").items()),
        hold=hold,
        only=_names(only, "only"),
        omit=_names(omit, "omit") or (),
        ions=bool(ions),
        solutions=solutions_from(_mapping(solutions, "solutions")),
        reactions=_names(reactions, "reactions"),
        extrapolate=bool(extrapolate),
        method=str(method).lower(),
        tolerance=None if tolerance is None else float(_numbers(tolerance, "tolerance").flat[0]),
        max_iterations=None if max_iterations is None else int(_numbers(max_iterations, "limit").flat[0]),
    )
    problem = prepare(open_store(sources), definition)
    amounts = list(map(_amount, problem.ingredients, [*feed.values(), *elements.values()]))
    targets = {"H": H, "S": S, "U": U, "V": V}
    conditions = broadcast(problem, amounts, T_REF if T is None else T, P, targets, feed_T, feed_P)
    return refuse_if_impossible(problem.solve(conditions, progress))


def broadcast(
    problem: Problem,
    amounts: Sequence[ArrayLike],
    T: ArrayLike,
    P: ArrayLike,
    targets: Mapping[str, ArrayLike | None] | None = None,
    feed_T: ArrayLike | Mapping[str, ArrayLike] | None = None,
    feed_P: ArrayLike | None = None,
) -> Conditions:
    """Check numbers or arrays, with an amount in mol for each ingredient, and flatten them to points."""
    names, hold = [ingredient.name for ingredient in problem.ingredients], problem.definition.hold
    given = {key: value for key, value in (targets or {}).items() if value is not None}
    for key in given:
        problem.definition.require_held(key)
    own_T = feed_T if isinstance(feed_T, Mapping) else dict.fromkeys(names, feed_T)
    if stray := [name for name in own_T if name not in names]:
        raise InputError(
            f"{quoted(stray[0])} has a temperature but is not in the feed.{did_you_mean(stray[0], names)}"
        )
    unset = np.array(np.nan)
    arrays = [
        _numbers(T, "temperature", 0, limits.TEMPERATURE),
        _numbers(P, "pressure", 0),
        unset if feed_P is None else _numbers(feed_P, "pressure of the feed", 0),
        _numbers(given[hold[0]], hold[0]) if hold[0] in given else unset,
        _numbers(given["V"], "volume", 0) if "V" in given else unset,
        *(_numbers(a, f"amount of {name}", 0, closed=True) for name, a in zip(names, amounts, strict=True)),
        *(
            unset
            if (own := own_T.get(name)) is None
            else _numbers(own, f"T of {name}", 0, limits.TEMPERATURE)
            for name in names
        ),
    ]
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = ", ".join(dict.fromkeys(str(array.shape) for array in arrays if array.ndim))
        raise InputError(
            f"The amounts, T and P must broadcast together; their shapes are {shapes}."
        ) from None
    n = int(np.prod(shape, dtype=float))
    problem.require_room(n)
    flat = np.empty((len(arrays), *shape))
    for index, array in enumerate(arrays):
        flat[index] = array
    flat = flat.reshape(len(arrays), n)
    fed = 5 + len(names)
    return Conditions(flat[5:fed].T, flat[0], flat[1], flat[fed:].T, flat[2], flat[3], flat[4])


def _numbers(
    value: Any, what: str, lowest: float = -1e100, highest: float = 1e100, closed: bool = False
) -> Floats:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"The {what} must be a number or an array of numbers; got {quoted(value)}."
        ) from None
    good = (array >= lowest if closed else array > lowest) & (array <= highest)
    if not good.all():
        bound = f"{'at least' if closed else 'above'} {lowest:g} and at most {highest:g}"
        raise InputError(f"The {what} must be {bound}; got {array[~good].flat[0]:g}.")
    return array


def _amount(ingredient: Ingredient, amount: ArrayLike) -> ArrayLike:
    if not isinstance(amount, str):
        return amount
    typed = parse_range(amount, AMOUNT)
    return np.asarray(np.array(typed.values) / (ingredient.formula.molar_mass if typed.unit == "kg" else 1.0))


def _mapping(value: Mapping[str, Any] | None, what: str) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"'{what}' must be a dict whose keys are names; got {quoted(value)}.")
    return {str(key): item for key, item in value.items()}


def _names(value: Iterable[str] | None, what: str) -> tuple[str, ...] | None:
    if value is None:
        return None
    names = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"'{what}' must be a list of text; got {quoted(value)}.")
    return names


def _reactant(name: str, given: Sequence[Any]) -> Reactant:
    match given:
        case (str(formula), H, *rest) if len(rest) < 2:
            T = _numbers(rest[0] if rest else T_REF, f"T of {name}", 0)
            return Reactant(
                name, formula, float(_numbers(H, f"enthalpy of {name}").flat[0]), float(T.flat[0])
            )
    raise InputError(
        f"Define {name} as (formula, enthalpy in J/mol), with its temperature third if not 298.15 K."
    )
