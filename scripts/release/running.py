"""Running commands in a scratch copy of a user's files, and storing what they answer."""

import contextlib
import functools
import io
import json
import lzma
import os
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from thermoterm.tui.cli.main import main


class Answer(NamedTuple):
    status: int
    out: str
    err: str


def run(command: str) -> Answer:
    """Run a command line, given without the word `thermoterm`, in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(shlex.split(command))
    return Answer(status, out.getvalue(), err.getvalue())


def run_accepted(command: str) -> Answer:
    """Run a command that must not be refused. It may still find an error in data, with status 1."""
    answer = run(command)
    if answer.status not in (0, 1):
        raise RuntimeError(f"thermoterm {command}\n{answer.err}")
    return answer


def run_for_json(command: str) -> Any:
    return json.loads(run_accepted(f"{command} --format json").out)


def run_with_editor(command: str, old: str, new: str) -> Answer:
    """Run a command whose editor replaces `old` with `new` and saves."""
    program = (
        "import pathlib, sys; path = pathlib.Path(sys.argv[-1]); "
        f"path.write_text(path.read_text('utf-8').replace({old!r}, {new!r}), 'utf-8')"
    )
    with mock.patch.dict(os.environ, VISUAL=shlex.join([sys.executable, "-c", program])):
        return run(command)


def copy_user_files(release: Path, home: Path, work: Path) -> None:
    """Copy a release's store to `home` and its working folder to `work`, unpacking what is packed."""
    shutil.copytree(release / "home", home, dirs_exist_ok=True)
    shutil.copytree(release / "work", work, dirs_exist_ok=True)
    for packed in work.rglob("*.xz"):
        packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
        packed.unlink()


@contextlib.contextmanager
def scratch_user(release: Path | None = None) -> Iterator[Path]:
    """Work as a new user, or as one with a release's files. Yield the folder that has home/ and work/."""
    with tempfile.TemporaryDirectory() as name:
        home, work = Path(name, "home"), Path(name, "work")
        home.mkdir()
        work.mkdir()
        (home / "cache").symlink_to(_shared_cache().name)
        if release:
            copy_user_files(release, home, work)
        with mock.patch.dict(os.environ, THERMOTERM_HOME=str(home)), contextlib.chdir(work):
            yield Path(name)


@functools.cache
def _shared_cache() -> tempfile.TemporaryDirectory[str]:
    """One cache for all scratch users, so that the bundled sources are indexed once."""
    return tempfile.TemporaryDirectory()


def write_json(path: Path, value: Any) -> None:
    """Write a mapping: packed if the name ends in .xz, and otherwise in lines that can be searched."""
    path.parent.mkdir(exist_ok=True)
    if path.suffix == ".xz":
        path.write_bytes(lzma.compress(json.dumps(value, separators=(",", ":")).encode()))
    else:
        path.write_text(_two_levels(value) + "\n", "utf-8")


def read_json(path: Path) -> Any:
    data = path.read_bytes()
    return json.loads(lzma.decompress(data) if path.suffix == ".xz" else data)


def _two_levels(value: Any, depth: int = 0) -> str:
    """Return JSON with a line for each key of the two outer levels."""
    if depth == 2 or not (value and isinstance(value, dict)):
        return json.dumps(value, ensure_ascii=False)
    indent = "  " * depth
    lines = [f"{indent}  {_two_levels(key)}: {_two_levels(item, depth + 1)}" for key, item in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
