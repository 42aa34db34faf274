"""Numbers, units and ranges as they are typed, and the units that results are shown in."""
