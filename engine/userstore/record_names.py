"""The phase and the stored name of a record that the user adds or renames."""

from thermoterm.engine.chemistry.notation import split_name, split_tag
from thermoterm.engine.chemistry.states import GRAPHITE_TAGS, PHASES, RECORD_TAGS, Phase, phase_of_word
from thermoterm.engine.errors import InputError, quoted

_LONGEST_NAME = 200
_MAY_HAVE_POLYMORPHS = ("solid", "condensed")


def parse_phase(text: str) -> Phase:
    phase = phase_of_word(text)
    if phase is None:
        raise InputError(f"The phase is {quoted(text)}; use one of {', '.join(PHASES)}.")
    return phase


def phase_in_name(name: str, is_fluid: bool) -> Phase:
    """Return the phase that a name's tag gives. A fluid needs no tag, as its record is of the gas."""
    tag = split_name(name).tag
    if tag:
        return _phase_of_tag(tag)
    if not is_fluid:
        raise InputError(f"Say which phase {name} is: {name}(s), {name}(l) or {name}(g).")
    return "gas"


def stored_name(name: str, phase: Phase) -> str:
    """Spell the phase's tag as the bundled records do, but keep a tag that names a polymorph.

    >>> stored_name("CaTiO3(s)", "solid"), stored_name("SiO2(b-qz)", "solid"), stored_name("Br2", "liquid")
    ('CaTiO3(cr)', 'SiO2(b-qz)', 'Br2(L)')
    """
    name = " ".join(name.split())
    if not name.isprintable() or "@" in name or ";" in name or len(name) > _LONGEST_NAME:
        raise InputError(f"{quoted(name)} cannot be a name: keep it short, and leave out @ and ;.")
    untagged, tag = split_tag(name)
    if not tag and phase != "gas" and split_name(name).tag:  # the tag stands before a comma: H2O(L),mine
        return name
    if tag and not _tag_fits(tag, phase):
        raise InputError(f"The name {name} says another phase than {phase}.")
    return f"{untagged}({tag if _may_name_polymorph(tag) else RECORD_TAGS[phase]})"


def _phase_of_tag(tag: str) -> Phase:
    """A tag that is not the name of a state is taken for a solid's polymorph."""
    return phase_of_word(tag) or "solid"


def _tag_fits(tag: str, phase: Phase) -> bool:
    tagged = _phase_of_tag(tag)
    return tagged == phase or (tagged in _MAY_HAVE_POLYMORPHS and phase in _MAY_HAVE_POLYMORPHS)


def _may_name_polymorph(tag: str) -> bool:
    """The tag c does too: NASA's `Fe(c)` is γ iron."""
    return bool(tag) and (phase_of_word(tag) is None or tag in ("c", *GRAPHITE_TAGS))
