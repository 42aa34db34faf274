"""Text widgets that never read markup: brackets are common in units and formulas."""

from rich.text import Text
from textual.widget import Widget

from thermoterm.engine.errors import InputError, RangeError, ThermotermError
from thermoterm.tui.output.text import pointer, safe


class Line(Widget):
    """One line of styled text."""

    def __init__(self, text: str | Text = "", id: str | None = None) -> None:
        super().__init__(id=id)
        self.text = Text(safe(text)) if isinstance(text, str) else text

    def show(self, text: str | Text) -> None:
        text = Text(safe(text)) if isinstance(text, str) else text
        if text != self.text:
            self.text = text
            self.refresh()

    def render(self) -> Text:
        return self.text


class Prose(Widget):
    """Wrapped text that takes no room while it is empty."""

    def __init__(self, text: str = "", id: str | None = None, most: int = 0) -> None:
        super().__init__(id=id)
        self.text, self.most = Text(safe(text)), most
        self.display = bool(text)

    def show(self, text: Text, most: int | None = None) -> None:
        """With `most`, what is past so many lines is cut."""
        most = self.most if most is None else most
        if (text, most) != (self.text, self.most):
            self.text, self.most, self.display = text, most, bool(text)
            self.refresh(layout=True)

    def wrapped(self, width: int) -> list[Text]:
        lines = list(self.text.wrap(self.app.console, max(width, 1)))
        if 0 < self.most < len(lines):
            lines = lines[: self.most]
            lines[-1].rstrip()
            lines[-1].truncate(max(width - 4, 0))
            lines[-1].append(" ...")
        return lines

    def get_content_height(self, container: object, viewport: object, width: int) -> int:
        return len(self.wrapped(width))

    def render(self) -> Text:
        return Text("\n").join(self.wrapped(self.size.width))


def error_text(error: ThermotermError, width: int, quiet: bool = False) -> Text:
    """With `quiet`, for what is still being typed, the message is not called an error."""
    message = "\n".join(map(safe, str(error).split("\n")))
    text = Text(message) if quiet else Text.assemble(("error: ", "bold red"), message)
    if isinstance(error, RangeError):
        text.append(" Press ! to extrapolate.", "bold")
    if isinstance(error, InputError) and error.text and error.position is not None:
        text.append(
            "".join(f"\n  {line}" for line in pointer(error.text, error.position, max(width - 3, 10)))
        )
    return text
