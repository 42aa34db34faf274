"""Text for matplotlib: formulas with subscripts, symbols in italics, and a user's text as it is."""

import re
import textwrap
import unicodedata
from collections.abc import Mapping

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from thermoterm.engine.chemistry.typeset import typeset
from thermoterm.tui.output.drawing import AxisScale
from thermoterm.tui.output.text import safe

_LOWERED, _RAISED = "[₀-₉]+(?:\\.[₀-₉]+)?", "[⁰¹²³⁴-⁹⁺⁻]+"
_SCRIPTS = re.compile(f"(?=[₀-₉⁰¹²³⁴-⁹⁺⁻])({_LOWERED})?({_RAISED})?")
# The axes that tables head with a symbol, in matplotlib's notation for formulas.
_AXIS_TITLES = {
    "T": "Temperature",
    "P": "Pressure",
    "V": "Volume",
    "T of all outputs": "Temperature of all outputs",
    "heat required": "Heat required",
    "density": "Density",
    "Cp": r"Heat capacity, $C_p$",
    "S": "Entropy, $S$",
    "H": "Enthalpy, $H$",
    "G": "Gibbs energy, $G$",
    "U": "Internal energy, $U$",
    "H-H(298.15)": r"$H - H$(298.15 K)",
    "ΔG": r"$\Delta_\mathrm{r}G$°",
    "ΔH": r"$\Delta_\mathrm{r}H$°",
    "ΔS": r"$\Delta_\mathrm{r}S$°",
    "ΔCp": r"$\Delta_\mathrm{r}C_p$°",
    "ΔfH": r"$\Delta_\mathrm{f}H$°",
    "ΔfG": r"$\Delta_\mathrm{f}G$°",
    "log K": r"$\log_{10} K$",
}


class Typesetter:
    """`names` are a plot's names for its records.

    With `editable`, subscripts stay Unicode characters, so that an SVG's labels can be searched and edited.
    """

    def __init__(self, names: Mapping[str, str], editable: bool) -> None:
        self._names, self._editable = names, editable

    def __call__(self, text: str, width: int = 0) -> str:
        """Prepare text from the engine, wrapped to so many characters."""
        return self.literal(typeset(safe(text), self._names), width)

    def literal(self, text: str, width: int = 0) -> str:
        lines = [safe(text)]
        if width:  # a number keeps its unit: textwrap does not break at NUL, which `safe` has removed
            whole = re.sub(r"(?<=\d) (?=[^\s+→=])", "\0", lines[0])
            lines = [line.replace("\0", " ") for line in textwrap.wrap(whole, width, break_on_hyphens=False)]
        return "\n".join(map(self._line, lines))

    def axis_title(self, scale: AxisScale) -> str:
        name = re.sub(r"^log (p\(.*\)/bar)$", r"log₁₀(\1)", scale.name)
        name = re.sub(r"^x\((.*)\)$", r"Mole fraction of \1", name)
        unit = re.sub(r"(?<=m)[23]\b", lambda power: "²³"[int(power[0]) - 2], scale.conversion.label)
        title = _AXIS_TITLES.get(name) or self(name, 70)
        return f"{title} [{self.literal(unit)}]" if unit else title

    def size(self, prepared: str, font_size: float) -> float:
        """Return the width, in points, of a prepared line."""
        is_math = prepared.count("$") > prepared.count(r"\$")
        font = FontProperties(size=font_size)
        return float(text_to_path.get_text_width_height_descent(prepared, font, is_math)[0])

    def _line(self, text: str) -> str:
        # Matplotlib reads a dollar sign as the start of a formula, and a backslash before one as an escape.
        escaped = text.replace("$", r"\$")
        return escaped if self._editable or "\\" in text else _SCRIPTS.sub(_as_math, escaped)


def _as_math(scripts: re.Match[str]) -> str:
    lowered, raised = (
        unicodedata.normalize("NFKC", part or "").replace("−", "-") for part in scripts.groups()
    )
    return "$" + (f"_{{{lowered}}}" if lowered else "") + (f"^{{{raised}}}" if raised else "") + "$"
