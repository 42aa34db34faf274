"""Pure phases that compete, and which of them wins as one chemical potential rises."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from thermoterm.engine.arrays import Flags, Floats
from thermoterm.engine.chemistry.notation import split_name
from thermoterm.engine.constants import BAR
from thermoterm.engine.equilibrium.functions import Functions
from thermoterm.engine.equilibrium.species import Species
from thermoterm.engine.thermo.substance import Substance

LN10 = float(np.log(10))
# It is no gap in the data if these have only gaseous compounds.
GAS_FORMERS = frozenset({"H", "D", "C", "N", "O", "S", "F", "Cl", "Br", "I"})


class PurePhases:
    """Records that are available at the same temperatures as they would be in an equilibrium."""

    def __init__(self, records: Sequence[Substance | Species], extrapolate: bool) -> None:
        species = [one if isinstance(one, Species) else Species(one) for one in records]
        self._functions = Functions(species, extrapolate)
        self.ends = self._functions.ends

    def g(self, T: Floats) -> Floats:
        """Return G/RT at 1 bar, a row for each T; infinite where a record may not be used."""
        available = self._functions.available(self._functions.cell_of(T))
        return np.where(available, self._functions.at("g", T, np.full(len(T), BAR)), np.inf)

    def extrapolated(self, T: Floats) -> Flags:
        return self._functions.extrapolated(self._functions.cell_of(T))


def ladder(g: Floats, nu: Floats) -> tuple[Floats, Floats]:
    """Return the range of u in which each column has the least g − ν u; it is empty unless low < high."""
    levels, level_of = np.unique(nu.round(10), return_inverse=True)
    members = [np.flatnonzero(level_of == level) for level in range(len(levels))]
    best = np.column_stack([columns[g[:, columns].argmin(axis=1)] for columns in members])
    least = np.take_along_axis(g, best, axis=1)
    low, high = np.full(g.shape, np.inf), np.full(g.shape, -np.inf)
    for level, own in enumerate(levels):
        rows = np.flatnonzero(np.isfinite(least[:, level]))
        rise = least[rows] - least[rows, level, None]
        start = (rise[:, :level] / (levels[:level] - own)).max(axis=1, initial=-np.inf)
        stop = (rise[:, level + 1 :] / (levels[level + 1 :] - own)).min(axis=1, initial=np.inf)
        wide = stop > start + 1e-10
        rows, columns = rows[wide], best[rows[wide], level]
        low[rows, columns], high[rows, columns] = start[wide], stop[wide]
    return low, high


def made_of(parts: Sequence[Mapping[str, float]], formula: Mapping[str, float]) -> Floats | None:
    """Return the amounts of independent `parts`, of either sign, that add up to a formula, if any do."""
    matrix = _matrix([*parts, formula])
    amounts: Floats = np.linalg.lstsq(matrix[:, :-1], matrix[:, -1])[0].astype(float)
    return amounts.round(12) + 0.0 if np.allclose(matrix[:, :-1] @ amounts, matrix[:, -1], 0, 1e-9) else None


def independent(parts: Sequence[Mapping[str, float]]) -> bool:
    return any(parts) and np.linalg.matrix_rank(_matrix(parts)) == len(parts)


def _matrix(formulas: Sequence[Mapping[str, float]]) -> Floats:
    symbols = sorted({symbol for formula in formulas for symbol in formula})
    return np.array([[formula.get(symbol, 0.0) for formula in formulas] for symbol in symbols])


def stem(substance: Substance) -> str:
    """Return a record's name without its phase."""
    return split_name(substance.name).stem


def beyond_data_warnings(substances: Iterable[Substance], extrapolate: bool) -> list[str]:
    """Warn of phases that are, or would be, stable outside the range of their data."""
    names = ", ".join(f"{s.name} ({s.validity})" for s in dict.fromkeys(substances))
    if not names:
        return []
    if extrapolate:
        return [f"Extrapolated beyond their data, holding Cp: {names}."]
    return [
        f"Left out beyond their data, where they may be stable: {names}. Allow extrapolation to keep them."
    ]
