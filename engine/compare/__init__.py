"""The same substances, reaction or equilibrium across sources. The reports are built in `cases/compare`."""
