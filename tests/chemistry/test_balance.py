import tomllib
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thermoterm
from thermoterm import InputError, balance
from thermoterm.engine.chemistry.equation import format_equation, parse_equation
from thermoterm.engine.chemistry.formula import Formula
from thermoterm.engine.chemistry.notation import parse_formula


def imbalance(equation):
    total = Counter()
    for term in parse_equation(equation):
        formula = parse_formula(term.name)
        for symbol in formula:
            total[symbol] += term.side * (term.coefficient or 1) * formula.exact(symbol)
    return {symbol: count for symbol, count in total.items() if count}


def test_every_known_case(corpus):
    cases = tomllib.loads((corpus / "cases/balancing.toml").read_text())["case"]
    assert len(cases) > 30
    for case in cases:
        if "error" in case:
            with pytest.raises(InputError) as raised:
                balance(case["equation"])
            assert set(case["error"].lower().split()[:2]) <= set(
                str(raised.value).lower().replace(".", " ").split()
            )
        else:
            result = balance(case["equation"])
            assert result.coefficients == case.get("coefficients"), case
            assert len(result.independent or ()) == case.get("independent", 0), case


@pytest.mark.parametrize(
    ("equation", "coefficients"),
    [
        ("H2+O2-->H2O", [2, 1, 2]),
        ("Ag++Cl-->AgCl", [1, 1, 1]),
        ("H++OH-=H2O", [1, 1, 1]),
        ("Fe+++ + e- = Fe++", [1, 1, 1]),
        ("Fe+3+e-=Fe+2", [1, 1, 1]),
        ("Cu+2+2e-=Cu", [1, 2, 1]),
        ("Fe+3(aq) + OH-(aq) = Fe(OH)3(s)↓", [1, 3, 1]),
        ("Ca(2+) + PO4(3-) <-> Ca3(PO4)2", [3, 2, 1]),
        ("Al³⁺+SO₄²⁻⟶Al₂(SO₄)₃", [2, 3, 1]),
        ("H2 + ½ O2 = H2O", [2, 1, 2]),
        ("CH4 + 1,5 O2 = CO + H2O", [2, 3, 2, 4]),
        ("CH4 GAS + O2 GAS = H2O LIQ + C GRAPHITE", [1, 1, 2, 1]),
        ("C4H10,isobutane(g) + O2 = CO2 + H2O(L)", [2, 13, 8, 10]),
        ("CaSO4.0.5H2O + H2O = CaSO4.2H2O", [2, 3, 2]),
        ("Na2CO3.H2O = Na2CO3 + H2O", [1, 1, 1]),
        ("CaO·Al2O3·2SiO2 = CaO + Al2O3 + SiO2", [1, 1, 1, 2]),
        ("CuSO4 · 5 H2O = CuSO4 + H2O", [1, 1, 5]),
        ("K4{Fe(CN)6} = K + Fe + C + N2", [1, 4, 1, 6, 3]),
        ("Fe.947O(cr) + H2 = Fe + H2O", [1000, 1000, 947, 1000]),
        ("D2 + H2O = HDO + H2", [1, 2, 2, 1]),
        ("Са(ОН)2 + СО2 = СаСО3 + Н2О", [1, 1, 1, 1]),
    ],
)
def test_ways_of_writing(equation, coefficients):
    assert balance(equation).coefficients == coefficients


@pytest.mark.parametrize(
    ("equation", "words", "points_at"),
    [
        ("CH4 + O2 + H2O = CO2", "H2O is on the wrong side", "H2O ="),
        ("Mg + O2 = MgO + C", "C appears on one side only", "C"),
        ("H2 + O2 + N2 = H2O + NH3 + Ar", "Ar appears on one side only", "Ar"),
        ("H2 + O2 + H2O2 = H2O + O3 + Xx", "Unknown element Xx", "Xx"),
        ("H2 + O2 = H20", "O appears on one side only", "O2"),
        ("C + O2 = C02", "letter O", "02"),
        ("h2 + O2 = H2O", "did you mean H2", "h2"),
        ("Ca(OH2 = CaO + H2O", "Unclosed bracket", "(OH2"),
        ("CaOH)2 = CaO + H2O", "closes nothing", ")2"),
        ("H2 O2 = H2O", "'+' missing", " O2"),
        ("H2 + = H2O", "missing", "= H2O"),
        ("H2 = H = H2", "one '='", "= H2"),
        ("Fe0,947O + O2 = Fe2O3", "point, not a comma", ",947"),
    ],
)
def test_errors_name_the_cause_and_the_place(equation, words, points_at):
    with pytest.raises(InputError, match=words.replace("+", r"\+")) as raised:
        balance(equation)
    assert equation[raised.value.position :].startswith(points_at)


@pytest.mark.parametrize(
    "equation", ["(" * 30 + "H" + ")" * 30 + " = H2", "H" * 600 + " = H2", "H+" * 70 + "H = H2"]
)
def test_limits(equation):
    with pytest.raises(InputError, match="the limit is"):
        balance(equation)


def test_independent_reactions_keep_their_sides():
    assert thermoterm.balance("C + O2 = CO + CO2").independent == ["2 C + O2 = 2 CO", "C + O2 = CO2"]


counts = st.one_of(st.integers(1, 12), st.integers(1, 9999).map(lambda n: n / 1000))
atoms = st.dictionaries(
    st.sampled_from(["C", "H", "O", "N", "Co", "Cl", "S", "I"]), counts, min_size=1, max_size=4
)
formulas = st.builds(lambda a, charge: Formula({**a, "E": charge}), atoms, st.integers(-3, 3))
SEEDED = settings(derandomize=True, max_examples=150, deadline=None, database=None)


@SEEDED
@given(formulas)
def test_formulas_print_and_parse_back(formula):
    assert parse_formula(str(formula)) == formula


@SEEDED
@given(st.lists(st.tuples(formulas, st.fractions("1/10", 50, max_denominator=12)), min_size=2, max_size=6))
def test_equations_print_and_parse_back(terms):
    signed = [(str(formula), nu if i else -nu) for i, (formula, nu) in enumerate(terms)]
    parsed = parse_equation(format_equation(signed))
    assert [(term.name, term.side * (term.coefficient or 1)) for term in parsed] == signed


@SEEDED
@given(st.lists(formulas, min_size=1, max_size=3))
def test_balanced_equations_conserve_atoms_and_charge(compounds):
    symbols = sorted({symbol for formula in compounds for symbol in formula.atoms})
    electrons = sum(formula.get("E", 0) for formula in compounds)
    left, right = symbols + ["e-"] * (electrons > 0), [*map(str, compounds)] + ["e-"] * (electrons < 0)
    result = balance(f"{' + '.join(left)} = {' + '.join(right)}")
    for equation in result.independent or [result.equation]:
        assert imbalance(equation) == {}
