"""A ridge regression on named features, which also gives each sample's prediction with itself left out."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np

Features = Mapping[str, float]
_RIDGE = 0.03  # on every other feature
_TREND_RIDGE = 1e-6  # on the features whose names start with "trend"


class Regression:
    """Minimises the relative error. `samples` holds the features and the value of each."""

    def __init__(self, samples: Mapping[Hashable, tuple[Features, float]], typical: float) -> None:
        """`typical` is the value for one unit of a feature; it scales the weights to about 1."""
        names = sorted({name for features, _ in samples.values() for name in features})
        X = np.array([[features.get(name, 0.0) for name in names] for features, _ in samples.values()])
        y = np.array([value for _, value in samples.values()])
        weighted = X * (typical / y)[:, None]
        ridge = np.diag([_TREND_RIDGE if name.startswith("trend") else _RIDGE for name in names])
        inverse = np.linalg.solve(weighted.T @ weighted + ridge, weighted.T)
        coefficients = inverse.sum(axis=1) * typical
        leverage = np.einsum("ij,ji->i", weighted, inverse)
        self._coefficients = dict(zip(names, coefficients.tolist(), strict=True))
        left_out = y - (y - X @ coefficients) / (1 - leverage)
        self._left_out = dict(zip(samples, left_out.tolist(), strict=True))

    def predict(self, key: Hashable, features: Features) -> float:
        if key in self._left_out:
            return self._left_out[key]
        return sum(self._coefficients.get(name, 0.0) * value for name, value in features.items())


def least_deviations(X: np.ndarray, y: np.ndarray) -> list[float]:
    """Minimise the sum of absolute errors, so that a few odd records count for little."""
    weights = np.ones(len(y))
    for _ in range(50):
        coefficients = np.linalg.lstsq(X * weights[:, None], y * weights)[0]
        weights = np.maximum(abs(y - X @ coefficients), 1e-3 * np.median(abs(y))) ** -0.5
    return [float(f"{value:.4g}") for value in coefficients]


def typical_error(errors: Iterable[float]) -> float:
    """Return the size that two thirds of the errors lie within."""
    return float(np.quantile(np.abs(list(errors)), 2 / 3))
