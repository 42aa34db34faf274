"""The calculations behind Ellingham, predominance, binary and phase-map diagrams."""
