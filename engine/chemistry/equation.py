"""Chemical equations as text: splitting one into terms, and writing one out."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from thermoterm.engine import limits
from thermoterm.engine.chemistry.notation import plain_text
from thermoterm.engine.chemistry.states import TAG, WORD
from thermoterm.engine.errors import InputError

Meaning = TypeVar("Meaning")

_ARROWS = r"<=+>|<-+>|=+>|->|=+|[→⟶⇌⇋↔⟷⇄⇆⇒⇔⟹]"
_SPACED_ARROW = re.compile(rf"(?<=\s)(?:--+>|{_ARROWS})(?=\s|$)")
_ARROW = re.compile(rf"(?<=\s)--+>|{_ARROWS}")
# A coefficient has no exponent, unlike other numbers, since 2D2 and 1e- are a count and a species.
_AMOUNT = r"[0-9]+\s*/\s*[0-9]+|[0-9]*[¼-¾⅐-⅞]|[0-9]+,[0-9]+(?=[\sA-Z])|[0-9]*\.[0-9]+|[0-9]+\.?"
_COEFFICIENT = re.compile(rf"(?:\(({_AMOUNT})\)|({_AMOUNT})(?![0-9.,/-]))\s*[*·×]?\s*")
_TERM_FOLLOWS = re.compile(rf"\s*(?:(?:\((?:{_AMOUNT})\)|{_AMOUNT})\s*\*?\s*)?(?!{TAG}|{WORD})[^\s+0-9./]")
_CARET_CHARGE = re.compile(r"\^[0-9]*$")


class Term(NamedTuple):
    name: str
    side: int  # -1 for a reactant, +1 for a product
    coefficient: Fraction | None  # as typed
    position: int


def parse_equation(text: str) -> list[Term]:
    """Split an equation into terms, without checking their names.

    >>> [term.name for term in parse_equation("2Fe+3Cl2=2FeCl3")]
    ['Fe', 'Cl2', 'FeCl3']
    """
    longest = limits.EQUATION_SPECIES * limits.FORMULA_LENGTH
    limits.require_within(len(text), longest, "characters in an equation")
    plain = plain_text(text)
    start, end = _find_arrow(plain, text)
    spans = [(*span, -1) for span in _spans(plain, 0, start)]
    spans += [(*span, 1) for span in _spans(plain, end, len(plain))]
    limits.require_within(len(spans), limits.EQUATION_SPECIES, "species in an equation")
    return [_term(plain, text, *span) for span in spans]


def read_terms(text: str, terms: Sequence[Term], read: Callable[[str], Meaning]) -> list[Meaning]:
    """Apply `read` to each name, making its errors point into the whole equation."""
    meanings = []
    for term in terms:
        try:
            meanings.append(read(term.name))
        except InputError as error:
            error.text, error.position = text, term.position + (error.position or 0)
            raise
    return meanings


def format_equation(terms: Iterable[tuple[str, Fraction | float]]) -> str:
    """Write (name, coefficient) pairs as an equation; reactants have negative coefficients."""
    reactants: list[str] = []
    products: list[str] = []
    for name, nu in terms:
        if nu:
            shown = abs(nu) != 1 or name[:1].isdigit()
            side = products if nu > 0 else reactants
            side.append(f"{format_coefficient(nu if nu > 0 else -nu)} {name}" if shown else name)
    return f"{' + '.join(reactants)} = {' + '.join(products)}"


def format_coefficient(value: Fraction | float) -> str:
    """Write 3/2 as 1.5, and 1/3 as it is."""
    exact = value if isinstance(value, Fraction) else Fraction(value).limit_denominator(10**6)
    if exact.denominator == 1 or exact > 10**9 or 10**4 % exact.denominator:
        return str(exact)
    return f"{float(exact):.4f}".rstrip("0")


def _find_arrow(plain: str, typed: str) -> tuple[int, int]:
    """Return where the arrow starts and ends. One between spaces wins, as a name may hold = or ->."""
    arrows = list(_SPACED_ARROW.finditer(plain)) or list(_ARROW.finditer(plain))
    if not arrows:
        raise InputError("Put '=' or '->' between the reactants and the products.", typed, len(typed))
    if len(arrows) > 1:
        raise InputError("An equation has one '=' or arrow; remove this one.", typed, arrows[1].start())
    start, end = arrows[0].span()
    if plain[start:end] == "->" and plain[:start].endswith("-"):
        # In "O2-->", the first dash is a charge only if something else is charged too.
        left, right = plain[:start].rstrip("-"), plain[end:]
        names = [side[a:b] for side in (left, right) for a, b in _spans(side, 0, len(side))]
        if not any(re.search(r"[+⁺⁻-][0-9]*(\([^()]*\))?\s*$", name) for name in names):
            start = len(left)
    return start, end


def _spans(plain: str, start: int, end: int) -> list[tuple[int, int]]:
    """Return where each term of one side starts and ends."""
    spans, depth, begun = [], 0, start
    for at in range(start, end):
        char = plain[at]
        if char in "([{":
            depth += 1
        elif char in ")]}":
            depth -= 1
        elif char == "+" and _separates(plain[begun:at], plain[at + 1 : min(end, at + 80)], depth):
            spans.append((begun, at))
            begun, depth = at + 1, 0
    return [*spans, (begun, end)]


def _separates(before: str, after: str, depth: int) -> bool:
    """Tell a plus between species from one that is a charge."""
    if not before or before[-1].isspace():
        return True
    if (depth > 0 and after[:1] in ")]}") or _CARET_CHARGE.search(before[-12:]):
        return False
    return bool(_TERM_FOLLOWS.match(after))


def _term(plain: str, typed: str, start: int, end: int, side: int) -> Term:
    start = end - len(plain[start:end].lstrip())
    limits.require_within(len(plain[start:end].strip()), limits.FORMULA_LENGTH, "characters in a formula")
    coefficient = None
    if found := _COEFFICIENT.match(plain, start, end):
        coefficient = _coefficient(found[1] or found[2], typed, start)
        start = found.end()
    name = plain[start:end].rstrip().rstrip("↑↓").rstrip()
    if not name:
        raise InputError("A substance is missing here.", typed, start)
    return Term(name, side, coefficient, start)


def _coefficient(text: str, typed: str, position: int) -> Fraction:
    try:
        if text[-1].isascii():
            value = Fraction("".join(text.split()).replace(",", "."))
        else:
            value = int(text[:-1] or 0) + Fraction(unicodedata.numeric(text[-1])).limit_denominator(10)
    except ZeroDivisionError:
        raise InputError("This coefficient divides by zero.", typed, position) from None
    if value and not 1e-100 < value < 1e100:
        raise InputError("This coefficient is too large or too small to be meant.", typed, position)
    return value
