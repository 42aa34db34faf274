"""Chemical equilibrium: problem -> arrays -> solver -> certificate -> result."""
