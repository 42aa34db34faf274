"""What a figure says, and where it says it."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import thermoterm
from thermoterm.engine import limits
from thermoterm.engine.cases.diagrams.ellingham import EllinghamCase
from thermoterm.engine.cases.files import read_case
from thermoterm.engine.chemistry.typeset import typeset
from thermoterm.engine.constants import R
from thermoterm.engine.report import Axis, Column, Mark, Plot, Region, Report, Series, Table
from thermoterm.engine.units.display import Units
from thermoterm.tui.output.export import ReportView, export
from thermoterm.tui.output.figure import build_figure

NASA = ("--source", "nasa")


def words(path):
    return " ".join(" ".join(ElementTree.parse(path).getroot().itertext()).split())


@pytest.fixture
def figure_text(cli, tmp_path):
    def run(*arguments):
        assert cli(*arguments, "-o", tmp_path / "figure.svg").status == 0
        return words(tmp_path / "figure.svg")

    return run


def axes_of(report, **settings):
    shown = ReportView(report, Units(), plot=next(iter(report.plots.values()))())
    return build_figure(shown, **settings).axes[0]


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("Fe2(SO4)3(cr) + CuSO4·5H2O(cr)", "Fe₂(SO₄)₃(s) + CuSO₄·5H₂O(s)"),
        ("Fe3O4/Fe2O3, H3O+(g), Fe+3(aq)", "Fe₃O₄/Fe₂O₃, H₃O⁺(g), Fe³⁺(aq)"),
        ("2 CO2 at 1200 K gives CO2.", "2 CO₂ at 1200 K gives CO₂."),
        ("C2H2,acetylene(g) and n-C4H10", "C₂H₂(g, acetylene) and n-C₄H₁₀"),
        ("H-H(298.15), RP-1, JP-10, Al-O, CH4.csv, run_H2, N2x", None),
    ],
)
def test_formulas_get_subscripts_and_other_text_does_not(text, printed):
    assert typeset(text) == (printed or text)


def test_a_map_has_chemists_names_a_real_title_and_its_source(figure_text):
    text = figure_text("diagram", "map", "Fe=1 O2=0.05:0.8", "-T", "600:2000", "--cells", "24", *NASA)
    assert "Stable phases of 1 mol Fe + 0.05–0.8 mol O₂ at 1 bar" in text
    for expected in ("γ-Fe + wüstite", "α-Fe + Fe₃O₄(s)", "Wüstite is Fe₀.₉₄₇O", "NASA Glenn"):
        assert expected in text
    assert not re.search(r"Fe\.947O|Fe\(c\)", text)


def test_the_heat_figure_has_its_streams_its_adiabatic_temperature_and_its_warning(cli, figure_text):
    command = ("heat", "CH4=1 O2=2@600 N2=7.52@600", "CO2=1 H2O=2 N2=7", "-T", "1200", *NASA)
    adiabatic, text = re.search(r"Adiabatic T +(\S+ K)", cli(*command).out)[1], figure_text(*command)
    for expected in ("2 mol O₂(g) at 600 K", "7 mol N₂(g) at 1200 K", f"adiabatic T = {adiabatic}"):
        assert expected in text
    assert "Warning: The elements do not balance" in text


def test_a_title_claims_no_feed_or_phase_that_the_curves_lack(figure_text, tmp_path):
    (tmp_path / "B2.csv").write_text("T,CH4 (mol),O2 (mol)\n1000,1,2\n1500,1,1\n")
    assert "CH₄, O₂ at the points of B2.csv" in figure_text("equil", "--points", tmp_path / "B2.csv")
    assert "Heat capacity of AlO(g)" in figure_text("props", "AlO", *NASA)


def test_a_missing_element_is_on_the_figure(figure_text):
    assert re.search("Warning: .* oxide of Ni", figure_text("diagram", "ellingham", "Fe", "Ni", *NASA))


@pytest.mark.parametrize("title", ["Run B2, $5 or $6", r"$\frac{$ \$ a_b^c <i> H₂$", "\\₂ {x} 100%"])
def test_a_users_title_stays_as_typed(cli, figure_text, tmp_path, title):
    command = ("props", "CO2", "--title", f"{title} CO2")
    assert f"{title} CO₂" in figure_text(*command)
    assert cli(*command, "-o", tmp_path / "figure.pdf").status == 0
    assert b"/Type3" not in (tmp_path / "figure.pdf").read_bytes()


def test_a_report_alone_makes_a_figure_with_its_estimates_marked(tmp_path):
    plot = Plot(
        Axis("pH", limits=(0, 14)),
        Axis("Eh", "V", limits=(-1, 1)),
        [Series("O2/H2O", [0, 7, 14], [0.9, 0.6, 0.3], estimated=[False, True, True])],
        marks=[Mark(3, "FeOH+2 appears")],
        regions=[Region("Fe(OH)3(cr)", [[(7, -1), (14, -1), (14, 1), (7, 1)]], estimated=True)],
    )
    report = Report("Fe in H2O", dict, sources=["my_B2"], warnings=["No FeCO3."])
    export(ReportView(report, Units(), plot=plot), tmp_path / "figure.svg")
    text = words(tmp_path / "figure.svg")
    for expected in ("pH", "Fe in H₂O", "O₂/H₂O†", "Fe(OH)₃(s)†", "FeOH²⁺", "No FeCO₃.", "Data: my_B2."):
        assert expected in text


@pytest.mark.parametrize("name", ["ellingham-oxides", "iron-oxide-reduction", "phenol-pyrolysis", "thermite"])
def test_no_label_crosses_a_curve(name):
    axes = axes_of(read_case(name).case.run())
    points = []
    for line in axes.lines:
        if line.get_linewidth() > 1 and line.get_linestyle() != "None":
            ends = axes.transData.transform(line.get_xydata())
            points.append(np.linspace(ends[:-1], ends[1:], 40).reshape(-1, 2))
    points = np.vstack(points)
    inside = [text for text in axes.texts if axes.bbox.containsy(text.get_window_extent().y0)]
    assert len(inside) > 4
    for text in inside:
        middle, angle = text.get_window_extent().get_points().mean(axis=0), math.radians(text.get_rotation())
        text.set_rotation(0)
        turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
        covered = np.abs((points - middle) @ turn) < text.get_window_extent().size / 2
        assert not covered.all(axis=1).any(), text.get_text()


@pytest.mark.parametrize(("index", "gases"), [(0, None), (1, ("H2", "H2O")), (2, ("CO", "CO2"))])
def test_a_ruler_laid_on_an_ellingham_scale_reads_what_equilibrium_gives(index, gases):
    axes = axes_of(EllinghamCase(elements=("Fe", "Ca"), source=("nasa",)).run(), editable=True)
    to_data = (axes.transAxes + axes.transData.inverted()).transform
    pivot = [line for line in axes.lines if line.get_zorder() == 5][index]
    own = [line for line in axes.lines if line.get_color() == pivot.get_color()]
    ticks = [line for line in own if len(line.get_xdata()) == 2 and not line.get_clip_on()]
    numbers = [text for text in axes.texts if text.get_color() == pivot.get_color()]
    numbers = [text.get_text() for text in numbers if text.get_text().startswith("1")]
    tick = ticks[numbers.index("10⁴" if gases else "10⁻²⁰")]
    (zero, start), (end_T, end) = to_data(pivot.get_xydata()[0]), to_data(tick.get_xydata()[0])
    assert zero == pytest.approx(0, abs=1e-6)
    for T in (800, 1400, 2000):
        log_p = 1e3 * (start + (end - start) * T / end_T) / (R * T * math.log(10))
        if gases is None:
            assert log_p == pytest.approx(-20)
            continue
        only = [f"{gas}(g)" for gas in (*gases, "O2")]
        result = thermoterm.equilibrate({gases[0]: 1e4, gases[1]: 1}, T=T, only=only, sources=["nasa"])
        oxygen = result.mole_fractions[0, result.species.index("O2(g)")]
        assert abs(log_p - math.log10(oxygen)) / 2 < 0.1  # decades of the ratio, within the caption's claim


def test_a_workbook_holds_every_table_with_the_chosen_one_first(cli, tmp_path):
    command = ("equil", "UO2=1 C=2 N2=1", "-T", "1500:2500:250", *NASA)
    every = re.findall(r"^(\S+):$", cli(*command, "--show", "all").out, re.MULTILINE)
    assert cli(*command, "--show", "boundaries", "-o", tmp_path / "all.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert book.sheetnames[0] == "boundaries"
    assert {"moles", "about", *every} <= set(book.sheetnames)
    assert book["moles"].max_row == 6


def test_a_full_workbook_lists_what_it_leaves_out(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CELLS_IN_WORKBOOK", 1)
    cli("diagram", "ellingham", "Fe", *NASA, "-o", tmp_path / "full.xlsx")
    book = openpyxl.load_workbook(tmp_path / "full.xlsx")
    assert book.sheetnames == ["data", "about"]
    assert "--show kinks" in dict(book["about"].values)["Left out: kinks"]


def test_an_estimate_is_marked_in_every_kind_of_table(tmp_path):
    column = Column("G", [1.0, 2.0, 3.0], extrapolated=[0, 0, 1], estimated=[0, 1, 1])
    shown = ReportView(Report("t", dict, tables={"t": lambda: Table([column])}), Units(), tables=("t",))
    for name in ("t.csv", "t.md", "t.xlsx"):
        export(shown, tmp_path / name)
    assert (tmp_path / "t.csv").read_text().split() == ["G,extrapolated,estimated", "1,,", "2,,G", "3,G,G"]
    assert r"| 3\*\~ |" in (tmp_path / "t.md").read_text()
    assert openpyxl.load_workbook(tmp_path / "t.xlsx")["t"]["C3"].value == "G"
