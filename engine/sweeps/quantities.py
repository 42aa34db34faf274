"""The inputs of an equilibrium other than amounts, by their field in the case."""

from thermoterm.engine.equilibrium.parsing import ENERGY, ENTROPY, VOLUME
from thermoterm.engine.units.ranges import PRESSURE, TEMPERATURE

# In a grid, the last changes fastest.
QUANTITIES = {
    "feed_T": TEMPERATURE,
    "feed_P": PRESSURE,
    "H": ENERGY,
    "S": ENTROPY,
    "U": ENERGY,
    "V": VOLUME,
    "P": PRESSURE,
    "T": TEMPERATURE,
}
