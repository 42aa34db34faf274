"""Defined constants, in SI."""

R = 1.380649e-23 * 6.02214076e23  # J/(mol K): Boltzmann's constant times Avogadro's
FARADAY = 1.602176634e-19 * 6.02214076e23  # C/mol
T_REF = 298.15  # K
BAR = 1e5  # Pa
ATM = 101325.0  # Pa
CALORIE = 4.184  # J
GRAVITY = 9.80665  # m/s², standard
ZERO_CELSIUS = 273.15  # K
