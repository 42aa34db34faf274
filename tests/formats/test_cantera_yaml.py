import pytest

from thermoterm.engine.errors import DataError


def species(name="Ar", thermo="h0: 0", head="", more=""):
    own = f"- name: {name}\n  composition: {{Ar: 1}}\n  thermo: {{model: constant-cp, {thermo}}}\n"
    return f"{head}species:\n{own}{more}"


def test_values_agree_with_cantera(samples, sample, read):
    cantera = pytest.importorskip("cantera")
    theirs = cantera.Species.list_from_file(str(samples / "cantera.yaml"))
    for record, other in zip(read(sample("cantera.yaml")).records, theirs, strict=True):
        assert (record.label, record.P0) == (other.name, other.thermo.reference_pressure)
        for T in (300, 999, 2500):
            expected = [f(T) / 1e3 for f in (other.thermo.cp, other.thermo.h, other.thermo.s)]
            assert record.state(T)[1:4] == pytest.approx(expected, rel=1e-9)


def test_transport(sample, read):
    assert read(sample("cantera.yaml")).records[0].lennard_jones == pytest.approx((3.479e-10, 114.256))


@pytest.mark.parametrize(
    ("head", "thermo", "H"),
    [
        ("", "h0: 5000", 5),
        ("", "h0: 2 kcal/mol", 8368),
        ("units: {energy: kJ, quantity: mol}\n", "h0: 3", 3000),
        ("units: {quantity: mol}\n", "h0: 3, units: {energy: cal}", 12.552),
        ("", "T0: 198.15 K, cp0: 20 J/mol/K", 2000),
    ],
)
def test_units_of_a_constant_cp(head, thermo, H, read):
    assert pytest.approx(H) == read(species(thermo=thermo, head=head)).records[0].state(298.15).H


@pytest.mark.parametrize(
    ("name", "head", "more", "shown"),
    [
        ("Ar", "", "", "Ar(g)"),
        ("Ar(S)", "", "", "Ar(S)(g)"),
        ("Ar(L)", "", "", "Ar(L)"),
        ("Ar(a)", "", "  phase: solid\n", "Ar(a)"),
        ("Ar", "phases:\n- {name: ice, thermo: fixed-stoichiometry, species: [Ar]}\n", "", "Ar(c)"),
        ("Ar(L)", "phases:\n- {name: gas, thermo: ideal-gas, species: all}\n", "", "Ar(L)(g)"),
    ],
)
def test_phase(name, head, more, shown, read):
    assert read(species(name, "s0: 154.8 J/mol/K", head, more)).records[0].name == shown


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("model: Shomate", "model: piecewise-Gibbs", "piecewise-Gibbs"),
        ("{H: 2, O: 1}", "{H: 2, O: 1", "not valid YAML"),
        ("{H: 2, O: 1}", "{H: two, O: 1}", "'two' is not a number"),
        ("  composition: {H: 2, O: 1}\n", "", "'composition' is missing"),
        ("  composition: {H: 2, O: 1}\n", "  composition: {H: 2, O: 1}\n  sites: 1\n", "surface"),
        ("{H: 2, O: 1}", "[" * 5000, "nest"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_species_costs_only_itself(old, new, cause, sample, read):
    text = sample("cantera.yaml")
    reading = read(text.replace(old, new))
    (problem,) = reading.problems
    assert (problem.kind, problem.name, len(reading.records)) == (
        "skipped",
        "H2O",
        5,
    ) and cause in problem.cause
    assert problem.line - text[: text.index("- name: H2O")].count("\n") in (1, 2)


def test_aliases_are_not_expanded(read):
    levels = "".join(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 30))
    text = species(head="a0: &a0 [x]\n" + levels, more="  note: *a29\n- {name: *a29, composition: *a29}\n")
    assert read(text).summary == "1 read, 0 duplicate, 1 skipped"


def test_a_file_with_only_phases(read):
    with pytest.raises(DataError, match="defines no species"):
        read("phases:\n- name: gas\n  species: [{other.yaml/species: all}]\n")
