import pytest

from thermoterm.engine.chemistry.notation import parse_formula
from thermoterm.engine.store.identity import identity_of, same_cas, same_state, same_substance
from thermoterm.engine.store.store import open_store
from thermoterm.engine.thermo.substance import Substance

ETHANOL, ETHER = "64-17-5", "115-10-6"


def record(name, formula, phase="gas", **fields):
    return Substance(name, parse_formula(formula), phase, **fields)


@pytest.mark.parametrize(
    ("first", "second", "evidence"),
    [
        (record("C2H5OH(g)", "C2H6O", cas=ETHANOL), record("Ethanol(g)", "C2H6O", cas=ETHANOL), "cas"),
        (record("C2H6O(g)", "C2H6O", cas=ETHANOL), record("C2H6O(g)", "C2H6O", cas=ETHER), "different"),
        (record("CH3CHO,ethanal(g)", "C2H4O"), record("Ethanal(g)", "C2H4O"), "name"),
        (record("CH3CHO,ethanal(g)", "C2H4O"), record("CH3CHO(g)", "C2H4O"), "name"),
        (record("C2H2,vinylidene(g)", "C2H2"), record("C2H2(g)", "C2H2"), "none"),
        (record("SO2(g)", "SO2"), record("O2S(g)", "SO2"), "formula"),
        (record("CO(g)", "CO"), record("Co(g)", "Co"), "different"),
    ],
)
def test_evidence_is_the_same_both_ways(first, second, evidence):
    assert identity_of(first).evidence(identity_of(second)) == evidence
    assert identity_of(second).evidence(identity_of(first)) == evidence


def test_an_isomer_or_excited_state_is_never_taken():
    nasa = open_store("nasa").active[0]

    def found(one):
        isomers = [other for other in nasa.substances() if other.formula == one.formula]
        isomers = [other for other in isomers if same_state(one.phase, other.phase)]
        return [other.name for other in same_substance(one, isomers)]

    assert found(record("Ethanol(g)", "C2H6O", cas=ETHANOL)) == ["C2H5OH(g)"]
    assert found(record("C2H6O(g)", "C2H6O")) == []
    assert found(record("HOCN(g)", "HOCN")) == found(record("NOH(g)", "NOH")) == []  # not HNCO, not HNO
    assert found(record("CH2(S)(g)", "CH2")) == []  # the singlet
    assert found(record("O2(g)", "O2", label="O2 singlet")) == []
    assert found(record("Fe(s)", "Fe", "solid")) == ["Fe(a)", "Fe(c)", "Fe(d)"]
    assert found(record("Fe(c)", "Fe", "condensed")) == ["Fe(a)", "Fe(c)", "Fe(d)", "Fe(L)"]
    assert found(record("NaCl(aq)", "NaCl", "aqueous")) == []


def test_a_cas_number_finds_every_state():
    sources = list(open_store().sources())
    found = {other.name for other in same_cas(record("x", "H2O", cas="7732-18-5"), sources)}
    assert found >= {"H2O(g)", "Water(g)"}
    assert not list(same_cas(record("x", "H2O"), sources))
