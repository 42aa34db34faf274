"""The grammar of a deck, and the units that CEA would misread."""

import pytest

from thermoterm.engine.decks.reader import read_deck, read_deck_file
from thermoterm.engine.errors import DataError


def problem(prob="tp t=1000 p=1", reac="name H2 moles=1", more=""):
    return read_deck(f"# a comment\nprob {prob}\nreac {reac}\n{more}\nend\n", "a.inp")[0]


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        *[
            (f"t=1 {word}=2", "P", 2e5)
            for word in ("p", "p,bar", "pbar", "p(bar)", "pc,bar", "pressure", "p,Bar")
        ],
        *[(f"t=1 {word} 14.696006", "P", 101325) for word in ("p,psia", "p(psi)", "pc,psia", "psia")],
        ("t=1 p,mmhg=760", "P", 101325),
        ("t=1 p,atm = 1.d-1,", "P", 10132.5),
        *[(f"p=1 {word}=100", "T", 373.15) for word in ("t,c", "t(c)", "tc", "t,degc", "t,celsius")],
        ("p=1 t,f=212", "T", 373.15),
        ("p=1 t,r=900", "T", 500),
        ("p=1 temp,kelvin\n 900", "T", 900),
        ("p=1 t=1 rho,g/cc=2", "v", 5e-4),
        ("p=1 t=1 rho,kg/m**3=2", "v", 0.5),
        ("p=1 t=1 v,m**3/kg=2", "v", 2),
        ("p=1 t=1 v=2", "v", 2e-3),
        ("p=1 t=1 pc/p=2", "pressure", 2),
        ("p=1 t=1 pip 2", "pressure", 2),
        ("p=1 t=1 h/r=2", "h", 16629.02),
    ],
)
def test_numbers_are_read_into_si(words, key, value):
    assert problem(f"tp {words}").numbers[key] == [pytest.approx(value)]


@pytest.mark.parametrize(
    "word",
    [
        "p,kpa",
        "p,mpa",
        "p(Pa)",
        "pkpa",
        "pc,kpa",
        "pc,MPa",
        "p,torr",
        "p,mbar",
        "p,psig",
        "p,barg",
        "p,PSIA",
        "p,ATM",
        "t,C",
        "t,F",
        "temperature",
        "t,fahrenheit",
        "t,ev",
        "rho,lb/ft3",
        "rho,kg/l",
        "rho,g/l",
        "v,l/kg",
        "v,m3/g",
        "u1,ft/s",
        "u1,km/s",
        "mdot,lb/s",
    ],
)
def test_a_misread_unit_of_the_problem_is_refused(word):
    with pytest.raises(DataError, match=r"a\.inp:2: .* would be read by CEA as"):
        problem(f"tp t=1 p=1 {word}=70")


@pytest.mark.parametrize(
    "word", ["h,kj/kg", "h,j/g", "h,cal/g", "h,kj/kmol", "h,KJ/mol", "h,btu/lb", "h,mj/mol", "t,C", "mass"]
)
def test_a_misread_unit_of_a_reactant_is_refused(word):
    with pytest.raises(DataError, match=r"a\.inp:4: .* would be read by CEA as"):
        problem(reac=f"name X C 1\n {word}=70")


@pytest.mark.parametrize(
    ("word", "factor"),
    [
        ("h", 1),
        ("h,j/mol", 1),
        ("h,kJ/mol", 1e3),
        ("h(kj/mole)", 1e3),
        ("h,cal", 4.184),
        ("h,kcal/mol", 4184),
    ],
)
def test_a_reactant_of_ones_own(word, factor):
    (one,) = problem(reac=f"fuel=wax wt%=5 {word}=-2 C 1 H 1.87, CL .5 O").reactants
    assert (one.amount, one.energy) == (5, pytest.approx(-2 * factor))
    assert one.atoms == {"C": 1, "H": 1.87, "Cl": 0.5, "O": 1}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prob": "t=1 p=1"}, "2: The problem has no type"),
        ({"prob": "tp hp t=1 p=1"}, "both tp and hp"),
        ({"prob": "tp p=1"}, "needs a temperature"),
        ({"prob": "sp p=1"}, "needs an entropy"),
        ({"prob": "uv p=1"}, "needs a density"),
        ({"prob": "shock inc p=1"}, "either u1 or mach"),
        ({"prob": "rocket fac p=1"}, "ac/at or mdot"),
        ({"prob": "hp p=10atm"}, "'10atm' is not a number"),
        ({"prob": "hp p=-1"}, "must be above 0"),
        ({"prob": "rocket p=1 nfz=0"}, "number of a station"),
        ({"reac": "fuel H2 wt=1 oxid O2 moles=1"}, "mixes moles with weights"),
        ({"reac": "fuel H2 wt=%f"}, "3: 'wt' needs one number"),
        ({"reac": "fuel H2 T,K=500"}, "lower case"),
        ({"reac": "wt=1"}, "before any reactant"),
        ({"more": "transport"}, "4: .*write `output transport`"),
        ({"more": "thermo"}, "--source FILE"),
        ({"more": "OUTPUT short"}, "lower case"),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(DataError, match=message):
        problem(**changes)


@pytest.mark.parametrize("words", ["rho.g/cc=0.8", "rho,g/cc = .8", "rho=0.8", "rho,kg/m3=800", "rho,kg=800"])
def test_spellings_of_a_reactants_density(words):
    assert problem(reac=f"name X t,K=300 {words}").reactants[0].density == pytest.approx(800)


def test_a_problem_keeps_the_last_reactants_but_not_the_last_output():
    text = "reac name N2\nprob hp p=1 ! 5 bar\noutp cal\n transport\nend\nprob case=2 tp p=1 t=300,\n,400"
    first, second = read_deck(text, "a.inp")
    assert first.output.calories and first.output.transport and first.numbers == {"P": [1e5]}
    assert (second.case, second.reactants[0].name, second.numbers["T"]) == ("2", "N2", [300, 400])
    assert not second.output.calories and "no `end`" in second.warnings[0]


def test_an_unknown_word_is_a_warning_with_its_line():
    assert problem("tp t=1 p=1 wobble=3").warnings == ["Line 2: 'wobble' is not understood, and is ignored."]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows(tmp_path, encoding):
    (tmp_path / "a.inp").write_bytes("prob hp p=2\r\n# 25 °C\r\nreac\tname N2\r\nend\r\n".encode(encoding))
    assert read_deck_file(str(tmp_path / "a"))[0].numbers == {"P": [2e5]}


def test_other_text_is_not_a_deck():
    with pytest.raises(DataError, match="not a CEA deck"):
        read_deck("ELEMENTS H END\n", "chem.inp")
