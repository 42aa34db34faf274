"""YAML as text, lists and mappings that know their lines.

Every scalar stays text, so `NO` is nitric oxide and not False. The tree is built from events and without
recursion, so that deep nesting is an error and not a crash, and an alias is never copied.
"""

from typing import Any

import yaml

_DEEPEST = 40
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Map(dict[str, Any]):
    """A YAML mapping, with the line that it starts on."""

    line = 0


class YamlError(ValueError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def parse(text: str) -> Any:
    """Return the first document."""
    try:
        return _build(yaml.parse(text, Loader=_Loader))
    except yaml.MarkedYAMLError as error:
        # An unclosed bracket or quote is noticed lines later; point at where it was opened.
        is_unclosed = any(word in (error.context or "") for word in ("flow", "quoted", "simple key"))
        mark = error.context_mark if is_unclosed else error.problem_mark
        cause = " ".join(filter(None, [error.problem, error.context]))
        raise YamlError(mark.line + 1 if mark else 1, f"not valid YAML: {cause}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise YamlError(1, f"not valid YAML: {str(error).splitlines()[0]}") from None


def _build(events: Any) -> Any:
    """Assemble PyYAML's events into a tree, with a stack of the lists and mappings that are still open."""
    open_items: list[list[Any]] = [[]]
    start_events: list[Any] = []
    anchors: dict[str, Any] = {}
    for event in events:
        kind = type(event)
        if kind is yaml.ScalarEvent:
            node = event.value
        elif kind is yaml.AliasEvent:
            open_items[-1].append(anchors.get(event.anchor, ""))
            continue
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            if len(start_events) > _DEEPEST:
                raise YamlError(event.start_mark.line + 1, f"nested more than {_DEEPEST} deep")
            start_events.append(event)
            open_items.append([])
            continue
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            event, items = start_events.pop(), open_items.pop()
            node = _mapping(items, event.start_mark.line + 1) if kind is yaml.MappingEndEvent else items
        elif kind is yaml.DocumentEndEvent:
            break
        else:
            continue
        open_items[-1].append(node)
        if event.anchor:
            anchors[event.anchor] = node
    return open_items[0][0] if open_items[0] else None


def _mapping(items: list[Any], line: int) -> Map:
    """Make a mapping of alternating keys and values, and apply a `<<` merge key."""
    node = Map(
        (key, value) for key, value in zip(items[::2], items[1::2], strict=True) if isinstance(key, str)
    )
    node.line = line
    if isinstance(merged := node.pop("<<", None), Map) and len(merged) < 100:
        node.update(merged | node)
    return node
