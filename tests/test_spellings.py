"""Each spelling of a unit, a number or a state means the same in every place that reads one."""

import math
import re
from pathlib import Path

import pytest

import thermoterm
from thermoterm.engine.chemistry.states import SPELLINGS
from thermoterm.engine.units.quantities import UNITS

R = 8.314462618
WORDS = [(word, phase) for phase, words in SPELLINGS.items() for word in words]
EIGHT_TENTHS = ["0.8", ".8", "+8e-1", "8d-1", "8D-01", "8e−1", "8×10^-1", "8x10^−1", "8·10⁻¹", "8*10^-1"]


def spellings(*bases):
    rows = [row for row in UNITS if row.unit.base in bases]
    return [(word, row.unit) for row in rows for word in (row.symbol, *row.spellings.split())]


@pytest.fixture
def run(cli):
    def run(*arguments):
        done = cli(*arguments, "--format", "json")
        assert done.status == 0, done.err
        return done.json

    return run


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def sheet(write):
    """A table of one substance, with Cp = 30 and S(300) = 200 in the units of its headings."""

    def sheet(name="Ar", phase="gas", S="J/mol/K", rows=((300, 30, 200), (400, 30, 208.63))):
        lines = [f'"{name}",{phase},{T},{Cp},{entropy},0' for T, Cp, entropy in rows]
        return write("t.csv", "\n".join([f"species,phase,T,Cp ({S}),S ({S}),dfH298 (kJ/mol)", *lines]))

    return sheet


def argon(run, *arguments):
    return run("equil", *arguments, "--only", "Ar(g)")["points"][0]


@pytest.mark.parametrize(("word", "unit"), spellings("K"))
def test_temperatures(run, write, cli, word, unit):
    T = pytest.approx(400 * unit.factor + unit.offset, abs=1e-6)
    assert run("props", "Ar", "-T", f"400 {word}")["rows"][0]["T"] == T
    assert argon(run, f"Ar=1@400 {word}", "--hold", "HP")["T"] == pytest.approx(T.expected, abs=1e-3)
    assert argon(run, "Ar=1", "--points", write("p.csv", f"T ({word})\n400\n"))["T"] == T
    table = write("t.csv", f"species,T ({word}),Cp (J/mol/K),S (J/mol/K)\nAr(g),20,30,200\n,600,30,225\n")
    assert thermoterm.find(sources=table)[0].Tmax == pytest.approx(600 * unit.factor + unit.offset)
    assert "400.00" in cli("props", "Ar", "-T", f"400{word}", "--units", word).out


@pytest.mark.parametrize(("word", "unit"), spellings("Pa"))
def test_pressures(run, write, word, unit):
    P = pytest.approx(2 * unit.factor)
    assert argon(run, "Ar=1", "-P", f"2 {word}")["P"] == P
    assert argon(run, "Ar=1", "--points", write("p.csv", f"T (K),P [{word}]\n400,2\n"))["P"] == P
    table = f"species,T,Cp,S,P0 [{word}]\nAr(g),300,20,400,2\n,400,20,405.75,\n"
    (row,) = run("props", "Ar", "-T", "300", "--source", write("t.csv", table), "--units", word)["rows"]
    assert 1e5 * math.exp((row["S"] - 400) / R) == pytest.approx(P.expected, rel=1e-4)


@pytest.mark.parametrize(("word", "unit"), spellings("mol", "kg"))
def test_amounts(run, write, word, unit):
    moles = pytest.approx(2 * unit.factor / (0.039948 if unit.base == "kg" else 1), rel=1e-4)
    assert argon(run, f"Ar=2{word}")["moles"]["Ar(g)"] == moles
    assert argon(run, f"Ar=2 {word}")["moles"]["Ar(g)"] == moles
    assert argon(run, "--points", write("p.csv", f"T (K),Ar [{word}]\n400,2\n"))["moles"]["Ar(g)"] == moles


@pytest.mark.parametrize(
    "word", ["J/(kg K)", "J/(kg·K)", "J/kg/K", "J/kgK", "J kg-1 K-1", "J·K⁻¹·kg⁻¹", "kJ/(t °C)", "Дж/(кг·К)"]
)
def test_compound_units(run, write, sheet, word):
    entropy = f"{154.846 / 0.039948:.2f}"  # argon at 298.15 K and 1 bar, from the CODATA key values
    room = pytest.approx(298.15, abs=0.05)
    assert argon(run, "Ar=1", "--hold", "SP", "-S", f"{entropy} {word}")["T"] == room
    points = write("p.csv", f"S [{word}]\n{entropy}\n")
    assert argon(run, "Ar=1", "--hold", "SP", "--points", points)["T"] == room
    assert thermoterm.props("Ar", 300, sources=sheet(S=word)).Cp[0] == pytest.approx(30 * 0.039948, rel=1e-4)
    run("db", "add", "Ar3(g)", "--dfH", "0", "-S", f"1000 {word}", "--Cp", f"500 {word}")
    added = thermoterm.props("Ar3")
    assert (added.S[0], added.Cp[0]) == pytest.approx((119.844, 59.922), rel=1e-4)


@pytest.mark.parametrize("number", EIGHT_TENTHS)
def test_numbers(run, write, sheet, number):
    point = argon(run, f"Ar={number}", "-P", f"{number}bar")
    assert (point["moles"]["Ar(g)"], point["P"]) == pytest.approx((0.8, 8e4))
    assert argon(run, f"Ar:{number}")["moles"]["Ar(g)"] == pytest.approx(0.8)
    points = write("p.csv", f"T (K),P (bar)\n400,{number}\n")
    assert argon(run, "Ar=1", "--points", points)["P"] == pytest.approx(8e4)
    rows = ((300, number, 200), (400, number, 200.23))
    assert thermoterm.props("Ar", 300, sources=sheet(rows=rows)).Cp[0] == pytest.approx(0.8)
    run("db", "add", "Ar3(g)", f"--dfH={number}", f"--S={number}", f"--Cp={number}*T")
    added = thermoterm.props("Ar3")
    assert (added.H[0], added.S[0], added.Cp[0]) == pytest.approx((800, 0.8, 0.8 * 298.15))

    def vapour(gamma):
        melt = ["--solution", f"melt: NaCl(L)={gamma} KCl(L)", "--only", "NaCl", "KCl", "Ar"]
        return run("equil", "NaCl=1 KCl=1 Ar=1", "-T", "1200", *melt)["points"][0]["moles"]["NaCl(g)"]

    assert vapour(number) / vapour(1) == pytest.approx(0.8, rel=0.01)  # Raoult's law


@pytest.mark.parametrize(("word", "phase"), WORDS)
def test_states_in_files(run, sheet, word, phase):
    name = "C" if word in ("gr", "graphite") else "NaCl"
    for arguments in ({"name": name, "phase": word}, {"name": f"{name}({word})", "phase": ""}):
        rows = ((300, 30, 250), (400, 30, 258.63)) if phase == "gas" else ((300, 30, 70), (400, 30, 78.63))
        source = sheet(**arguments, rows=rows)
        assert [found.phase for found in thermoterm.find(sources=source)] == [phase]
        assert run("props", f"{name}({word})", "-T", "300", "--source", source)["rows"][0]["Cp"] == 30
        assert len(run("find", "--phase", word, "--source", source)["substances"]) == 1


@pytest.mark.parametrize(("word", "phase"), [pair for pair in WORDS if pair[1] != "aqueous"])
def test_typed_states(run, word, phase):
    name, T, record = {
        "gas": ("H2O", 300, "H2O(g)"),
        "liquid": ("H2O", 400, "H2O(L)"),
        "solid": ("C", 5000, "C(gr)"),
        "condensed": ("H2O", 400, "H2O(L)"),
    }[phase]
    typed = [f"{name}({word})"]
    if word.isascii() and len(word) > 2:
        typed += [f"{name}({word.upper()})", f"{name}({word.capitalize()})", f"{name} {word.upper()}"]
    for text in typed:
        assert thermoterm.props(text, T).substance == [record]
        assert thermoterm.reaction(f"{text} = {name}(g)", T).equation.startswith(record)
        assert thermoterm.balance(f"{text} = {name}").coefficients == [1, 1]
    assert record in run("equil", f"{typed[0]}=1", "-T", T, "--only", typed[0])["points"][0]["moles"]
    run("db", "add", f"C9({word})", "--source", "mine", "--dfH", "0", "-S", "300", "--Cp", "90")
    assert [found.phase for found in thermoterm.find(sources="mine")] == [phase]


def test_the_manual_lists_every_unit_and_state():
    page = (Path(__file__).parent.parent / "docs/commands.md").read_text(encoding="utf-8")
    listed = set(re.findall("`([^`\n]+)`", page))
    assert {row.symbol for row in UNITS} | {word for word, _ in WORDS} <= listed
