"""Equilibria with the phases of a CALPHAD database, alone or beside the records of other sources."""
