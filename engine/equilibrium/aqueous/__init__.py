"""The aqueous solution of an equilibrium: its species, its activities and its results."""
