"""Bare numbers in the chosen units, and the tasks that the app is made from."""

import json

import pytest

from thermoterm.engine.cases import CASES, case_type
from thermoterm.engine.cases.base import Option
from thermoterm.engine.cases.tasks import TASKS, all_tasks, task_of
from thermoterm.engine.cases.typed_units import as_meant, as_typed, with_unit
from thermoterm.engine.equilibrium.parsing import parse_feed
from thermoterm.engine.units.display import Units

CHOSEN = Units("C", "kcal", "mol", "atm")


@pytest.mark.parametrize(
    ("quantity", "typed", "meant"),
    [
        ("temperature", "500:1200:100", "500:1200:100C"),
        ("temperature", "-20, 0, 1.5e2", "-20, 0, 1.5e2C"),
        ("temperature", "300:900:lin7", "300:900:lin7C"),
        ("temperature", "300K:900", "300K:900"),
        ("temperature", "900 deg F", "900 deg F"),
        ("pressure", "0.1:10:log20", "0.1:10:log20atm"),
        ("energy", "−75", "−75kcal"),
        ("entropy", "200", "200cal/K"),
        ("molar enthalpy", "-94", "-94kcal/mol"),
        ("heat capacity", "10 + 2e-3*T", "10 + 2e-3*T cal/(mol K)"),
        ("heat capacity", "10 J/(mol K)", "10 J/(mol K)"),
        ("feed", "CH4=1 O2=2@600 C=1@25:75:25 D2=1", "CH4=1 O2=2@600C C=1@25:75:25C D2=1"),
        ("feed", "O2=2@600 K N2=1@80 deg F K=1@300K", "O2=2@600 K N2=1@80 deg F K=1@300K"),
        ("feed", "C=1@300, 1,3-butadiene=2", "C=1@300C, 1,3-butadiene=2"),
        ("named pressure", "SO2=0.1 O2=2bar", "SO2=0.1atm O2=2bar"),
        ("reactant", "oil: C12H26 -84 @40", "oil: C12H26 -84kcal/mol @40C"),
        ("axes", "O2=-30:0 T=500:1500", "O2=-30:0 T=500:1500C"),
        ("", "500", "500"),
    ],
)
def test_bare_numbers_take_the_chosen_unit(quantity, typed, meant):
    option = Option("x", quantity=quantity)
    assert as_meant(typed, option, CHOSEN) == meant
    assert as_meant(typed, option, Units()) == typed
    for stored in (typed, meant):  # shown in other units and read back, a value means what it did
        again = as_meant(as_typed(stored, option, CHOSEN), option, CHOSEN)
        assert with_unit(again, option, Units()) == with_unit(stored, option, Units())


def test_a_unit_may_be_the_next_word_of_a_list():
    option = Option("fixed", (), several=True, quantity="named pressure")
    assert as_meant(("SO2=0.1", "bar", "O2=2"), option, CHOSEN) == ("SO2=0.1", "bar", "O2=2atm")


def test_a_feed_reads_its_temperatures_in_the_chosen_unit():
    feed = parse_feed(as_meant("O2=2@600 C=1@25,75", Option("feed", quantity="feed"), CHOSEN))
    assert [item.T.values for item in feed] == [[873.15], [298.15, 348.15]]


@pytest.mark.parametrize("command", CASES)
def test_every_temperature_and_pressure_declares_its_quantity(command):
    usual = {
        "T": "temperature",
        "feed_T": "temperature",
        "P": "pressure",
        "feed_P": "pressure",
        "feed": "feed",
    }
    declared = {o.name: o.quantity for o in case_type(command).options() if o.name in usual}
    assert declared == {name: usual[name] for name in declared}


def test_tasks_name_real_fields_and_are_found_again_from_their_examples():
    assert len({task.key for task in all_tasks()}) == len(all_tasks())
    for task in TASKS:
        case = task.sample()
        case.validate()
        assert {*task.fields, *task.labels} <= {option.name for option in case.options()}
        assert task_of(case) == task


def test_default_rows_are_round_in_celsius_but_bare_numbers_stay_kelvin(cli, home):
    def rows(*words):
        lines = cli(*words, "--format", "csv").out.splitlines()[1:]
        return [float(line.split(",")[0]) for line in lines]

    (home / "settings.toml").write_text('version = 1\nunits = "C"\n')
    assert rows("reaction", "C + O2 = CO2") == pytest.approx([25, *range(100, 2701, 100)])
    assert rows("diagram", "ellingham", "Mg") == pytest.approx([25, *range(100, 2201, 100)])
    assert rows("props", "CO2(g)", "-T", "500") == pytest.approx([226.85])
    points = json.loads(cli("reaction", "C + O2 = CO2", "--format", "json").out)["rows"]
    assert points[1]["T"] == 400, "a script's JSON does not depend on saved settings"
