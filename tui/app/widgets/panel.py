"""A frame with captions. The frame around the focus is heavy, so that it shows without colour too."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

from rich.style import Style
from rich.text import Text
from textual.color import TRANSPARENT
from textual.events import Click
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from thermoterm.tui.app import look
from thermoterm.tui.app.background import app_of
from thermoterm.tui.app.widgets.lines import as_strip
from thermoterm.tui.output.text import safe

# Top left, top right, bottom left, bottom right, along, upright.
_LIGHT, _HEAVY = "╭╮╰╯─│", "┏┓┗┛━┃"


class Captions(NamedTuple):
    top: Text = Text()
    top_right: Text = Text()
    bottom: Text = Text()
    bottom_right: Text = Text()


class Panel(Widget):
    """Draws its frame in its padding, as Textual's borders are slow and read markup."""

    _captions = Captions()
    _painted: list[Strip] | None = None

    @property
    def caption_width(self) -> int:
        return self.outer_size.width - 6

    def caption(self, captions: Captions) -> None:
        if captions != self._captions:
            self._captions = captions
            self.refresh()

    def refresh(self, *regions: Region, **settings: Any) -> Self:
        self._painted = None
        return super().refresh(*regions, **settings)

    def on_descendant_focus(self) -> None:
        self.refresh()

    def on_descendant_blur(self) -> None:
        self.refresh()

    async def on_click(self, event: Click) -> None:
        """Run the action of a name that was made `clickable`."""
        if action := event.style.meta.get("action"):
            event.stop()
            pane = next((node for node in self.ancestors if node.has_class("pane")), self)
            await self.app.run_action(action, pane)

    def render_lines(self, crop: Region) -> list[Strip]:
        width, height = self.outer_size
        if self._painted is None or self._painted[0].cell_length != width:
            self._painted = self._edges(width)
        top, side, bottom = (strip.crop(crop.x, crop.right) for strip in self._painted)
        return [top if y == 0 else bottom if y == height - 1 else side for y in crop.line_range]

    def _edges(self, width: int) -> list[Strip]:
        focused, captions = self.app.focused, self._captions
        if focused and self in focused.ancestors_with_self:
            glyphs, style = _HEAVY, look.TYPING if app_of(self).is_typing else look.ACTING
        else:
            glyphs, style = _LIGHT, "dim"
        along, upright, inside = glyphs[4], (glyphs[5], style), max(width - 2, 0)
        top = ruled(captions.top, captions.top_right, inside, along, style)
        bottom = ruled(captions.bottom, captions.bottom_right, inside, along, style)
        lines = (
            Text.assemble((glyphs[0], style), top, (glyphs[1], style)),
            Text.assemble(upright, " " * inside, upright),
            Text.assemble((glyphs[2], style), bottom, (glyphs[3], style)),
        )
        strips = [as_strip(line, self.app.console).adjust_cell_length(width) for line in lines]
        for line_filter in self.get_line_filters():
            strips = [strip.apply_filter(line_filter, TRANSPARENT) for strip in strips]
        return strips


def title(text: str) -> Text:
    return Text.assemble((safe(text), "bold"))


def ruled(left: Text, right: Text, width: int, along: str, style: str) -> Text:
    """Return a line with a caption set into each end. The left one is cut if they do not both fit."""
    end = Text.assemble(" ", right, " ", (along, style)) if right else Text()
    if end.cell_len > width:
        end = Text()
    start, room = Text(), width - end.cell_len - 4
    if left and room > 0:
        left = left.copy()
        left.truncate(room, overflow="ellipsis")
        start = Text.assemble((along, style), " ", left, " ")
    return Text.assemble(start, (along * (width - start.cell_len - end.cell_len), style), end)


def clickable(text: Text, action: str) -> Text:
    text.stylize(Style(meta={"action": action}))
    return text


def names_in_a_row(names: Sequence[str], current: int, width: int, style: str, action: str) -> Text:
    """List as many names around the current one as fit, and count the rest. `action` has {} for the index."""

    def row(first: int, last: int) -> Text:
        shown = (
            clickable(Text.assemble((safe(names[i]), style if i == current else "")), action.format(i))
            for i in range(first, last + 1)
        )
        text = Text.assemble((" · ", "dim")).join(shown)
        if hidden := len(names) - (last - first + 1):
            text.append(f" +{hidden} more", "dim")
        return text

    first = last = current
    while last + 1 < len(names) and last == current and row(first, last + 1).cell_len <= width:
        last += 1
    while first > 0 and row(first - 1, last).cell_len <= width:
        first -= 1
    while last + 1 < len(names) and row(first, last + 1).cell_len <= width:
        last += 1
    return row(first, last)
