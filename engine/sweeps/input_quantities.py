"""The inputs of an equilibrium other than amounts, by their field in the case."""

from thermoterm.engine.units.quantities import ENERGY, ENTROPY, PRESSURE, TEMPERATURE, VOLUME

# In a grid, the last changes fastest.
INPUT_QUANTITIES = {
    "feed_T": TEMPERATURE,
    "feed_P": PRESSURE,
    "H": ENERGY,
    "S": ENTROPY,
    "U": ENERGY,
    "V": VOLUME,
    "P": PRESSURE,
    "T": TEMPERATURE,
}
