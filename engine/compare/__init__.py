"""The same substances, reaction or equilibrium across sources."""
