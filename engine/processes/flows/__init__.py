"""Rockets, shocks and detonations as users ask for them: their feeds, results and Python calls."""
