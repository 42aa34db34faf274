"""The colours of curves. Each set stays distinct under the three kinds of colour blindness.

A terminal's background is not known, so its colours are of middle lightness and show on black and on white.
"""

from collections.abc import Sequence

# From the 256-colour cube, which themes leave alone: orange, teal, purple, lavender, tan and violet.
RICH_COLOURS = ("color(202)", "color(30)", "default", "color(127)", "color(105)", "color(137)", "color(93)")
# The terminal's own: no green beside red, no second blue, and no yellow, which vanishes on white.
BASIC_COLOURS = ("red", "cyan", "default", "magenta")
# Okabe and Ito's set without its yellow, and Tol's wine.
PAPER_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#882255")


def focus_styles(colours: Sequence[str], own: str) -> tuple[str, str]:
    """Return the styles of the curve in focus and of the rest. xterm does not dim black, so grey helps."""
    colour = colours[0] if own == "default" else own
    return f"bold {colour}", "dim color(248)" if colours == RICH_COLOURS else "dim"


def terminal_colours(colour_system: str | None) -> tuple[str, ...]:
    """Choose for one of Rich's colour systems."""
    return RICH_COLOURS if colour_system in ("256", "truecolor") else BASIC_COLOURS
