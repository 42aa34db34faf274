"""What stopped a first use without the manual."""

import asyncio
import threading

import pytest

from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.cases.equilibrium.feed_text import feed_texts
from thermoterm.engine.cases.tasks import task_of
from thermoterm.engine.equilibrium.parsing import parse_feed, parse_name_or_feed
from thermoterm.engine.errors import InputError
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.quantities import TEMPERATURE
from thermoterm.engine.units.ranges import parse_range


@pytest.mark.parametrize(
    ("spoken", "written"),
    [
        ("90% CH4, 6% C2H6, 4% N2", "CH4=90% C2H6=6% N2=4%"),
        ("21 vol% O2 + 79 vol% N2 @600K", "O2=21mol%@600K N2=79mol%@600K"),
        ("99.5wt% Fe 0.5 wt% C", "Fe=99.5wt% C=0.5wt%"),
        ("50% 1,3-butadiene;50% carbon dioxide", "1,3-butadiene=50% carbon dioxide=50%"),
        ("50% CH4,50% N2", "CH4=50% N2=50%"),
    ],
)
def test_an_analysis_may_put_each_share_first(spoken, written):
    def meaning(items):
        return [(item.name, item.amount, item.T) for item in items]

    assert meaning(parse_feed(spoken)) == meaning(parse_name_or_feed(spoken)) == meaning(parse_feed(written))
    assert " ".join(feed_texts(spoken)) == written


@pytest.mark.parametrize(
    ("text", "message"), [("93.5% CH4, 6,5% N2", "with a point"), ("90% CH4 10%", "substance is missing")]
)
def test_a_doubtful_analysis_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_feed(text)


@pytest.mark.parametrize("text", ["500-1100", "500 to 1100", "500 – 1100 C"])
def test_a_range_in_another_style_is_told_of_colons(text):
    with pytest.raises(InputError, match="start:stop"):
        parse_range(text, TEMPERATURE)


def test_a_system_in_place_of_an_element_is_explained(cli):
    assert "Give Cu alone" in cli("diagram", "predominance", "Cu-S-O", "--axes", "O2", "SO2", "-T", "900").err


def test_an_alloy_is_not_computed_as_pure_phases(drive):
    assert task_of(EquilibriumCase(feed="Fe=1", elements=True)).name == "Equilibrium"

    @drive
    async def script(user):
        await user.choose("phases of an alloy", *"Fe=99.6% C=0.4%", "tab", *"900", "enter")
        assert user.app.pane.results.current is None
        assert "Still needed: Source" in user.screen
        assert "iron4cd or mc_fe for steels" in user.screen.splitlines()[-1]
        assert user.app.focused.option.name == "source"


def test_typing_goes_on_while_the_sources_are_read(drive, monkeypatch):
    from thermoterm.engine.store import search
    from thermoterm.tui.app import completion

    read, names_starting = threading.Event(), completion.names_starting
    monkeypatch.setattr(search, "prepare_search", lambda store: read.wait(20))
    monkeypatch.setattr(completion, "names_starting", lambda *given: read.wait(20) and names_starting(*given))

    @drive
    async def script(user):
        async def shows(text):
            async with asyncio.timeout(15):
                while text not in user.screen:
                    await asyncio.sleep(0.02)

        user.send("f1", *"hematite")
        await shows("Reading the sources")
        assert "0 found" not in user.screen
        user.send("f2", *"CaCO")
        await shows("Equation CaCO")
        assert not read.is_set()
        read.set()
        await user.wait()
        assert "CaCO3(cr)" in user.screen.splitlines()[-1]


def test_a_message_that_names_a_flag_names_its_key(drive, tmp_path):
    (tmp_path / "my.csv").write_text(
        "T (K),Cp (J/mol K),S (J/mol K)\n298.15,50.1,40\n400,55.2,55.5\n600,60.3,79\n800,63,96.7\n"
    )

    @drive
    async def script(user):
        await user.choose("import a data file", *"no.csv", "enter")
        assert "There is no file 'no.csv'." in user.screen
        await user.press("ctrl+u", *"my.csv", "enter")
        assert "warning: [o: options] my.csv" in user.screen
        assert "o adjust" in user.screen.splitlines()[-1]


def test_the_plot_takes_the_focus_from_a_table_that_was_alone(drive):
    async def script(user):
        await user.press("f3", *"H2O=1", "tab", *"3000")
        await user.press(*":3500:100", "enter")
        assert user.app.pane.results.plot.has_focus

    drive(script, (160, 50))


def test_a_coal_without_its_heating_value_is_asked_for_it(cli):
    assert "Give one heating value" in cli("fuel", "C=75% H=5% O=8% N=1.5% S=1% ash=9.5%").err


def test_an_example_has_its_unit_so_that_it_is_true_in_any_units(drive):
    async def script(user):
        await user.choose("pourbaix")
        assert "T [°C]  e.g. 298.15K" in user.screen

    drive(script, units=Units(temperature="C"))
