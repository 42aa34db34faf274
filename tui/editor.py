"""Editing a record's text in the user's own editor."""

import os
import shlex
import subprocess
from pathlib import Path

from thermoterm.engine.errors import InputError


def chosen_editor() -> str:
    return os.environ.get("VISUAL") or os.environ.get("EDITOR") or ""


def run_editor(path: Path) -> None:
    editor = chosen_editor() or ("notepad" if os.name == "nt" else "vi")
    try:
        subprocess.run([*shlex.split(editor, posix=os.name != "nt"), str(path)], check=True)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        raise InputError(f"The editor {editor} failed, so nothing was stored; see {path}.") from error
