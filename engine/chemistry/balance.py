"""Exact balancing, and the reason when there is no answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.equation import Term, format_equation, parse_equation, read_terms
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.chemistry.rational import (
    Vector,
    nonnegative_solution,
    null_space,
    row_reduce,
    smallest_integers,
)
from thermoterm.engine.errors import InputError


@dataclass(frozen=True)
class Balance:
    """One balanced `equation` with its `coefficients`, or, if there are several, the `independent` ones."""

    equation: str | None = None
    coefficients: list[int] | None = None
    independent: list[str] | None = None


def balance_formulas(equation: str, read: Callable[[str], Formula] = parse_formula) -> Balance:
    """Balance an equation with the smallest whole numbers. `read` gives the formula of each term."""
    terms = parse_equation(equation)
    balancer = Balancer(equation, terms, read_terms(equation, terms, read))
    solutions = balancer.solutions()
    if len(solutions) > 1:
        return Balance(independent=[balancer.write(solution) for solution in solutions])
    return Balance(balancer.write(solutions[0]), solutions[0])


class Balancer:
    """The conservation laws of one equation. Coefficients are positive on the side where they stand."""

    def __init__(self, text: str, terms: Sequence[Term], formulas: Sequence[Formula]) -> None:
        self.text, self.terms = text, terms
        self.laws = {
            symbol: [formula.exact(symbol) * t.side for formula, t in zip(formulas, terms, strict=True)]
            for symbol in dict.fromkeys(symbol for formula in formulas for symbol in formula)
        }
        self.matrix = list(self.laws.values())

    def write(self, coefficients: Sequence[Fraction | int]) -> str:
        pairs = zip(self.terms, coefficients, strict=True)
        return format_equation((term.name, Fraction(x) * term.side) for term, x in pairs)

    def solutions(self) -> list[list[int]]:
        """Return the independent reactions, as far as possible with every species on its own side."""
        basis = null_space(self.matrix, len(self.terms))
        if not basis:
            raise self._one_sided_error() or self._conservation_error()
        if len(basis) == 1:
            return [self._only_solution(smallest_integers(basis[0]))]
        candidates = self._one_way_reactions() + basis
        _, independent = row_reduce(list(zip(*candidates, strict=True)))
        return [smallest_integers(candidates[i]) for i in independent]

    def keeping_typed(self) -> tuple[Vector, str]:
        """Return coefficients that balance, keeping the typed ones if possible, and a note for the user."""
        if typed := self.as_typed():
            return typed, ""
        given = {i: term.coefficient for i, term in enumerate(self.terms) if term.coefficient is not None}
        if completed := self.holding(given):
            return completed, "The missing coefficients were computed."
        solutions = self.solutions()
        if len(solutions) > 1:
            listed = "; ".join(map(self.write, solutions))
            raise InputError(
                f"This equation mixes {len(solutions)} independent reactions ({listed}). "
                "Give coefficients that balance, or take one of them."
            )
        if any(term.coefficient is not None for term in self.terms):
            note = "The typed coefficients do not balance, so they were computed."
        else:
            note = "The coefficients were computed to balance the equation."
        return [Fraction(x) for x in solutions[0]], note

    def _balances(self, coefficients: Vector) -> bool:
        return not any(sum(a * x for a, x in zip(law, coefficients, strict=True)) for law in self.matrix)

    def as_typed(self) -> Vector | None:
        """Return the typed coefficients, with 1 where there is none, if they balance."""
        typed = [Fraction(1) if term.coefficient is None else term.coefficient for term in self.terms]
        return typed if all(typed) and self._balances(typed) else None

    def holding(self, given: Mapping[int, Fraction]) -> Vector | None:
        """Fill in the other coefficients, if those `given` for some terms settle them."""
        width = len(self.terms)
        rows = [[*law, Fraction(0)] for law in self.matrix]
        for i, coefficient in given.items():
            rows.append([*(Fraction(i == j) for j in range(width)), coefficient])
        reduced, pivots = row_reduce(rows)
        values = [row[-1] for row in reduced]
        return values if pivots == list(range(width)) and min(values) > 0 else None

    def _only_solution(self, vector: list[int]) -> list[int]:
        """Return the one solution with positive coefficients, or say which species prevents that."""
        vector = _mostly_positive(vector)
        if 0 in vector:
            idle = [term for term, x in zip(self.terms, vector, strict=True) if not x]
            raise (
                self._one_sided_error()
                or self._charge_error(idle)
                or self._error_about(idle, "would need a coefficient of zero; leave it out.")
            )
        if wrong := [term for term, x in zip(self.terms, vector, strict=True) if x < 0]:
            raise self._error_about(wrong, f"is on the wrong side. It balances as {self.write(vector)}")
        return vector

    def _one_way_reactions(self) -> list[Vector]:
        """Return, for each species, a simplest reaction that includes it and has no negative coefficient."""
        reactions, stuck = [], []
        for i, term in enumerate(self.terms):
            pinned = [Fraction(i == j) for j in range(len(self.terms))]
            target = [Fraction(0)] * len(self.matrix) + [Fraction(1)]
            reaction = nonnegative_solution([*self.matrix, pinned], target)
            if reaction is None:
                stuck.append(term)
            else:
                reactions.append(reaction)
        if stuck:
            raise (
                self._one_sided_error()
                or self._charge_error(stuck)
                or self._error_about(stuck, "is on the wrong side, or takes no part.")
            )
        return reactions

    def _charge_error(self, idle: list[Term]) -> InputError | None:
        """Return the error for terms that could take part, were it not for the charge."""
        if ELECTRON not in self.laws:
            return None
        atoms = [law for symbol, law in self.laws.items() if symbol != ELECTRON]
        pinned = [Fraction(term == idle[0]) for term in self.terms]
        if nonnegative_solution([*atoms, pinned], [Fraction(0)] * len(atoms) + [Fraction(1)]) is None:
            return None
        names = ", ".join(term.name for term in idle)
        message = (
            f"The charge cannot balance with {names} in the equation. Check the charges, or leave it out."
        )
        return InputError(message, self.text, idle[0].position)

    def _error_about(self, terms: list[Term], complaint: str) -> InputError:
        names = ", ".join(term.name for term in terms)
        subject = names if len(terms) == 1 else f"Each of {names}"
        return InputError(f"{subject} {complaint}", self.text, terms[0].position)

    def _one_sided_error(self) -> InputError | None:
        """Return the error for an element that appears on one side only, if there is one."""
        for symbol, law in self.laws.items():
            if symbol != ELECTRON and (min(law) >= 0 or max(law) <= 0):
                term = next(term for term, count in zip(self.terms, law, strict=True) if count)
                advice = f"(in {term.name}). Add a substance with {symbol} to the other side."
                return InputError(f"{symbol} appears on one side only {advice}", self.text, term.position)
        return None

    def _conservation_error(self) -> InputError:
        """Return the error that names a smallest set of elements that cannot all be conserved."""
        atoms = [symbol for symbol in self.laws if symbol != ELECTRON]
        if self._solvable(atoms):
            return InputError("The atoms balance, but the charge cannot. Check the charges, or add e-.")
        for symbol in list(atoms):
            if not self._solvable([other for other in atoms if other != symbol]):
                atoms.remove(symbol)
        listed = f"{'both ' if len(atoms) == 2 else ''}{', '.join(atoms[:-1])} and {atoms[-1]}"
        return InputError(f"No coefficients conserve {listed}. Is a substance missing or mistyped?")

    def _solvable(self, symbols: list[str]) -> bool:
        return bool(null_space([self.laws[symbol] for symbol in symbols], len(self.terms)))


def _mostly_positive(vector: list[int]) -> list[int]:
    """Choose the sign that makes most entries positive or, in a tie, the first that is not zero."""
    signs = [1 if x > 0 else -1 for x in vector if x]
    return vector if (sum(signs) or signs[0]) > 0 else [-x for x in vector]
