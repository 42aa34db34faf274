"""Tables of data are read as they are stated, or refused. The values are NASA's, or fits to them."""

import subprocess
import sys
from pathlib import Path

import nasa_numbers as nasa
import pytest
from peoples_sheets import table

import thermoterm
from thermoterm.engine.formats.cp_equation import find_equations
from thermoterm.engine.formats.headings import coefficient_unit
from thermoterm.engine.formats.titles import formula_in

SAMPLES = Path(__file__).with_name("samples")
START = "species,Tmin (K),Tmax (K),dfH298 (kJ/mol),S298 (J/mol/K),"
CO2, MGO = "CO2(g)", "MgO(cr)"


@pytest.fixture
def save(tmp_path):
    def save(text, name="t.csv", **choices):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return thermoterm.Table(tmp_path / name, **choices)

    return save


def fitted(name, headings, powers, factors=(1,) * 5, variable=lambda T: T, title=""):
    numbers = [c * f for c, f in zip(nasa.fit(name, powers, 298.15, 1500, variable), factors, strict=False)]
    row = [name, 298.15, 1500, nasa.h(name) / 1e3, nasa.s(name), *numbers]
    return f"{title}\n{START}{headings}\n{table([row])}"


def assert_is_nasa(source, name=CO2, T=1000):
    got, (Cp, H, S) = thermoterm.props(name, T, sources=source), nasa.state(name, T)
    assert (got.Cp[0], got.S[0]) == pytest.approx((Cp, S), rel=0.015)
    assert (got.H[0], got.warnings) == (pytest.approx(H, abs=300), [])


@pytest.mark.parametrize(
    "path", sorted([*SAMPLES.glob("02[a-e]*"), *SAMPLES.glob("12*")]), ids=lambda p: p.name
)
def test_forms_that_people_have(path):
    assert_is_nasa(path)


def test_zeros_on_a_second_range_carry_on():
    H = thermoterm.props("MgO", [999, 1001], sources=SAMPLES / "02f-second-range-zeros.csv").H
    assert list(H) == pytest.approx([-568.6e3] * 2, abs=100)


def test_names():
    assert [found.formula for found in thermoterm.find(sources=SAMPLES / "03a-title.csv")] == ["MgO"]
    assert [found.formula for found in thermoterm.find(sources=SAMPLES / "03b-heading.csv")] == ["O2", "CO2"]


def test_a_solute_is_never_a_pure_phase(cli):
    done = cli(
        "equil",
        "CO2=1",
        "-T",
        "298.15",
        "-P",
        "50",
        "--source",
        SAMPLES / "05-aqueous.csv",
        "--format",
        "json",
    )
    assert done.json["points"][0]["moles"] == {"CO2(g)": pytest.approx(1)}


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        (CO2, ("a,b,c", (0, 1, 2))),
        (CO2, ("A,B,C,D,E", range(5))),
        (CO2, ("a,b,c", (0, 1, -2))),
        (CO2, ("a0,a1,a2,a3", range(4))),
        (CO2, ("a,b×10^3,c×10^6", range(3), (1, 1e3, 1e6))),
        (CO2, ("a,b,c,d", range(4), (1,) * 4, lambda T: T - 273.15, "T in °C")),
        (CO2, ("A,B,C", (0, 1, -2), (1 / nasa.R,) * 3, float, "Cp/R = A + BT + CT-2")),
        (CO2, ("a,b,c", range(3), (1,) * 3, lambda T: T / 100, "Cp = a + b(T/100) + c(T/100)^2")),
        (
            CO2,
            (
                "a (kJ/kg/K),b (10^-3 kJ/kg/K²),c (1e-6 J/(g K^3))",
                range(3),
                [x / 44.0095 for x in (1, 1e3, 1e6)],
            ),
        ),
        (MGO, ("a,b,c", (0, 1, -2))),
        (MGO, ("a,b*10^3,c*10^5", (0, 1, -2), (1, 1e3, 1e-5))),
        (MGO, ("a,b,c,d", (0, 1, -2, -0.5))),
        (MGO, ("a,b,c,d", (0, 1, -2, 2), (1, 1, 1, 1))),
        (MGO, ("a,b,c", (0, 1, -2), (1, 1, -1), float, "Cp = a + bT - c/T²")),
    ],
)
def test_coefficients_are_read_as_meant(name, arguments, save):
    assert_is_nasa(save(fitted(name, *arguments)), name)


@pytest.mark.parametrize(
    ("text", "cause", "cure"),
    [
        (
            fitted(MGO, "a,b,c", (0, 1, -2), (1, 1, -1)),
            "more than one reading",
            {"cp_form": "a + bT - c/T^2"},
        ),
        (
            fitted(MGO, "A,B,C,D", (0, 1, -2, 2), (1, 1e3, 1e-5, 1e6)),
            "more than one reading",
            {"cp_form": "hsc"},
        ),
        (fitted(MGO, "a,b,c", (0, 1, -2), (1 / 4.184,) * 3), "no known reading", {"units": "cal"}),
        (
            fitted(MGO, "a,b,c", (0, 1, -2), title="Cp = a + b ln T + c T"),
            "not understood",
            {"cp_form": "maier-kelley"},
        ),
        (fitted(MGO, "a (CHU/lb),b,c", (0, 1, -2)), "not understood", {"columns": {6: "a"}}),
        (
            fitted(MGO, "a,b,c", (0, 1, -2)).replace("species", "Stoff"),
            "may hold the names",
            {"columns": {"Stoff": "species"}},
        ),
    ],
)
def test_a_doubt_is_refused_until_it_is_stated(text, cause, cure, save):
    with pytest.raises(thermoterm.DataError, match=cause):
        thermoterm.find(sources=save(text))
    assert_is_nasa(save(text, **cure), MGO)


def test_the_choices_reach_every_command(save, cli):
    path = save(fitted(MGO, "A,B,C,D", (0, 1, -2, 2), (1, 1e3, 1e-5, 1e6)))
    for command in (
        ["check", path],
        ["convert", path, "--to", "shomate"],
        ["compare", MGO, "--source", path, "--source", "nasa"],
    ):
        assert cli(*command).status == 2
        assert cli(*command, "--cp-form", "hsc").status == 0
    assert cli("props", MGO, "--source", path, "--cp-form", "hsc", "-o", "case.toml").status == 0
    assert cli("run", "case.toml").status == 0
    assert cli("import", path, "--name", "mine", "--cp-form", "hsc").status == 0
    assert_is_nasa("mine", MGO)


def test_both_nasa7_ranges_under_repeated_headings(save):
    names = ",".join(f"a{i}" for i in range(1, 8))
    row = [CO2, 300, 1000, 3000, *nasa.nasa7(CO2, 300, 1000), *nasa.nasa7(CO2, 1000, 3000)]
    assert_is_nasa(save(f"species,Tmin,Tmid,Tmax,{names},{names}\n{table([row])}"), T=2500)


def test_the_webbook_table_with_spaces_for_tabs(save):
    text = (SAMPLES / "12a-CO2-webbook.txt").read_text().replace("\t", " ")
    assert_is_nasa(
        save(text + "Reference Chase, 1998 Chase, 1998\nComment Data last reviewed\n", of=CO2), T=2000
    )


def test_a_transition_given_as_a_later_rows_enthalpy_and_entropy(save):
    rows = "NaCl,s,298.15,1000,-400,70,50,0\nNaCl,l,1000,1500,28,28,60,0\n"
    H = thermoterm.props(
        "NaCl", 1100, sources=save(START.replace("species", "species,phase") + "a,b\n" + rows)
    ).H
    assert H[0] == pytest.approx(-400e3 + 50 * 701.85 + 28e3 + 60 * 100)
    with pytest.raises(thermoterm.DataError, match="make G jump"):
        thermoterm.find(sources=save(START + "a,b\nNaCl(s),298.15,1000,-400,70,50,0\n,1000,1500,28,3,60,0\n"))


@pytest.mark.parametrize(
    ("headings", "T_shift", "divisor", "units"),
    [("T,Cp,S", 273.15, 1, "C"), ("T (K),Cp,S", 0, 4.184, "cal"), ("1,2,3", 273.15, 4.184, "")],
)
def test_values_with_no_unit_must_be_in_kelvin_and_joules(headings, T_shift, divisor, units, save):
    rows = table(
        [T - T_shift, nasa.cp(CO2, T) / divisor, nasa.s(CO2, T) / divisor] for T in (298.15, 500, 700)
    )
    text = rows if not units else f"{headings}\n{rows}"
    with pytest.raises(thermoterm.DataError):
        thermoterm.find(sources=save(text, of=CO2))
    columns = {} if units else {1: "T (C)", 2: "Cp (cal/mol/K)", 3: "S (cal/mol/K)"}
    got = thermoterm.props(CO2, 500, sources=save(text, of=CO2, units=units, columns=columns))
    assert got.Cp[0] == pytest.approx(nasa.cp(CO2, 500))


@pytest.mark.parametrize("stated", ["101,325 Pa", "101 325 Pa", "101.325 kPa", "101,325 kPa", "1,01325 bar"])
def test_a_standard_pressure_with_a_separator(stated, save):
    text = fitted(CO2, "a,b,c", (0, 1, -2), title=f"Standard pressure: {stated}").replace(",", "\t")
    source = save(text.replace("101\t", "101,").replace(" 1\t", " 1,"))
    S = thermoterm.props(CO2, sources=source).S[0]
    assert pytest.approx(nasa.s(CO2) + nasa.R * 0.013163, abs=1e-3) == S  # ln 1.01325


@pytest.mark.parametrize(
    ("title", "formula"),
    [
        *((title, "") for title in ("NIST", "DSC run", "Table S1", "Mn_O2-td", "HW3", "run2", "CO2 and CO")),
        *((title, "") for title in ("Forsterite measured in N2", "Sample C3", "MgO-Al2O3", "Al2O3 crucible")),
        *(
            ("NIST data for CO2", "CO2"),
            ("DSC of Fe", "Fe"),
            ("Ar", "Ar"),
            ("h2o", "h2o"),
            ("2024_TiO2_Cp", "TiO2"),
        ),
    ],
)
def test_a_formula_in_a_title_must_be_unmistakable(title, formula):
    assert formula_in([title]) == formula


@pytest.mark.parametrize(
    ("text", "exponents"),
    [
        ("Cp° = A + B*t + C*t2 + D*t3 + E/t2", [0, 1, 2, 3, -2]),
        ("Cp (J/mol K) = a + bT + cT⁻² + d/√T; T in K", [0, 1, -2, -0.5]),
        ("Ср = a + bT + c'T^-2", [0, 1, -2]),
        ("cp = α + βT + γT**2 where T is in K", [0, 1, 2]),
        ("Cp = k0 + k1·T^(-0.5) + 10^5 k2 T^-2", [0, -0.5, -2]),
    ],
)
def test_equations_as_books_print_them(text, exponents):
    (equation,) = find_equations(text)
    assert [term.exponent for term in equation.terms.values()] == exponents


def test_units_of_coefficients():
    assert coefficient_unit("1e5 J K/mol") == (1, False, 5, -2)
    assert coefficient_unit("J kg-1 K-2") == (1, True, 0, 1)
    assert coefficient_unit("furlongs") is None


ABSURD = (
    "species,Tmin,Tmax,A,B,C,D,E,F,G\n{},298,1500,1e7,0,0,0,0,-1e7,200\nO2(g),298,1500,30,0,0,0,0,-9,241\n"
)


@pytest.mark.parametrize("name", ["O3(g)", "O3(s)"])
def test_an_impossible_record_is_never_used_without_a_warning(name, save, cli):
    path = save(ABSURD.format(name))
    assert cli("import", path, "--name", "mine").status == 0
    for source in (path, "mine"):
        for command in (["props", name], ["reaction", f"{name} = O2(g)"], ["equil", f"{name}=1"]):
            assert "Cp is 1e+07" in cli(*command, "-T", "1000", "--source", source).err
    assert thermoterm.props("O2", sources=path).warnings == []


def test_the_quick_checks_need_no_numpy(save):
    code = "import sys; from thermoterm.tui.cli.main import main; "
    code += "main(sys.argv[1:]); print('numpy' in sys.modules)"
    arguments = ["props", "O3", "--source", str(save(ABSURD.format("O3(g)")))]
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("False\n") and "Cp is 1e+07" in done.stderr
