"""The entropies of the elements, which turn a formation Gibbs energy into G = H - TS on NASA's scale."""

from thermoterm.engine.chemistry.elements import ELECTRON
from thermoterm.engine.chemistry.formula import Formula

# S(298.15 K) in J/(mol K) for a mole of atoms in the reference state: those of the bundled records, which
# are NASA's where it has the element. A test holds the two together.
_TABLE = """
H=65.3405 He=126.1537 Li=29.12 Be=9.5027 B=5.834 C=5.734 N=95.8049 O=102.5747 F=101.3962 Ne=146.3297 Na=51.3
Mg=32.5351 Al=28.3 Si=18.81 P=41.09 S=32.07 Cl=111.5409 Ar=154.8467 K=64.68 Ca=42.5365 Sc=34.77 Ti=30.72
V=28.936 Cr=23.618 Mn=32.01 Fe=27.321 Co=30.067 Ni=29.87 Cu=33.15 Zn=41.63 Ga=41.22 Ge=31.09 As=35.1
Se=42.271 Br=76.105 Kr=164.0864 Rb=76.78 Sr=54.9992 Y=44.43 Zr=38.869 Nb=36.464 Mo=28.605 Tc=47.2 Ru=28.5349
Rh=31.5055 Pd=37.8234 Ag=42.55 Cd=51.8 In=57.6507 Sn=51.18 Sb=45.69 Te=49.71 I=58.0695 Xe=169.6862 Cs=85.23
Ba=62.352 La=56.9 Ce=72 Pr=73.2 Nd=71.5 Pm=51.2 Sm=69.58 Eu=77.78 Gd=68.07 Tb=73.22 Dy=74.77 Ho=75.3
Er=73.18 Tm=74.01 Yb=59.87 Lu=50.96 Hf=43.56 Ta=41.471 W=32.66 Re=36.86 Os=32.6 Ir=35.48 Pt=41.6308
Au=47.4047 Hg=76.0297 Tl=64.18 Pb=64.8 Bi=56.74 Po=54.9 At=55 Rn=176.238 Fr=95.4 Ra=71 Ac=56.5 Th=51.83
Pa=51.9 U=50.2 D=72.4799
"""
ENTROPIES = {symbol: float(S) for symbol, S in (item.split("=") for item in _TABLE.split())}
ENTROPIES[ELECTRON] = ENTROPIES["H"]  # an aqueous ion forms with H+ + e- = H2/2, and H+(aq) has S = 0


def entropy_of_elements(formula: Formula, entropies: dict[str, float] = ENTROPIES) -> float:
    """Return the entropy at 298.15 K of the elements that form a solid or a solute."""
    return sum(entropies[symbol] * count for symbol, count in formula.items())
