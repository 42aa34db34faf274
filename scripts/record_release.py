"""Record what a release offers and writes, in tests/released/VERSION. Later code is tested against it.

Run it once, when a version is released, with the released code first on the path:

    PYTHONPATH=CHECKOUT/.typing python scripts/record_release.py

tests/released/README.md says what each file holds.
"""

import argparse
import sys
from pathlib import Path

import thermoterm
from release import answers, interface, user_files
from release.running import write_json

RELEASES = Path(__file__).resolve().parent.parent / "tests" / "released"


def record(folder: Path) -> None:
    folder.mkdir(parents=True)
    user_files.write(folder)
    write_json(folder / "commands.json", interface.commands())
    write_json(folder / "case_fields.json", interface.case_fields())
    write_json(folder / "python.json", interface.public_names())
    answers.write(folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=RELEASES / thermoterm.__version__)
    folder = parser.parse_args().folder.resolve()
    if folder.exists():
        sys.exit(f"{folder} exists. The record of a release must not be written again by later code.")
    record(folder)
    print(f"Recorded the code in {Path(thermoterm.__file__).parent} in {folder}.")


if __name__ == "__main__":
    main()
