"""The bundled examples give the numbers that they gave when released."""

import pytest

from release.comparing import differences
from release.running import read_json, run_accepted
from release.saved_cases import case_differences


@pytest.mark.each("examples.json.xz", "results")
def test_example_gives_the_released_numbers(release, name, recorded):
    # A later release may use more sources by default, but an order that the user has set must stand.
    order = read_json(release / "examples.json.xz")["source_order"]
    run_accepted(f"db order {' '.join(order)}")
    assert list(case_differences(recorded, name))[:10] == []


@pytest.mark.parametrize(
    "today",
    [
        {"points": [{"moles": {"H": 1.000001e-20}, "phase": "gas"}]},
        {"points": [{"moles": {"H": None}, "phase": "gas"}]},
        {"points": [{"moles": {}, "phase": "gas"}]},
        {"points": [{"moles": {"H": 1e-20}, "phase": "solid"}]},
        {"points": []},
    ],
)
def test_the_comparison_sees_a_change(today):
    released = {"points": [{"moles": {"H": 1e-20}, "phase": "gas"}]}
    assert not list(differences(released, released | {"added": 1}))
    assert len(list(differences(released, today))) == 1
