"""Substances, their curves and reactions. Nothing here looks anything up in the store."""
