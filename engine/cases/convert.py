"""`convert`: write a source in another format, with the error stated."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from thermoterm.engine.cases.base import ReadingCase, option
from thermoterm.engine.formats.writers import FORMATS
from thermoterm.engine.progress import Progress, no_progress
from thermoterm.engine.report import Axis, Column, Fact, Plot, Report, Series, Table

if TYPE_CHECKING:
    from thermoterm.engine.convert.api import Conversion
    from thermoterm.engine.convert.record import Converted

_JSON_KEYS = (
    "name",
    "exact",
    "mean_error_K",
    "max_error_K",
    "written",
    "reason",
    "Tmin",
    "Tmax",
    "written_as",
)
_MOST_PLOTTED = 6
_T, _ERROR = Axis("T", "K"), Axis("error", "ΔK")


@dataclass(frozen=True, kw_only=True)
class ConvertCase(ReadingCase):
    command = "convert"
    example = "nasa --to chemkin -o therm.dat --only CH4 O2 N2 CO2 H2O"

    source: str = option(
        "",
        "a source in the store, or a data file",
        example="nasa",
        positional=True,
        required=True,
        holds="source",
    )
    to: str = option("", "the format to write", label="Format", required=True, main=True, choices=FORMATS)
    only: tuple[str, ...] = option(
        (), "just these substances", example="H2O SiO2", main=True, several=True, holds="substance"
    )
    output: str = option(
        "", "the file to write; without it, only the errors are shown", main=True, holds="output"
    )
    tolerance: str = option("1", "the largest mean error to accept, in K")
    force: bool = option(False, "also write substances that are over the tolerance")
    T: str = option("", "write only this range of temperature", example="300:3000", quantity="temperature")

    def run(self, progress: Progress = no_progress) -> Report:
        from thermoterm.engine.convert.api import convert
        from thermoterm.engine.formats.reading import with_choices
        from thermoterm.engine.units.quantities import TEMPERATURE_DIFFERENCE
        from thermoterm.engine.units.ranges import parse_value
        from thermoterm.engine.userstore.parsing import parse_span

        tolerance = parse_value(self.tolerance or "1", replace(TEMPERATURE_DIFFERENCE, name="tolerance"))
        options = self.read_options()
        conversion = convert(
            with_choices(self.source, options.table),
            self.to,
            self.output,
            only=self.only,
            tolerance=tolerance,
            force=self.force,
            T=parse_span(self.T) if self.T else None,
            standard_pressure=options.P0,
            transport=options.transport,
            progress=progress,
        )
        return self._report(conversion)

    def _report(self, conversion: Conversion) -> Report:
        records, output = conversion.records, conversion.output
        kept = [record for record in records if record.written]
        exact = sum(record.exact for record in kept)
        counts = f"{exact} exact, {len(kept) - exact} refitted, {len(records) - len(kept)} left out"
        drawn = _worst_first(records)

        def data() -> dict[str, Any]:
            rows = [{key: getattr(record, key) for key in _JSON_KEYS} for record in records]
            return {"records": rows, "output": output and str(output)}

        return Report(
            f"{self.source} to {self.to}: {counts}",
            data,
            facts=[Fact("File", str(output) if output else "none written")],
            tables={"records": lambda: _table(records)},
            plots={"error": lambda: _plot(drawn[:_MOST_PLOTTED], len(drawn))} if drawn else {},
            notes=conversion.notes,
            warnings=conversion.warnings,
            sources=[self.source],
            failed=bool(self.output) and not output,
        )


def _worst_first(records: list[Converted]) -> list[Converted]:
    """Return the substances to plot: those with any error or, if all are exact, those with a curve."""
    inexact = [record for record in records if record.max_error_K]
    inexact.sort(key=lambda record: -(record.mean_error_K or 0))
    return inexact or [record for record in records if _has_curve(record)]


def _has_curve(record: Converted) -> bool:
    return record.Tmin != record.Tmax


def _result(record: Converted) -> str:
    if not record.written:
        return "left out"
    if record.exact:
        return "exact"
    return "forced" if record.reason else "refit"


def _table(records: list[Converted]) -> Table:
    columns = [
        Column("name", [record.name for record in records]),
        Column("result", list(map(_result, records))),
        Column("mean error", [record.mean_error_K for record in records], "ΔK", ".3f"),
        Column("max error", [record.max_error_K for record in records], "ΔK", ".3f"),
        Column("Tmin", [record.Tmin for record in records], "K"),
        Column("Tmax", [record.Tmax for record in records], "K"),
    ]
    if any(record.reason for record in records):
        columns.append(Column("reason", [record.reason for record in records]))
    return Table(columns, lambda row: _plot([records[row]], 1) if _has_curve(records[row]) else None)


def _plot(records: list[Converted], among: int) -> Plot:
    """Plot one substance's errors in H and in S, or the larger of the two for each of several."""
    if len(records) == 1:
        T, H, S = records[0].errors()
        series = [Series("ΔH/Cp", T, H), Series("TΔS/Cp", T, S)]
        return Plot(_T, _ERROR, series, f"{records[0].name}: converted minus source")
    series = []
    for record in records:
        errors = record.errors()
        series.append(Series(record.name, errors.T, errors.size))
    which = f", for the {len(records)} worst of {among}" if among > len(records) else ""
    return Plot(_T, _ERROR, series, f"The larger of |ΔH|/Cp and T|ΔS|/Cp{which}")
