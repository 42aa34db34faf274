"""Widgets that skip Textual's line-by-line styling, which would cost more than all else at each key."""

from rich.style import Style
from textual.color import TRANSPARENT
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

_UNSTYLED = Style.null()


class Box(Widget):
    """A container."""

    def render_lines(self, crop: Region) -> list[Strip]:
        return [Strip.blank(crop.width, _UNSTYLED)] * crop.height


class Painted(Widget):
    """Draws its own lines, so no colour, border or padding from the style sheet applies."""

    def strips(self, lines: range) -> list[Strip]:
        raise NotImplementedError

    def render_lines(self, crop: Region) -> list[Strip]:
        strips = [strip.crop_extend(crop.x, crop.right, _UNSTYLED) for strip in self.strips(crop.line_range)]
        for line_filter in self.get_line_filters():
            strips = [strip.apply_filter(line_filter, TRANSPARENT) for strip in strips]
        return strips
