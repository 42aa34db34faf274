"""What is estimated in a record, and how far its Gibbs energy may be out."""

import math
from typing import Any, NamedTuple

from thermoterm.engine.constants import T_REF


class Uncertainty(NamedTuple):
    """Typical errors, in J, mol and K: two thirds of the substances tested lie within them.

    The three are taken as independent, so with ΔT = T - T0 above T0, and 0 below it,

        error in G = sqrt(H² + (T S)² + (Cp (T ln(T/T0) - ΔT))²)

    >>> round(Uncertainty(("Cp", "S"), S=10.0).in_G(1000.0))
    10000
    """

    quantities: tuple[str, ...]  # which of "Cp", "S" and "H" are estimated
    H: float = 0.0  # in ΔfH(298.15 K), estimated or not
    S: float = 0.0  # in S(298.15 K)
    Cp: float = 0.0  # in the mean Cp above T0
    T0: float = T_REF  # Cp is estimated only above this temperature

    def in_G(self, T: Any) -> Any:
        """Return the error in G at one temperature, or at an array of them."""
        if isinstance(T, int | float):
            hot = max(T, self.T0)
            log = math.log(hot / self.T0)
        else:
            import numpy as np

            hot = np.maximum(T, self.T0)
            log = np.log(hot / self.T0)
        return (self.H**2 + (T * self.S) ** 2 + (self.Cp * (hot * log - hot + self.T0)) ** 2) ** 0.5

    def applies_at(self, T: Any) -> Any:
        """Tell whether G rests on an estimate at T, a number or an array. Up to T0, Cp plays no part."""
        start = self.T0 if self.quantities == ("Cp",) else 0.0
        return start < T
