"""Widgets that skip Textual's line-by-line styling, which would be the largest cost of each key press."""

from typing import Any, Self

from rich.style import Style
from textual.color import TRANSPARENT
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

_UNSTYLED = Style.null()


class Box(Widget):
    """A container that paints nothing, so the screen shows between its children."""

    def render_lines(self, crop: Region) -> list[Strip]:
        return []


class SelfDrawn(Widget):
    """Draws its own lines, so no colour, border or padding from the style sheet applies."""

    _painted: tuple[Region, list[Strip]] | None = None  # cached, as Textual asks again for each frame

    def strips(self, lines: range) -> list[Strip]:
        raise NotImplementedError

    def refresh(self, *regions: Region, **settings: Any) -> Self:
        self._painted = None
        return super().refresh(*regions, **settings)

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._painted is None or self._painted[0] != crop:
            strips = [s.crop_extend(crop.x, crop.right, _UNSTYLED) for s in self.strips(crop.line_range)]
            for line_filter in self.get_line_filters():
                strips = [strip.apply_filter(line_filter, TRANSPARENT) for strip in strips]
            self._painted = crop, strips
        return self._painted[1]
