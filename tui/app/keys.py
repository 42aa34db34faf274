"""Keys and actions with their descriptions, from which the footer, the help and the menus are all made."""

from textual.binding import Binding, BindingType
from textual.dom import DOMNode
from textual.keys import key_to_character

Keys = list[BindingType]
_NAMES = {"escape": "Esc", "pageup": "PgUp", "pagedown": "PgDn", "space": "Space", "slash": "/"}


def key(
    keys: str, action: str, hint: str, help: str = "", priority: bool = False, shown: str = ""
) -> Binding:
    """Bind keys to an action.

    `hint`, if any, is the word in the footer, and `help` the line in the help and the menus.
    `shown` replaces the name of the first key in all three.
    """
    return Binding(
        keys, action, hint, show=bool(hint), key_display=shown or None, priority=priority, tooltip=help
    )


def menu_item(action: str, help: str, words: str = "") -> Binding:
    """An action for a class's `MENU`: it has no key, and is found by its `help` or by other `words`."""
    return Binding("", action, words, tooltip=help)


def key_name(binding: Binding) -> str:
    return binding.key_display or _spelled_out(binding.key.split(",")[0])


def help_line(binding: Binding) -> str:
    others = "" if binding.key_display else ", ".join(map(_spelled_out, binding.key.split(",")[1:]))
    return f"  {key_name(binding):<12}{binding.tooltip}" + (f" (also {others})" if others else "")


def documented_keys(kind: type[DOMNode]) -> list[Binding]:
    """Return our own bindings that have a help line, of a class and its bases. A subclass's keys win."""
    found, taken = [], set()
    for base in kind.__mro__:
        for binding in vars(base).get("BINDINGS", ()):
            if isinstance(binding, Binding) and binding.key not in taken:
                taken.add(binding.key)
                if binding.tooltip and base.__module__.startswith("thermoterm"):
                    found.append(binding)
    return found


def menu_items(kind: type[DOMNode]) -> list[Binding]:
    """Return what a class and its bases can do, with a key or without; the class's own actions first."""
    with_keys = documented_keys(kind)
    found = []
    for base in kind.__mro__:
        found += vars(base).get("MENU", ())
        found += [binding for binding in vars(base).get("BINDINGS", ()) if binding in with_keys]
    return found


def _spelled_out(key: str) -> str:
    """Name a key in letters, since PuTTY's fonts can lack key glyphs."""
    if key in _NAMES or len(key) <= 1:
        return _NAMES.get(key, key)
    character = key_to_character(key)
    return character if character and character.isprintable() else key.title()
