"""TTI's zero of enthalpy: the elements at 293.15 K, where every other format has them at 298.15 K.

An element's "step" is its H(298.15 K) − H(293.15 K), in J per mole of atoms.
"""

from collections.abc import Iterable

from thermoterm.engine.constants import T_REF, R
from thermoterm.engine.thermo.substance import Substance

T_TTI = 293.15  # K
DULONG_PETIT_STEP = 3 * R * (T_REF - T_TTI)  # from Cp = 3R, for an element without data
_ZERO_TOLERANCE = 10.0  # J/mol; a fit of a reference element misses H(298.15 K) = 0 by less


def step_from_records(symbol: str, substances: Iterable[Substance]) -> float | None:
    """Return an element's step from the first of `substances` that is its reference state, if any is."""
    for substance in substances:
        if list(substance.formula) != [symbol] or not substance.covers(T_REF):
            continue
        H = substance.state(T_REF).H
        if abs(H) < _ZERO_TOLERANCE:
            return (H - substance.state(T_TTI, extrapolate=True).H) / substance.formula[symbol]
    return None


# The steps of the reference elements in the bundled NASA data; a test recomputes them.
# E is the electron, and IH and IO are NASA's inert hydrogen and oxygen.
NASA_STEPS = {
    "Ag": 126.749999975496,
    "Al": 121.00000031113703,
    "Ar": 103.931375,
    "B": 56.57499998031891,
    "Ba": 140.28609734406513,
    "Be": 81.58084747020582,
    "Br": 189.41907746646535,
    "C": 42.6400001459145,
    "Ca": 128.7499997967133,
    "Cd": 129.9969952647632,
    "Cl": 84.8735207268899,
    "Co": 124.00999622670176,
    "Cr": 117.17000201468808,
    "Cs": 159.96397082320897,
    "Cu": 122.20000002405382,
    "D": 72.98837788119425,
    "E": 103.931375,
    "F": 78.26094126333005,
    "Fe": 125.46999994161564,
    "Ga": 130.300624331971,
    "Ge": 116.10769524369249,
    "H": 72.04607089047114,
    "He": 103.931375,
    "Hg": 139.966942040471,
    "I": 136.09999391919237,
    "IH": 72.04607089047114,
    "IO": 73.41584774336607,
    "In": 134.32226555956575,
    "K": 148.00000003480375,
    "Kr": 103.931375,
    "Li": 124.29999998658712,
    "Mg": 123.67305457033339,
    "Mn": 131.49500002798794,
    "Mo": 119.66500009307114,
    "N": 72.80819511136153,
    "Na": 141.14999972252932,
    "Nb": 123.47000000526783,
    "Ne": 103.931375,
    "Ni": 129.93500318683866,
    "O": 73.41584774336607,
    "P": 118.81230306613695,
    "Pb": 133.2508058972159,
    "Rb": 154.3474550584186,
    "Rn": 103.93137500077455,
    "S": 113.44999997696625,
    "Sc": 127.39959264020119,
    "Si": 98.94499995543498,
    "Sn": 135.56000541970985,
    "Sr": 133.98595218812835,
    "Ta": 126.47499970173536,
    "Th": 131.14999999941853,
    "Ti": 125.30000027161363,
    "U": 138.3250000073013,
    "V": 124.48000433505966,
    "W": 121.47500036157405,
    "Xe": 103.931375,
    "Zn": 126.94999909202704,
    "Zr": 126.01000000858107,
}
