"""Formulas, elements, states and exact balancing."""
