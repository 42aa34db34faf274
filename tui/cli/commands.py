"""What each command does with its arguments."""

import sys
from argparse import ArgumentParser, Namespace

from thermoterm.engine.cases import case_type
from thermoterm.engine.cases.base import Case
from thermoterm.engine.cases.temperatures import round_in
from thermoterm.engine.errors import InputError
from thermoterm.engine.report import Report
from thermoterm.engine.units.display import Units
from thermoterm.tui.cli.arguments import (
    add_case_arguments,
    case_from_arguments,
    complete_with_files,
    written_file,
)
from thermoterm.tui.cli.emit import emit
from thermoterm.tui.cli.output_flags import add_output_arguments, chosen_units, is_plain, output_paths
from thermoterm.tui.cli.progress import progress_bar


def add_case_command(parser: ArgumentParser, command: str) -> None:
    kind = case_type(command)
    add_case_arguments(parser, kind)
    output_help = next((option.help for option in kind.options() if option.holds == "output"), "")
    add_output_arguments(parser, output_help, parquet=command == "equil", documents=kind.documents)
    parser.epilog = f"example:\n  thermoterm {command} {kind.example}"
    parser.set_defaults(handler=lambda args: run_case(case_from_arguments(kind, args), args))


def run_case(case: Case, args: Namespace, about: str = "") -> int:
    """Run a case and return the exit status. `about` is a saved case's description, shown as a note."""
    case, args.output = case.claim_output(args.output)
    case.validate()
    units = chosen_units(args)  # refuse a mistyped flag before the work, not after it
    # A program that reads JSON gets the same rows whatever units its user has saved.
    with round_in(Units() if args.format == "json" and not args.units else units):
        return _run_and_emit(case, args, about)


def _run_and_emit(case: Case, args: Namespace, about: str) -> int:
    if case.command == "equil":
        from thermoterm.tui.cli.sweeps import run_sweep

        return run_sweep(case, args, about)
    output_paths(args, case)
    with progress_bar(is_plain(args)) as progress:
        report = case.run(progress)
    _apply_default_output(case, report, args)
    return emit(report.with_first_note(about), args, case)


def _apply_default_output(case: Case, report: Report, args: Namespace) -> None:
    """A case that writes a file of its own still prints its report, and a diagram is drawn unasked."""
    if args.format:
        return
    if written_file(case):
        args.format = "table"
    elif case.command.startswith("diagram") and report.plots and not (args.output or args.show):
        args.format, args.plot = "table", True


def add_run_command(parser: ArgumentParser) -> None:
    _add_case_file(parser, "run")
    add_output_arguments(parser)
    parser.set_defaults(handler=_run_saved)


def add_open_command(parser: ArgumentParser) -> None:
    _add_case_file(parser, "open")
    add_app_arguments(parser)
    parser.set_defaults(handler=open_app)


def add_app_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--units", default="", help="units in the app, such as C,kcal,kg,atm")
    parser.add_argument("--plain", action="store_true", help="no braille or box glyphs")


def open_app(args: Namespace) -> int:
    saved = None
    if getattr(args, "case", None):
        from thermoterm.engine.cases.files import read_case

        saved = read_case(args.case)
    units = chosen_units(args)
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "The app needs a terminal (over SSH, use ssh -t). For scripts, see thermoterm --help."
        )
    from thermoterm.tui.app.app import Thermoterm

    has_unicode = sys.stdout.encoding.lower().startswith("utf")
    app = Thermoterm(saved, units, plain=is_plain(args) or not has_unicode)
    app.run()
    return app.return_code or 0


def _add_case_file(parser: ArgumentParser, command: str) -> None:
    complete_with_files(
        parser.add_argument("case", metavar="CASE", help="a TOML file, a CEA deck, or a bundled example")
    )
    parser.epilog = f"example:\n  thermoterm {command} uranium-nitride"


def _run_saved(args: Namespace) -> int:
    from thermoterm.engine.cases.files import read_case

    saved = read_case(args.case)
    args.title = args.title or saved.title
    return run_case(saved.case, args, saved.about)
