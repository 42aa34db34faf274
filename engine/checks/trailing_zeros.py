"""Whether a file prints more digits than its numbers show: reading loses the zeros of 2.00000000E+05."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from thermoterm.engine.checks.fixes.number_text import locate
from thermoterm.engine.errors import ThermotermError
from thermoterm.engine.formats.archives import members
from thermoterm.engine.formats.text import decode

if TYPE_CHECKING:
    from thermoterm.engine.checks.coefficients import Coefficients
    from thermoterm.engine.thermo.substance import Substance

_FEWEST_ZEROS = 2  # one may end a rounded number by chance


class PrintedText:
    """The lines of the files that records came from. A file is read again only if it is asked about."""

    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = {}

    def has_trailing_zeros(self, record: Substance, coefficients: Coefficients) -> bool:
        """Tell whether most of a record's coefficients are printed with zeros beyond their usual digits."""
        if not record.file or record.file.endswith(".toml"):  # the store drops such zeros
            return False
        if record.file not in self._lines:
            self._lines[record.file] = _read_lines(record.file)
        tokens = locate(self._lines[record.file], record.line, coefficients.edit(0, 0.0)) or []
        printed = sorted(
            sum(map(str.isdigit, token.match["mantissa"].lstrip("0.,"))) for token in tokens if token.value
        )
        return bool(printed) and printed[len(printed) // 2] >= coefficients.digits.min() + _FEWEST_ZEROS


def _read_lines(file: str) -> list[str]:
    """Return the lines of a file, which may be packed or in an archive; none if it cannot be read."""
    path = Path(file)
    container = next((place for place in (path, *path.parents) if place.is_file()), None)
    try:
        for member in members(container) if container else ():
            if Path(member.file) == path:
                return decode(member.data, file)[0].split("\n")
    except (OSError, ThermotermError):
        pass
    return []
