"""The gas mixtures that set the agent's pressure on an Ellingham diagram, such as CO/CO2 for O2.

For 2 CO + O2 = 2 CO2, the height on the diagram is RT ln p(O2) = ΔG° − 2 RT ln(CO/CO2). ΔG° is nearly
straight in T, so the lines of constant ratio are nearly rays from one point at 0 K.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from thermoterm.engine.diagrams.ellingham import EllinghamDiagram
from thermoterm.engine.diagrams.ellingham_lines import log_activity
from thermoterm.engine.diagrams.records import bare_name
from thermoterm.engine.errors import InputError
from thermoterm.engine.thermo.material import Material
from thermoterm.engine.thermo.reaction import Reaction

# For each agent, the gases of which two moles take up one of it, and what they become.
_PAIRS = {"O2": (("H2", "H2O"), ("CO", "CO2")), "S2": (("H2", "H2S"),)}


class GasRatio(NamedTuple):
    name: str
    reaction: Reaction
    intercept: float  # of the straight line fitted to ΔG°, in J/mol
    slope: float
    error: float  # the largest that the straight line makes in log10 of the ratio

    def log_at(self, T: float, dG: float) -> float:
        return log_activity(self.reaction.at(T).dG - dG, T) / 2


def gas_ratios(diagram: EllinghamDiagram) -> list[GasRatio]:
    """Return the ratios for which the sources have both gases over the whole span."""
    ratios, T = [], np.linspace(*diagram.span, 40)
    agent = Material(diagram.agent.name, [diagram.agent], extrapolate=True)
    for names in _PAIRS.get(bare_name(diagram.agent), ()):
        try:
            before, after = (diagram.store.material(f"{name}(g)", diagram.extrapolate) for name in names)
            reaction = Reaction([(before, Fraction(-2)), (agent, Fraction(-1)), (after, Fraction(2))])
            dG = np.array([reaction.at(one).dG for one in T.tolist()])
        except InputError:
            continue
        slope, intercept = np.polyfit(T, dG, 1, w=1 / T)  # the weights make the fit best in the ratio
        error = max(map(log_activity, np.abs(intercept + slope * T - dG), T)) / 2
        ratios.append(GasRatio("/".join(names), reaction, float(intercept), float(slope), float(error)))
    return ratios
