"""Formulas, elements, units and exact balancing."""
