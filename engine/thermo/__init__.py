"""Substances, their curves, property tables and reactions."""
