"""Ellingham, predominance, binary and phase-map diagrams, and heat balances."""
