"""Key bindings as words: the footer, the help and the palette are all made from them."""

from collections.abc import Iterable, Iterator

from textual.binding import Binding, BindingType
from textual.dom import DOMNode
from textual.keys import key_to_character

Keys = list[BindingType]
_NAMES = {"escape": "Esc", "pageup": "PgUp", "pagedown": "PgDn", "space": "Space", "slash": "/"}


def key(
    keys: str, action: str, hint: str, what: str = "", priority: bool = False, shown: str = ""
) -> Binding:
    """Bind keys. `hint`, if any, is for the footer; `what` is for the help and the palette."""
    return Binding(keys, action, hint, bool(hint), shown or None, priority, what)


def key_name(binding: Binding) -> str:
    """Spell the first key out, since PuTTY's fonts can lack key glyphs."""
    if binding.key_display:
        return binding.key_display
    name = binding.key.split(",")[0] or ","
    if name in _NAMES or len(name) == 1:
        return _NAMES.get(name, name)
    character = key_to_character(name)
    return character if character and character.isprintable() else name.title()


def described(kind: type[DOMNode]) -> Iterator[Binding]:
    """Yield the bindings of a class and its bases that have a description."""
    taken = set()
    for base in kind.__mro__:
        for binding in vars(base).get("BINDINGS", ()):
            if isinstance(binding, Binding) and binding.key not in taken:
                taken.add(binding.key)
                if binding.tooltip and base.__module__.startswith("thermoterm"):
                    yield binding


def key_lines(bindings: Iterable[Binding]) -> list[str]:
    return [f"  {key_name(binding):<12}{binding.tooltip}" for binding in bindings]
