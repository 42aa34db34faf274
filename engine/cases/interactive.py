"""What the app and the command line need from the engine besides running a case."""

from dataclasses import dataclass, replace

from thermoterm.engine.cases.base import Case
from thermoterm.engine.chemistry.states import RECORD_TAGS
from thermoterm.engine.constants import T_REF
from thermoterm.engine.errors import InputError, RangeError, did_you_mean, quoted
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Column, Fact, Plot, Report, Table
from thermoterm.engine.thermo.curves import Polynomial
from thermoterm.engine.thermo.substance import Substance
from thermoterm.engine.units.notes import Note, message_of


@dataclass(frozen=True, kw_only=True)
class SourceListCase(Case):
    """`db list` as a case, so that a pane can run it like any other. It is not a command."""

    command = "sources"

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.cases.store.report import store_report
        from thermoterm.engine.userstore.sources import list_sources

        return store_report(list_sources())


def source_descriptions() -> dict[str, str]:
    """Return a few words on each source of the store."""
    from thermoterm.engine.userstore.sources import list_sources

    sources = list_sources().sources
    counts = ["" if one.substances is None else f"{one.substances:,}" for one in sources]
    return {one.name: f"{count:>6}  {one.about}" for one, count in zip(sources, counts, strict=True)}


def feed_names(feed: str) -> list[str]:
    """Return the names in a feed, sorted; none if it cannot be read."""
    from thermoterm.engine.equilibrium.parsing import parse_feed

    try:
        return sorted({item.name for item in parse_feed(feed)})
    except InputError:
        return []


def heat_capacity_text(substance: Substance) -> str:
    """Return Cp as it can be typed or, for a curve of several pieces, a description of it."""
    curve = substance.curve
    if isinstance(curve, Polynomial) and len(curve.usable) == 1:
        pairs = zip(curve.usable[0].exponents, curve.usable[0].coefficients, strict=True)
        terms = [f"{c * curve.scale:+.10g}" + {0.0: "", 1.0: "*T"}.get(p, f"*T^{p:g}") for p, c in pairs if c]
        return f"{' '.join(terms).removeprefix('+') or 0} J/(mol K)"
    if not substance.spans:
        return ""
    T = substance.nearest_valid(T_REF)
    form = f"{len(curve.usable)} polynomials" if isinstance(curve, Polynomial) else "a table"
    return f"({form}; {substance.state(T).Cp:.5g} J/(mol K) at {T:g} K)"


def series_named(plot: Plot, name: str) -> str:
    """Return the name of the series that a user means. A gas may be named without its tag."""
    names = [series.name for series in plot.series]
    for spelling in (name, f"{name}({RECORD_TAGS['gas']})"):
        if spelling in names:
            return spelling
    raise InputError(f"The plot has no series {quoted(name)}.{did_you_mean(name, names)}")


def row_report(table: Table, row: int) -> Report:
    """Return one row of a table as facts, with the row's plot if it has one."""
    # Only NaN differs from itself.
    filled = [c for c in table.columns if c.values[row] is not None and c.values[row] == c.values[row]]
    facts = [_cell_fact(column, row) for column in filled]
    plot = table.row_plot(row) if table.row_plot else None
    if plot is None:
        return Report("", dict, facts)
    # The caption says which row the plot belongs to, which the facts now do.
    uncaptioned = replace(plot, caption="")
    return Report("", dict, facts, plots={plot.y.name: lambda: uncaptioned})


def _cell_fact(column: Column, row: int) -> Fact:
    label = column.name
    if column.extrapolated is not None and column.extrapolated[row]:
        label = Note("{} (extrapolated)", label)
    return Fact(label, column.values[row], column.unit, column.digits, column.molar_mass)


def balanced_only(equation: str, error: InputError) -> Report:
    """Balance an equation whose reaction failed with `error`, such as for lack of data, or raise `error`."""
    from thermoterm.engine.cases.balance import BalanceCase

    if isinstance(error, RangeError):  # extrapolation would give the whole result
        raise error
    try:
        balanced = BalanceCase(equation=equation).run()
    except InputError:
        raise error from None
    return replace(balanced, warnings=[Note("Balanced only. {}", message_of(error))])


def no_match_report(text: str, sources: tuple[str, ...], title_if_filtered: str) -> Report:
    """Explain an empty search: either filters hide its matches, or it has none but perhaps near ones."""
    from thermoterm.engine.cases.find import FindCase

    unfiltered = FindCase(text=text, source=sources).run()
    title = title_if_filtered if unfiltered.data()["substances"] else "Nothing matches."
    return replace(unfiltered, title=title, tables={})
