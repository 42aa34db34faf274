import pytest

from thermoterm import equilibrate


@pytest.mark.parametrize(("T", "G"), [(765.4, -42674.082), (1031.9, -58841.985)])  # pycalphad's
def test_status_bits_can_say_that_a_phase_never_disorders(T, G):
    result = equilibrate(elements={"Mn": 0.72556, "Ti": 0.27444}, T=T, P=101325, sources=["sgte"])
    assert result.G[0] == pytest.approx(G, abs=0.01)
