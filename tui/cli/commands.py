"""What each command does with its arguments."""

import sys
from argparse import ArgumentParser, Namespace

from thermoterm.engine.cases import case_type
from thermoterm.engine.cases.base import Case
from thermoterm.engine.errors import InputError
from thermoterm.engine.store.settings import read_settings
from thermoterm.tui.cli.arguments import add_case_arguments, case_from_arguments, complete_with_files
from thermoterm.tui.cli.emit import add_output_arguments, chosen_units, emit, output_paths, with_about
from thermoterm.tui.cli.progress import progress_bar


def add_case_command(parser: ArgumentParser, command: str) -> None:
    kind = case_type(command)
    add_case_arguments(parser, kind)
    own_help = next((o.help for o in kind.options() if o.holds == "output"), "")
    add_output_arguments(parser, own_help, parquet=command == "equil")
    parser.epilog = f"example:\n  thermoterm {command} {kind.example}"
    parser.set_defaults(handler=lambda args: run_case(case_from_arguments(kind, args), args))


def run_case(case: Case, args: Namespace, about: str = "") -> int:
    case, args.output = case.claim_output(args.output)
    case.validate()
    chosen_units(args)
    if case.command == "equil":
        from thermoterm.tui.cli.sweeps import run_sweep

        return run_sweep(case, args, about)
    output_paths(args)
    with progress_bar(args.plain) as progress:
        report = case.run(progress)
    if any(option.holds == "output" and getattr(case, option.name) for option in case.options()):
        args.format = args.format or "table"
    if case.command.startswith("diagram") and report.plots and not (args.format or args.output or args.show):
        args.format, args.plot = "table", True
    return emit(with_about(report, about), args, case)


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

    app = Thermoterm(
        saved, units, args.plain or read_settings().plain or not sys.stdout.encoding.lower().startswith("utf")
    )
    app.run()
    return app.return_code or 0


def _add_case_file(parser: ArgumentParser, command: str) -> None:
    complete_with_files(parser.add_argument("case", metavar="CASE", help="a TOML file, or a bundled example"))
    parser.epilog = f"example:\n  thermoterm {command} uranium-nitride"


def _run_saved(args: Namespace) -> int:
    from thermoterm.engine.cases.files import read_case

    saved = read_case(args.case)
    return run_case(saved.case, args, saved.about)
