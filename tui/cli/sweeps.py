"""Running `equil`: in memory like any case or, for a large table, streamed as it is solved."""

import os
from argparse import Namespace
from pathlib import Path

from thermoterm.engine import limits
from thermoterm.engine.cases.base import Case
from thermoterm.engine.cases.equilibrium.case import EquilibriumCase
from thermoterm.engine.cases.equilibrium.columns import tables_by_point
from thermoterm.engine.cases.equilibrium.points import require_json_room
from thermoterm.engine.errors import InputError
from thermoterm.engine.report import Report
from thermoterm.engine.store.settings import read_settings
from thermoterm.engine.sweeps.extra import require_extra
from thermoterm.engine.sweeps.grid import Sweep
from thermoterm.tui.cli.emit import chosen_units, emit, require_shown, tell, tell_remarks, with_about
from thermoterm.tui.cli.progress import progress_bar
from thermoterm.tui.output.export import CASE_TYPE, FIGURE_TYPES, ReportView, export, writable_path

STREAM_ABOVE = 20_000  # points
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_OTHER_TABLES = ("boundaries", "cross-check", "reactions", "species")
_PARQUET = ".parquet"


def run_sweep(case: Case, args: Namespace, about: str) -> int:
    assert isinstance(case, EquilibriumCase)
    paths = [_checked(name, case) for name in args.output]
    case.workers()
    with progress_bar(args.plain) as progress:
        sweep = case.sweep(progress)
    table, offered = args.show[0] if args.show else "moles", tables_by_point(sweep.problem.system)
    by_point = len(args.show) < 2 and table in offered
    parquets = [path for path in paths if _kind(path) == _PARQUET]
    if parquets and not by_point:
        raise InputError(f"Parquet holds one table with a row for each point: {', '.join(offered)}.")
    if sweep.size > STREAM_ABOVE and not (args.plot or any(_kind(path) in FIGURE_TYPES for path in paths)):
        require_shown(args.show, [*offered, *_OTHER_TABLES])
    if by_point and _suits_streaming(case, sweep, args, paths):
        report = with_about(_streamed(case, sweep, table, paths, args, args.format == "csv"), about)
        tell_remarks(report, chosen_units(args), args.plain)
    else:
        _require_room(sweep, args, paths, by_point)
        if parquets:
            _streamed(case, sweep, table, parquets, args, printing=False)
        with progress_bar(args.plain) as progress:
            report = with_about(case.report(sweep, progress), about)
        args.output, paths = [str(path) for path in paths if path not in parquets], parquets
        emit(report, args, case)
    for path in paths:
        tell(f"Wrote {path}.", args.plain)
    return int(report.failed)


def _kind(path: Path) -> str:
    return path.suffix.lower()


def _checked(name: str, case: EquilibriumCase) -> Path:
    path = Path(os.path.expanduser(name))
    if _kind(path) == _PARQUET:
        require_extra("pyarrow", "Parquet")
        if not os.path.isdir(path.parent):
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    else:
        writable_path(name)
    if case.points and os.path.realpath(path) == os.path.realpath(os.path.expanduser(case.points)):
        raise InputError(f"{path} is the table of points, and would be lost. Choose another name.")
    return path


def _suits_streaming(case: EquilibriumCase, sweep: Sweep, args: Namespace, paths: list[Path]) -> bool:
    kinds = {_kind(path) for path in paths} - {CASE_TYPE}
    if args.plot or args.format not in (None, "csv") or not kinds <= {*_DELIMITERS, _PARQUET}:
        return False
    if not (kinds or args.format):
        return bool(paths) and sweep.size > STREAM_ABOVE  # only the case is saved
    is_one_row = bool(case.points) and sweep.size == 1  # in memory, that would be a row for each species
    return sweep.size > STREAM_ABOVE or is_one_row or (kinds == {_PARQUET} and not args.format)


def _require_room(sweep: Sweep, args: Namespace, paths: list[Path], by_point: bool) -> None:
    """Refuse before solving what could be solved but not shown."""
    kinds = {_kind(path) for path in paths}
    if args.format == "json" or ".json" in kinds:
        require_json_room(sweep)
    is_printed = args.format == "table" or not (args.format or paths or args.plot)
    if (by_point or args.show[1:] or "all" in args.show) and (is_printed or kinds & {".md", ".xlsx"}):
        advice = "Add -o FILE.csv or -o FILE.parquet, with no other output."
        limits.require_within(
            sweep.size, limits.POINTS_AS_TEXT, "points for a printed table or a workbook", advice
        )


def _streamed(
    case: EquilibriumCase, sweep: Sweep, table: str, paths: list[Path], args: Namespace, printing: bool
) -> Report:
    from thermoterm.engine.cases.equilibrium.stream import Stream
    from thermoterm.tui.cli.block_formats import Csv, Parquet
    from thermoterm.tui.cli.streaming import stream_to_file, stream_to_output

    units, plain = chosen_units(args), args.plain or read_settings().plain
    stream, report = Stream(case, sweep, table), Report("", dict)
    shown = ReportView(report, units, case)
    for path in sorted(paths, key=lambda path: _kind(path) != CASE_TYPE):
        if _kind(path) == CASE_TYPE:
            export(shown, path)
        else:
            form = Parquet(units) if _kind(path) == _PARQUET else Csv(units, _DELIMITERS[_kind(path)])
            report = stream_to_file(stream, form, path, shown.inputs, plain)
    return stream_to_output(stream, Csv(units), plain) if printing else report
