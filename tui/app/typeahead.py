"""Keys that arrive in a burst, as they do over a slow link, must act as if typed one by one."""

import asyncio
from contextlib import suppress

from textual.dom import DOMNode
from textual.events import Key
from textual.screen import Screen

# Textual reads Esc and a digit as the character that macOS types for Option and that digit.
_OPTION_DIGITS = dict(zip("¡™£¢∞§¶", "1234567", strict=True))
_PATIENCE = 0.5  # s


def separated(event: Key, in_dialog: bool) -> list[Key]:
    """Undo the fusing of Esc with the key after it, which tmux's escape delay causes."""
    character = event.character or ""
    if character in _OPTION_DIGITS and not in_dialog:
        character = _OPTION_DIGITS[character]
    elif not (event.key.startswith("alt+") and character.isalpha()):
        return [event]
    return [Key("escape", None), Key(character, character)]


async def settle(screen: Screen[object]) -> None:
    """Wait until the focused widget and those around it have dealt with the keys before."""
    if screen.focused is None:
        await _drain(screen)
    for node in screen.focused.ancestors_with_self[:-1] if screen.focused else ():
        await _drain(node)


async def _drain(node: DOMNode) -> None:
    reached = asyncio.Event()
    if node.call_later(reached.set):
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE):
                await reached.wait()
