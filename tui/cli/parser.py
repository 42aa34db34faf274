"""The tree of commands. To start quickly, only the command that is called is imported and given arguments."""

import re
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from thermoterm.engine.cases import CASES
from thermoterm.engine.errors import InputError, did_you_mean, quoted
from thermoterm.tui.cli import commands

_EXAMPLES = """examples:
  thermoterm
  thermoterm props CaCO3 -T 300:1200:100
  thermoterm reaction "CaCO3 = CaO + CO2" --plot
  thermoterm equil "UO2=1 C=2 N2=1" -T 1500:2500:20 -P 1atm --plot"""


_AddArguments = Callable[[ArgumentParser], None]


class Parser(ArgumentParser):
    """Raises `InputError` where argparse would exit, and suggests the flag that was meant."""

    def __init__(self, **settings: Any) -> None:
        # Each new argument makes a formatter, which would import shutil to find the terminal's width.
        settings |= {"allow_abbrev": False, "formatter_class": partial(RawDescriptionHelpFormatter, width=80)}
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -20C is a value, not a flag

    def format_help(self) -> str:
        self.formatter_class = RawDescriptionHelpFormatter
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        parsed, extra = super().parse_known_args(args, namespace)
        if extra and extra[0].startswith("--"):
            hint = did_you_mean(extra[0].split("=")[0], list(self._option_string_actions))
            raise InputError(f"Unknown option {quoted(extra[0])}.{hint} See {self.prog} --help.")
        if extra:
            self.error(f"unexpected {quoted(' '.join(extra))}. Put quotes around an argument that has spaces")
        return parsed, extra


def build_parser(words: list[str] | None) -> Parser:
    """Return a parser for the command line `words`. With None, it is complete, for shell completion."""
    description = "A chemical thermodynamics workbench. With no command, it opens the app."
    parser = Parser(prog="thermoterm", description=description, epilog=_EXAMPLES)
    parser.add_argument(
        "--version", dest="handler", action="store_const", const=_version, help="show the version"
    )
    commands.add_app_arguments(parser)
    subparsers = {"": parser.add_subparsers(metavar="COMMAND", title="commands")}
    table = _commands()
    called = _called_command(words or [], [name.split()[0] for name in table])
    for name, (summary, add_arguments) in table.items():
        if called and called != name.split()[0]:
            continue
        group, _, last_word = name.rpartition(" ")  # "diagram" is the only group
        if group not in subparsers:
            subparsers[group] = _add_diagram_group(subparsers[""])
        command = subparsers[group].add_parser(last_word, help=summary, description=summary)
        if words is None or (called and last_word in words):
            add_arguments(command)
    return parser


def _called_command(words: list[str], known: list[str]) -> str | None:
    for word in words:
        if word in known:
            return word
    if words and not words[0].startswith("-"):
        hint = did_you_mean(words[0], known)
        raise InputError(f"Unknown command {quoted(words[0])}.{hint} See thermoterm --help.")
    return None


def _add_diagram_group(subparsers: Any) -> Any:
    summary = "Ellingham, predominance, Pourbaix, binary, ternary and phase-map diagrams"
    example = "example:\n  thermoterm diagram ellingham Fe Al Mg C --plot"
    group = subparsers.add_parser("diagram", help=summary, description=summary, epilog=example)
    return group.add_subparsers(metavar="KIND", required=True)


def _commands() -> dict[str, tuple[str, _AddArguments]]:
    """Return each command's summary, and the function that adds its arguments."""
    table: dict[str, tuple[str, _AddArguments]] = {
        command: (summary, partial(commands.add_case_command, command=command))
        for command, (*_, summary) in CASES.items()
    }
    return table | {
        "run": ("run a saved case", commands.add_run_command),
        "open": ("open a saved case in the app", commands.add_open_command),
        "import": ("add a data file to your store", _add_import),
        "db": ("edit your store", _add_db),
        "completion": ("print a completion script for your shell", _add_completion),
    }


def _add_import(parser: ArgumentParser) -> None:
    from thermoterm.tui.cli import db

    db.add_import_arguments(parser)
    parser.set_defaults(handler=db.run_import)


def _add_db(parser: ArgumentParser) -> None:
    from thermoterm.tui.cli import db

    db.add_db_arguments(parser)
    parser.set_defaults(handler=db.run_db)


def _add_completion(parser: ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "tcsh"))
    parser.epilog = "example:\n  thermoterm completion bash >> ~/.bash_completion"
    parser.set_defaults(handler=_completion)


def _completion(args: Namespace) -> int:
    import shtab

    print(shtab.complete(build_parser(None), args.shell))
    return 0


def _version(args: Namespace) -> int:
    import thermoterm

    print("thermoterm", thermoterm.__version__)
    return 0
