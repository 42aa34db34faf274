"""RMG libraries and `.cti` files are data: they are read, and never run."""

import pytest

from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats.adjacency import formula_of

POINTS = 'ThermoData(Tdata=([300, 500], "K"), Cpdata=([30, 50], "J/(mol*K)"), H298=(-10, "kJ/mol"), S298=(200, "J/(mol*K)"))'  # noqa: E501
ARGON = 'species("AR", "Ar:1", thermo=const_cp(h0=0, s0=(154.8, "J/mol/K"), cp0=(20.8, "J/mol/K")))\n'


def entry(label, molecule="1 Ar u0 p4 c0", thermo=POINTS):
    return (
        f'entry(\n    label = "{label}",\n    molecule = """\n{molecule}\n""",\n    thermo = {thermo},\n)\n'
    )


@pytest.mark.parametrize(
    ("molecule", "formula"),
    [
        ("multiplicity 2\n1 *1 O u1 p2 c0 {2,S}\n2 H u0 p0 c0 {1,S}", "HO"),
        ("1 O u0 p3 c-1 {2,S}\n2 H u0 p0 c0 {1,S}", "HO-"),
        ("methyl\n1 C 1", "CH3"),
        ("1 C 2T {2,D}\n2 O 0 {1,D}", "CO"),
        ("\n".join(f"{i} C 0 {{{i % 6 + 1},B}} {{{(i - 2) % 6 + 1},B}}" for i in range(1, 7)), "C6H6"),
        ("1 H u0 p0 c0 i2 {2,S}\n2 H u0 p0 c0 {1,S}", "DH"),
    ],
)
def test_formulas_of_adjacency_lists(molecule, formula):
    assert str(formula_of(molecule)) == formula


@pytest.mark.parametrize("molecule", ["1 X u0 p0 c0", "1 C u0 p0 c0", "1 R!H u0", "1 C u0 {2,[S,D]}", ""])
def test_an_adjacency_list_that_is_no_whole_gas_molecule_is_refused(molecule):
    with pytest.raises(InputError):
        formula_of(molecule)


def test_cp_is_linear_between_the_points(read):
    state = read(entry("Ar")).records[0].state(400)
    assert (state.Cp, state.H) == pytest.approx((40, -10000 + 0.05 * (400**2 - 298.15**2)))


def test_a_smiles_label_is_not_taken_for_a_formula(read):
    (methanol,) = read(entry("CO", "1 C 0 {2,S}\n2 O 0 {1,S}")).records
    assert (methanol.name, str(methanol.formula)) == ("CH4O,CO(g)", "CH4O")
    assert not read(f'entry(label="CO", thermo={POINTS})').records[0].formula


def test_a_slip_costs_one_entry_and_text_in_quotes_is_not_read(read, faults):
    text = f"'''\n{entry('old')}'''\n" + entry("first") + entry("open", thermo="NASA((") + entry("last")
    reading = read(text)
    assert [record.label for record in reading.records] == ["first", "last"]
    assert faults(reading) == [("skipped", 17, "open")]


def test_group_values_and_solvated_species_are_not_taken_for_gases(read):
    with pytest.raises(DataError, match="group values"):
        read(entry("Cs").replace("molecule", "group"))
    with pytest.raises(DataError, match="in a solvent"):
        read('solvent = "octane"\n' + entry("Ar"))


@pytest.mark.parametrize(
    "code",
    [
        "h = open({path!r}, 'w').write('ran')",
        "h = 1.0\nfor i in range(3):\n    h += 1",
        "h = 9**9**9**9",
        "h = " + "(" * 5000 + "1" + ")" * 5000,
        "h = " + "1+" * 50000 + "1",
    ],
    ids=["call", "loop", "power", "brackets", "chain"],
)
def test_code_is_never_run_and_what_rests_on_it_is_skipped(code, read, tmp_path):
    mark = tmp_path / "ran"
    other = ARGON.replace('"AR"', '"other"').replace("h0=0", "h0=h")
    reading = read(code.format(path=str(mark)) + "\n" + ARGON + other)
    assert [record.label for record in reading.records] == ["AR"]
    assert "never run" in reading.problems[0].cause and not mark.exists()


def test_a_cti_file_gives_what_cantera_makes_of_it(samples, read, sample, tmp_path):
    cantera = pytest.importorskip("cantera")
    from cantera import cti2yaml

    cti2yaml.convert(samples / "legacy.cti", tmp_path / "theirs.yaml")
    theirs = cantera.Species.list_from_file(str(tmp_path / "theirs.yaml"))
    for record, species in zip(read(sample("legacy.cti")).records, theirs, strict=True):
        thermo, T = species.thermo, record.Tmax
        assert record.curve.at(T) == pytest.approx([f(T) / 1e3 for f in (thermo.cp, thermo.h, thermo.s)])
        assert not record.is_gas or thermo.reference_pressure == record.P0


def test_a_cti_phase_takes_species_from_the_file_beside_it(read, sample, tmp_path):
    text = 'ideal_gas(name="gas", elements="O Ar", species=["legacy: O2", "AR"])\n' + ARGON
    assert "legacy.cti, which is not beside" in read(text).problems[0].cause
    (tmp_path / "legacy.cti").write_text(sample("legacy.cti"))
    assert [record.name for record in read(text).records] == ["Ar(g)", "O2(g)"]
