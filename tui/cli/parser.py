"""The tree of commands. Only the one that is called gets its arguments, and so its imports."""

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


class Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        settings |= {"allow_abbrev": False, "formatter_class": RawDescriptionHelpFormatter}
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -20C is a value, not a flag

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
    """Fill in the command that `words` name, or with None, all of them."""
    description = "A chemical thermodynamics workbench. With no command, it opens the app."
    parser = Parser(prog="thermoterm", description=description, epilog=_EXAMPLES)
    parser.add_argument(
        "--version", dest="handler", action="store_const", const=_version, help="show the version"
    )
    commands.add_app_arguments(parser)
    top = parser.add_subparsers(metavar="COMMAND", title="commands")
    levels = {"": top}
    table = _commands()
    called = next((word for word in words or () if word in {name.split()[0] for name in table}), None)
    if words and not called and not words[0].startswith("-"):
        hint = did_you_mean(words[0], [name.split()[0] for name in table])
        raise InputError(f"Unknown command {quoted(words[0])}.{hint} See thermoterm --help.")
    for name, (summary, fill) in table.items():
        group, _, leaf = name.rpartition(" ")
        if called not in (None, group or leaf):
            continue
        if group not in levels:
            about = "Ellingham, predominance, binary and phase-map diagrams"
            example = "example:\n  thermoterm diagram ellingham Fe Al Mg C --plot"
            grouped = top.add_parser(group, help=about, description=about, epilog=example)
            levels[group] = grouped.add_subparsers(metavar="KIND", required=True)
        command = levels[group].add_parser(leaf, help=summary, description=summary)
        if words is None or (called and leaf in words):
            fill(command)
    return parser


def _commands() -> dict[str, tuple[str, Callable[[ArgumentParser], None]]]:
    table: dict[str, tuple[str, Callable[[ArgumentParser], None]]] = {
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
