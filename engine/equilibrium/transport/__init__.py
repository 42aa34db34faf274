"""Viscosity and thermal conductivity of a dilute gas mixture, by the method of NASA RP-1311."""
