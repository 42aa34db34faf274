"""Reading an equation for Cp as a book prints it: `Cp/R = A + BT + CT² + D/T²`, `a + b·10⁻³ T − c T^-2`."""

import re
from typing import NamedTuple

from thermoterm.engine.errors import InputError, quoted
from thermoterm.engine.formats.headings import plain_powers

_LEFT_SIDE = re.compile(
    r"(?<![^\W\d_])(?:[cс]_?[pр]|heat capacity|теплоемкость|теплоёмкость)(?P<rest>[^=\n]{0,50}?)=[ ;]*"
    r"(?=(?P<right>\(?(?:[a-kα]|cpa)[^\n]*))",
    re.IGNORECASE,
)
_NAME = r"(?:cp_?)?(?P<name>[a-kαβγδε]_?[0-9]{0,2}'?)"
_TEN = r"\(?(?:10\^?\(?(?P<ten>[-+]?[0-9]+)\)?|1e(?P<e>[-+]?[0-9]+))\)?"
_VARIABLE = r"(?:(?P<symbol>[tθτxт])|\((?P<inner>t)/(?P<divisor>10+)\))"
_EXPONENT = r"(?:\^?[({]?(?P<power>-?[0-9]+(?:[.,][0-9]+|/2)?)(?![0-9]*[*^])[)}]?)?"
_FACTOR = re.compile(
    rf" ?(?P<operator>[*/])? ?(?:{_TEN}|(?P<root>√\(?|sqrt\()?{_VARIABLE}(?(root)\)?){_EXPONENT}"
    rf"|{_NAME})(?![^\W\dtθτxт]{{2}}|[^\W\dtθτxт]/)",
    re.IGNORECASE,
)
_SIGN = re.compile(r"\)? ?([-+]) ?\(?")
_REDUCED = re.compile(
    r"(?<![^\W\d_])([tθτx]) ?= ?(?:t|temperature) ?(?:[(\[][^()]*[)\]])? ?/ ?(10+)\b", re.IGNORECASE
)
_GREEK = str.maketrans("αβγδε", "abcde")


class Term(NamedTuple):
    exponent: float
    factor: float = 1.0  # a sign, and any power of ten


class CpEquation(NamedTuple):
    terms: dict[str, Term]  # by the coefficient's name, in lower case
    symbol: str = "T"  # of its variable
    divisor: float | None = None  # the variable is T over this, if the text says so
    is_over_R: bool = False


def find_equations(text: str) -> list[CpEquation]:
    """Return the different equations for Cp that a text holds; refuse one that is no sum of powers of T.

    >>> find_equations("Table 3. Cp = a + bT − c/T², T in K")[0].terms["c"]
    Term(exponent=-2.0, factor=-1.0)
    """
    text = re.sub("[·⋅∙×]|(?<=[ 0-9])x(?= ?10)", "*", plain_powers(text[:20_000]).replace("**", "^"))
    equations: list[CpEquation] = []
    for found in _LEFT_SIDE.finditer(text):
        right = " ".join(found["right"].split())
        if not re.match(r"\(?\w{1,3}\)?(?:[^\w;,]*[-+]| ?[*(\[])", right):
            continue  # words, as in "Cp = heat capacity"
        equation = _sum_of_powers(right)
        if (reduced := _REDUCED.search(text)) and reduced[1] == equation.symbol:
            equation = equation._replace(divisor=float(reduced[2]))
        equation = equation._replace(is_over_R=bool(re.search(r"/ ?R\b", found["rest"][:12])))
        if equation not in equations:
            equations.append(equation)
    return equations


def _sum_of_powers(text: str) -> CpEquation:
    terms: dict[str, Term] = {}
    variables: set[tuple[str, float | None]] = set()
    at, sign = int(text.startswith("(")), 1.0
    while True:
        name, term, at = _term(text, at, sign, variables)
        if not name or name in terms:
            break
        terms[name] = term
        if not (following := _SIGN.match(text, at)):
            is_cut_short = re.match(r"\)?(?:[\w^(\[]| ?[*/^]| (?:ln|log|exp)\b)", text[at:])
            if len(terms) > 1 and len(variables) == 1 and not is_cut_short:
                return CpEquation(terms, *variables.pop())
            break
        at, sign = following.end(), float(following[1] + "1")
    raise InputError(
        f"the equation {quoted(text, 60)} is not understood; only a sum of powers of T is read, "
        "such as a + bT + c/T^2"
    )


def _term(text: str, at: int, sign: float, variables: set[tuple[str, float | None]]) -> tuple[str, Term, int]:
    """Read a product of a coefficient, powers of ten and a power of T, and return where it ends."""
    name, exponent, factor, has_variable = "", 0.0, sign, False
    while found := _FACTOR.match(text, at):
        side = -1 if found["operator"] == "/" else 1
        if found["name"]:
            if name:
                break
            name = found["name"].lower().translate(_GREEK).replace("_", "")
        elif ten := found["ten"] or found["e"]:
            factor *= 10.0 ** (side * max(min(int(ten), 99), -99))
        elif has_variable:
            break
        else:
            has_variable, exponent = True, side * _exponent(found)
            divisor = float(found["divisor"]) if found["divisor"] else None
            variables.add(((found["symbol"] or found["inner"]).replace("Т", "T"), divisor))
        at = found.end()
    return (name if abs(exponent) <= 20 else ""), Term(exponent, factor), at


def _exponent(found: re.Match[str]) -> float:
    number, _, half = (found["power"] or "1").replace(",", ".").partition("/")
    return float(number) / (2 if half else 1) / (2 if found["root"] else 1)
