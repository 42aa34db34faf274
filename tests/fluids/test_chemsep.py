import math

import pytest

from thermoterm.engine.errors import DataError
from thermoterm.engine.fluids.fluid import Fluid
from thermoterm.engine.formats import chemsep
from thermoterm.engine.formats.reading import ReadOptions
from thermoterm.engine.store.store import open_store


def read(text, **options):
    return chemsep.read(text, "library.xml", ReadOptions(**options))


def test_a_compound_is_read_per_mole(benzene_xml):
    assert chemsep.recognise(benzene_xml)
    (benzene,) = read(benzene_xml).records
    fluid = Fluid.of(benzene)
    assert (benzene.name, str(benzene.formula), benzene.cas, benzene.line) == (
        "Benzene(g)",
        "C6H6",
        "71-43-2",
        3,
    )
    assert (fluid.Tc, fluid.Pc, fluid.Vc, fluid.omega) == (562.05, 4.895e6, 256e-6, 0.209)
    assert fluid.vapour_pressure(353.24) == pytest.approx(101325, rel=0.005)
    assert 1 / fluid.liquid_density(562.05) == pytest.approx(fluid.Vc, rel=0.04)


def test_the_ideal_gas_is_moved_to_one_bar_and_agrees_with_nasa(benzene_xml):
    (benzene,) = read(benzene_xml).records
    room, nasa = benzene.state(298.15), open_store("nasa").material("C6H6(g)")
    assert pytest.approx((82880, 269.3 + 8.314463 * math.log(1.01325))) == (room.H, room.S)
    assert benzene.state(1000)[1:4] == pytest.approx(nasa.state(1000)[1:4], rel=0.005)
    assert read(benzene_xml, P0=1e5).records[0].state(298.15)[3] == pytest.approx(269.3)


def test_other_xml_is_not_claimed():
    assert not chemsep.recognise('<?xml version="1.0"?><database><specie CAS="71-43-2"/></database>')


def test_a_declared_encoding_and_a_title_do_not_matter(benzene_xml):
    text = 'My copy\n<?xml version="1.0" encoding="UTF-16"?>\n' + benzene_xml
    assert read(text).records[0].line == 5


def test_antoine_stands_in_for_an_unknown_equation(benzene_xml):
    reading = read(benzene_xml.replace('<eqno value="101"', '<eqno value="200"'))
    assert "unknown equation 200" in str(reading.problems[0])
    pressure = Fluid.of(reading.records[0]).vapour_pressure
    assert pressure(400) == pytest.approx(math.exp(21.075 - 2977.3 / (400 - 41.505)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"4895000"', '"48,95"', "CriticalPressure in compound is '48,95'"),
        ('"4895000"', '"nan"', "not a number"),
        ('"4895000"', '"-1"', "Pc must be above zero"),
        ('units="m3/kmol"', 'units="cm3/mol"', "only m3/kmol is read"),
        ('"12.81777"', '"1281.777"', "no finite value"),
    ],
)
def test_a_faulty_value_is_left_out_and_the_rest_is_kept(benzene_xml, old, new, cause):
    reading = read(benzene_xml.replace(old, new))
    (problem,) = reading.problems
    assert (problem.kind, problem.line, problem.name) == ("repaired", 3, "Benzene")
    assert cause in problem.cause and "left out" in problem.cause
    sound, kept = read(benzene_xml).records[0].fluid, reading.records[0].fluid
    assert len(kept) == len(sound) - 1 and all(kept[key] == sound[key] for key in kept)


def test_a_compound_with_no_formula_is_skipped_with_its_line(benzene_xml):
    reading = read(benzene_xml.replace("-CHCHCHCHCHCH-", "ring"))
    (problem,) = reading.problems
    assert (reading.records, problem.kind, problem.line, problem.name) == ([], "skipped", 3, "Benzene")
    assert "not a formula" in problem.cause


def test_a_cut_file_is_refused(benzene_xml):
    with pytest.raises(DataError, match="not well-formed XML"):
        read(benzene_xml[:-200])


def test_entities_are_refused(benzene_xml):
    with pytest.raises(DataError, match="entities"):
        read('<!DOCTYPE compounds [<!ENTITY a "b">]>' + benzene_xml)
