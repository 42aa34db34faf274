"""The bundled NASA data, evaluated and fitted without the code under test, for writing sample sheets."""

import math
import tomllib
from functools import cache
from pathlib import Path

import numpy as np

R = 8.314462618
T0 = 298.15


@cache
def _blocks():
    text = (Path(__file__).parents[2] / "sample_db" / "nasa.toml").read_text(encoding="utf-8")
    return {block.split('"', 2)[1]: block for block in reversed(text.split("[[substance]]\n")[1:])}


@cache
def record(name):
    return tomllib.loads("[[substance]]\n" + _blocks()[name])["substance"][0]


def grams(name):
    return record(name)["molar_mass_g"]


def state(name, T):
    """Cp, H and S in J, mol and K."""
    found = record(name)
    part = next((each for each in found["interval"] if each["T"][1] >= T), found["interval"][-1])
    terms = list(zip(part["cp"], found["exponents"], strict=True))
    Cp = sum(c * T**p for c, p in terms)
    H = part["h"] + sum(c * (math.log(T) if p == -1 else T ** (p + 1) / (p + 1)) for c, p in terms)
    S = part["s"] + sum(c * (math.log(T) if p == 0 else T**p / p) for c, p in terms)
    return tuple(found["scale"] * value for value in (Cp, H, S))


def cp(name, T):
    return state(name, T)[0]


def h(name, T=T0):
    return state(name, T)[1]


def s(name, T=T0):
    return state(name, T)[2]


def fit(name, powers, low, high, variable=lambda T: T):
    """Least-squares coefficients of Cp in J/(mol K), in these powers of `variable(T)`."""
    grid = np.linspace(low, high, 60)
    columns = np.array([[variable(T) ** float(p) for p in powers] for T in grid])
    sizes = np.abs(columns).max(axis=0)
    return [float(c) for c in np.linalg.lstsq(columns / sizes, [cp(name, T) for T in grid])[0] / sizes]


def shomate(name, low, high):
    """A to H as the NIST WebBook defines them."""
    A, B, C, D, E = fit(name, (0, 1, 2, 3, -2), low, high, lambda T: T / 1000)
    t = low / 1000
    F = h(name, low) / 1000 - (A * t + B * t**2 / 2 + C * t**3 / 3 + D * t**4 / 4 - E / t)
    G = s(name, low) - (A * math.log(t) + B * t + C * t**2 / 2 + D * t**3 / 3 - E / (2 * t**2))
    return [A, B, C, D, E, F, G, h(name) / 1000]


def nasa7(name, low, high):
    a = [c / R for c in fit(name, range(5), low, high)]
    a6 = h(name, low) / R - sum(c * low ** (p + 1) / (p + 1) for p, c in enumerate(a))
    a7 = s(name, low) / R - a[0] * math.log(low) - sum(c * low**p / p for p, c in enumerate(a) if p)
    return [*a, a6, a7]
