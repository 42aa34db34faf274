"""The chemistry: SI throughout, no printing and no UI library."""
