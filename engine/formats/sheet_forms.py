"""The ways in which a table's columns of coefficients could be meant, before their numbers are looked at."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.engine.formats.cp_equation import CpEquation, Term, find_equations
from thermoterm.engine.formats.polynomial_forms import FORMS
from thermoterm.engine.formats.reading import LineError
from thermoterm.engine.formats.sheet_columns import Layout
from thermoterm.engine.formats.sheet_species import Table
from thermoterm.engine.formats.sheet_statements import stated_unit
from thermoterm.engine.units.quantities import TEMPERATURE, Unit

KELVIN = Unit("K")


class Complete(NamedTuple):
    """A published form whose coefficients give H and S too. A row may hold two ranges."""

    name: str
    key_sets: Sequence[Sequence[str]]  # from the lowest range up, each in the form's own order

    @property
    def keys(self) -> list[str]:
        return [key for keys in self.key_sets for key in keys]

    def __str__(self) -> str:
        order = f", with {self.key_sets[0][0]} to {self.key_sets[0][-1]} as the low range"
        return FORMS[self.name].title + (order if len(self.key_sets) > 1 else "")


class Series(NamedTuple):
    """A form of Cp alone: a sum of powers of a variable, T over `divisor` in the unit `scale`."""

    name: str
    terms: dict[str, Term]
    divisor: float = 1.0
    scale: Unit = KELVIN

    @property
    def keys(self) -> list[str]:
        return list(self.terms)

    def __str__(self) -> str:
        symbol = "T" if self.divisor == 1 else "t"
        text = "".join(_written(key, term, symbol) for key, term in self.terms.items()).removeprefix(" + ")
        reduced = "" if self.divisor == 1 else f", t = T/{self.divisor:g}"
        unit = {(True, True): "°C", (False, True): "°F", (False, False): "°R"}.get(
            (self.scale.factor == 1, bool(self.scale.offset))
        )
        return f"Cp = {text}{reduced}{f', T in {unit}' if unit else ''}"


Form = Complete | Series

_A = [f"a{i}" for i in range(15)]
_LOW, _HIGH = ([f"{side}{key}" for key in _A[:8]] for side in ("low", "high"))
_COMPLETE = (
    Complete("nasa9", [[*_A[1:8], "b1", "b2"]]),
    Complete("nasa9", [_A[1:10]]),
    Complete("nasa9", [_A[:9]]),
    Complete("nasa7", [_A[1:8]]),
    Complete("nasa7", [_A[:7]]),
    Complete("gurvich", [FORMS["gurvich"].names]),
    Complete("gurvich", [["f0", "fln", "f-2", "f-1", "f1", "f2", "f3"]]),
    Complete("shomate", ["abcdefg"]),
)
_NAMED_RANGES = ((_LOW[1:], _HIGH[1:]), (_LOW[:7], _HIGH[:7]))
_UNNAMED_RANGES = ((_A[1:8], _A[8:15]), (_A[:7], _A[7:14]), (_A[1:8], [f"b{i}" for i in range(1, 8)]))
_FAMILIES = (
    "abcdefg",
    *([f"{letter}{i}" for i in range(first, 10)] for letter in "ackb" for first in (0, 1)),
)
_PLAIN = tuple(map(Term, range(10)))
# name: the terms in the order of the columns, and what T is divided by
_SERIES: dict[str, tuple[Sequence[Term], float]] = {
    "maier-kelley": (tuple(map(Term, (0, 1, -2, 2, -0.5))), 1),
    "polynomial": (_PLAIN, 1),
    "shomate": (tuple(map(Term, (0, 1, 2, 3, -2))), 1000),
    "hsc": ((Term(0), Term(1, 1e-3), Term(-2, 1e5), Term(2, 1e-6)), 1),
    "holland-powell": (tuple(map(Term, (0, 1, -2, -0.5, 2))), 1),
    "berman": (tuple(map(Term, (0, -0.5, -2, -3))), 1),
}
_OTHER_SERIES = (
    (tuple(map(Term, (0, 1, 2, -2))), 1),
    (tuple(map(Term, (0, 1, 2, 3, -2))), 1),
    (_PLAIN, 1000),
)
FORM_NAMES = (*_SERIES, "nasa7", "nasa7-low-first", "nasa7-high-first", "nasa9", "gurvich")
_IN_TITLES = {"shomate": "shomate", "maier-kelley": "maier.{1,5}kelley", "berman": "berman"}


def _written(key: str, term: Term, symbol: str) -> str:
    size = (
        "" if abs(term.factor) == 1 else f" {abs(term.factor):.0e}".replace("e+0", "e").replace("e-0", "e-")
    )
    power = {0: "", 1: f" {symbol}"}.get(term.exponent, f" {symbol}^{term.exponent:g}")  # type: ignore[call-overload]
    return f" {'+' if term.factor > 0 else '-'} {key}{size}{power}"


def has_coefficients(keys: Collection[str]) -> bool:
    return bool(_complete_forms(keys) or _family(keys))


def possible_forms(table: Table) -> tuple[list[Form], bool]:
    """Return the forms that fit the headings and all that is stated, and whether their equation is stated."""
    layout, typed = table.layout, table.options.table.cp_form.strip()
    name = typed.lower().replace(" ", "-").replace("nasa-", "nasa")
    if name in FORM_NAMES:
        return _named(name, table), True
    if typed and "+" not in typed and "=" not in typed:
        advice = did_you_mean(name, list(FORM_NAMES)) or f" Use {', '.join(FORM_NAMES)}, or an equation"
        raise InputError(f"no form is called {quoted(typed)}.{advice}")
    complete = _complete_forms(layout.columns)
    equation = _stated_equation(table, typed, is_needed=not complete)
    if equation and not (complete and _is_part_of(equation, complete[0])):
        return list(_from_equation(equation, table, " ".join([typed, *table.texts]))), True
    if complete:
        _require_no_strays(complete[0], layout)
        return list(complete), False
    keys = _family(layout.columns)
    if len(keys) > 5 or "f" in layout or "g" in layout:
        _require_no_strays(Series("", dict(zip(keys[:5], _PLAIN, strict=False))), layout)
    titled = [name for name, words in _IN_TITLES.items() if re.search(words, table.texts[0], re.IGNORECASE)]
    forms = [form for form in _every_series(keys, table) if _suits_headings(form, layout)]
    _require_no_strays(Series("", dict(zip(keys, _PLAIN, strict=False))), layout)
    return [form for form in forms if form.name in titled] or list(forms), False


def _complete_forms(keys: Collection[str]) -> list[Complete]:
    for low, high in (*_NAMED_RANGES, *_UNNAMED_RANGES):
        if all(key in keys for key in (*low, *high)):
            orders = [(low, high)] if (low, high) in _NAMED_RANGES else [(low, high), (high, low)]
            return [Complete("nasa7", order) for order in orders]
    return [form for form in _COMPLETE if all(key in keys for key in form.keys)][:1]


def _family(keys: Collection[str]) -> list[str]:
    """Return the keys of a run of coefficients, such as a, b, c or k0, k1, k2."""
    for family in _FAMILIES:
        count = next((at for at, key in enumerate(family) if key not in keys), len(family))
        if count > 1:
            return [*family[:count], *(["c'"] if "c'" in keys else [])]
    return []


def _require_no_strays(form: Form, layout: Layout) -> None:
    """Refuse a column that belongs with the coefficients but has no place in the form."""
    kin = {re.sub("[0-9]+", "0", key) if len(key) > 1 and key != "c'" else "" for key in form.keys}
    kin |= {"b0"} if isinstance(form, Complete) and form.name == "nasa7" else set()
    for key in layout.coefficient_keys:
        is_kin = (re.sub("[0-9]+", "0", key) if len(key) > 1 and key != "c'" else "") in kin
        if is_kin and key not in form.keys and key != "a15":  # Burcat's ΔfH/R
            title = (
                f"the {FORMS[form.name].title} form"
                if isinstance(form, Complete)
                else "a form with the others"
            )
            raise LineError(
                layout.line,
                f"the column {quoted(layout.columns[key].heading)} is no part of {title}; "
                "is another missing? Whole forms have a1-a7, a1-a7 with b1 and b2, A-G, or f1-f7. "
                "For any other, state the equation with --cp-form",
            )


def _named(name: str, table: Table) -> list[Form]:
    layout = table.layout
    complete = [form for form in _complete_forms(layout.columns) if name.startswith(form.name)]
    if complete:
        return list({"low-first": complete[:1], "high-first": complete[-1:]}.get(name[6:], complete))
    keys = _family(layout.columns)
    terms, divisor = _SERIES.get(name, ((), 1))
    if not 2 <= len(keys) <= len(terms):
        raise LineError(layout.line, f"its columns of coefficients are not those of the form {name}")
    form = Series(name, dict(zip(keys, terms, strict=False)), divisor)
    _require_no_strays(form, layout)
    return list(_in_each_scale(form, table))


def _stated_equation(table: Table, typed: str, is_needed: bool) -> CpEquation | None:
    if typed:
        equations = find_equations(typed if re.match(r"(?i)c_?p[^+]*=", typed) else f"Cp = {typed}")
        if not equations:
            raise InputError(f"{quoted(typed)} is not an equation such as a + bT + c/T^2")
        return equations[0]
    for text in table.texts:
        try:
            equations = find_equations(text)
        except InputError as error:
            if is_needed:
                raise InputError(f"{error}. State it with --cp-form") from None
            return None
        if len(equations) > 1:
            raise InputError("the text gives several equations for Cp; choose one with --cp-form")
        if equations:
            return equations[0]
    return None


def _is_part_of(equation: CpEquation, form: Complete) -> bool:
    """Tell whether an equation is just the Cp of a complete form, whose other columns give H and S."""
    own = FORMS[form.name].exponents
    return form.name == "gurvich" or tuple(term.exponent for term in equation.terms.values()) == own


def _from_equation(equation: CpEquation, table: Table, text: str) -> Iterator[Series]:
    layout, terms = table.layout, equation.terms
    keys = _family(layout.columns)
    if not any(key in layout for key in terms) and len(keys) == len(terms):  # a, b, c over a0, a1, a2
        terms = dict(zip(keys, terms.values(), strict=True))
    if missing := [key for key in terms if key not in layout]:
        raise LineError(
            layout.line, f"the equation has {missing[0]}, but no column is headed so; see --column"
        )
    _require_no_strays(Series("", terms), layout)
    if equation.is_over_R:
        table.stated_units["Cp"] = ["R"]
    is_shomate = [term.exponent for term in terms.values()] == [0, 1, 2, 3, -2]
    if equation.divisor:
        divisors = [equation.divisor]
    elif equation.symbol == "T" and not (is_shomate and "shomate" in text.lower()):
        divisors = [1.0]
    else:  # a small t that is not defined
        divisors = [1.0, 1000.0]
    for divisor in divisors:
        may_be_celsius = equation.symbol != "T" and divisor == 1
        yield from _in_each_scale(Series("", terms, divisor), table, may_be_celsius)


def _every_series(keys: list[str], table: Table) -> Iterator[Series]:
    if "c'" in keys:  # as in Russian handbooks, it is the coefficient of 1/T²
        yield Series("", dict(zip(keys[:-1], _PLAIN, strict=False)) | {"c'": Term(-2)})
        return
    headings = [table.layout.columns[key].heading for key in keys]
    for name, (terms, divisor) in (*_SERIES.items(), *(("", other) for other in _OTHER_SERIES)):
        is_unlikely = name == "berman" and len(keys) < 4 and keys[0] != "k0"
        is_unlikely |= terms is _PLAIN and divisor == 1000 and headings == list("ABCDE")  # NIST's letters
        if len(keys) <= len(terms) and not is_unlikely:
            yield from _in_each_scale(Series(name, dict(zip(keys, terms, strict=False)), divisor), table)


def _in_each_scale(form: Series, table: Table, may_be_celsius: bool = False) -> Iterator[Series]:
    """Yield the form with T in the stated unit; or else in kelvin, and in the unit of the range's limits."""
    layout, typed = table.layout, table.stated_units.get("variable")
    limits = layout.columns.get("Tmax") or layout.columns.get("Trange")
    stated = typed[0] if typed else stated_unit(table, "T")
    units = [stated] if stated else ["K", limits.unit if limits else "", "C" if may_be_celsius else ""]
    is_polynomial = all(term.exponent in range(10) for term in form.terms.values())
    scales = dict.fromkeys(scale for unit in units if (scale := TEMPERATURE.unit(unit)))
    for scale in [scale for scale in scales if is_polynomial or not scale.offset] or [KELVIN]:
        yield form._replace(scale=scale)


def _suits_headings(form: Series, layout: Layout) -> bool:
    """Tell whether the powers of K and of ten in the headings agree with the form's powers of T."""
    directions = set()
    for key, term in form.terms.items():
        unit, power = layout.coefficient_unit(key), layout.columns[key].power
        if unit.exponent is not None and unit.exponent != term.exponent:
            return False
        if (power or unit.power) and (form.divisor != 1 or abs(term.factor) != 1):
            return False  # the form has scaled its coefficients already
        is_customary = form.name == "maier-kelley" and (key, abs(power)) == ("c", 5)  # printed both ways
        if power and term.exponent and not is_customary:
            directions.add(power * term.exponent > 0)
    return len(directions) < 2
