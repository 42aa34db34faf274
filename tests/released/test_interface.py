"""Commands, cases and programs that were written for a release still work."""

import functools
import json

import pytest

from release import answers, interface
from release.running import run

commands = functools.cache(interface.commands)
case_fields = functools.cache(interface.case_fields)
public_names = functools.cache(interface.public_names)
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def assert_no_stricter(name, released, today):
    """An argument or field is not newly required, and keeps its choices."""
    assert released["required"] or not today["required"], f"{name} is now required"
    if today["choices"]:
        assert released["choices"], f"{name} took any text, and now has choices"
        assert set(released["choices"]) <= set(today["choices"]), f"{name} lost a choice"


def assert_none_added_as_required(released, today):
    assert not [name for name, added in today.items() if name not in released and added["required"]]


def assert_takes_the_same_calls(released, today):
    by_name = {parameter["name"]: parameter for parameter in today}
    for position, old in enumerate(released):
        new = by_name.pop(old["name"], None)
        assert new, f"the parameter {old['name']} is gone"
        assert new["kind"] in (old["kind"], "POSITIONAL_OR_KEYWORD"), f"{old['name']} is of another kind"
        if old["kind"].startswith("POSITIONAL"):
            assert today.index(new) == position, f"{old['name']} has moved"
        if "default" in old:
            assert new.get("default") == old["default"], f"{old['name']} has another default"
    for added in by_name.values():
        assert "default" in added or added["kind"] in VARIADIC, f"{added['name']} is new, and is required"


@pytest.mark.each("commands.json")
def test_command_keeps_its_arguments(release, name, recorded):
    arguments = commands()[name]
    for argument, old in recorded.items():
        assert argument in arguments
        new = arguments[argument]
        assert_no_stricter(argument, old, new)
        (old_least, old_most), (least, most) = old["values"], new["values"]
        assert least <= old_least, f"{argument} needs more values"
        assert most is None or (old_most is not None and most >= old_most), f"{argument} takes fewer values"
        assert (most == 0) == (old_most == 0), f"{argument} was a switch, and would now take the next word"
        assert new["repeats"] or not old["repeats"], f"{argument} no longer repeats"
        assert set(old["aliases"]) <= set(new["aliases"]), f"{argument} lost an alias"
    assert_none_added_as_required(recorded, arguments)


@pytest.mark.each("case_fields.json")
def test_case_keeps_its_fields(release, name, recorded):
    fields = case_fields()[name]
    for field, old in recorded.items():
        assert field in fields
        assert_no_stricter(field, old, fields[field])
        # A saved case leaves out the fields that have their defaults.
        assert fields[field]["default"] == old["default"], f"{field} has another default"
        assert fields[field]["is_path"] == old["is_path"], field
    assert_none_added_as_required(recorded, fields)


@pytest.mark.each("python.json")
def test_public_name_keeps_its_signature_and_bases(release, name, recorded):
    today = public_names()[name]
    assert today.keys() >= recorded.keys()
    if "parameters" in recorded:
        assert_takes_the_same_calls(recorded["parameters"], today["parameters"])
    if "bases" in recorded:
        assert set(recorded["bases"]) <= set(today["bases"])
        assert set(recorded["attributes"]) <= set(today["attributes"])


@pytest.mark.each("results.json")
def test_result_keeps_its_attributes(user_files, name, recorded):
    attributes = interface.attributes(answers.evaluate(name))
    for attribute, old in recorded.items():
        assert attribute in attributes
        new = attributes[attribute]
        assert new["type"] == old["type"], attribute
        assert set(old.get("keys", ())) <= set(new.get("keys", ())), attribute
        assert_takes_the_same_calls(old.get("parameters", []), new.get("parameters", []))


@pytest.mark.each("outputs.json")
def test_output_keeps_its_keys_tables_and_plots(user_files, name, recorded):
    answer = run(f"{name} --format json")
    assert answer.status == recorded["status"], answer.err
    keys = interface.json_keys(json.loads(answer.out))
    for key, types in recorded["keys"].items():
        if not key.endswith("[]"):  # a list of notes, say, may now be empty
            assert key in keys
        assert not types or set(keys.get(key, types)) == set(types), f"{key} has another type"
    if "tables" in recorded:
        for kind, names in answers.names_to_show(name).items():
            assert set(recorded[kind]) <= set(names), kind
            assert not recorded[kind] or names[0] == recorded[kind][0], f"the first of the {kind} is another"
