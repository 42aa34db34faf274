"""What each style means. Only the terminal's own colours are used, and never colour alone."""

from rich.text import Text

KEY = "bold cyan"
LABEL = "cyan"
ACTING = "cyan"  # the focus, where letters are keys
TYPING = "magenta"  # the focus, where letters are text
WARNING = "bold red"


def hint(key: str, what: str) -> Text:
    return Text.assemble((key, KEY), f" {what}")


def badge(text: str, colour: str) -> Text:
    return Text.assemble((f" {text} ", f"bold reverse {colour}"))
