"""Phases that are not ideal: their models, and solving with them."""
