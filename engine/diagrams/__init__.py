"""Ellingham, predominance, binary and phase-map diagrams."""
