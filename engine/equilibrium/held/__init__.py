"""Equilibrium at a given H, S, U or V: Newton's method from a solved state, and a search where that fails."""
