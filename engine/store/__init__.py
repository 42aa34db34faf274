"""Sources, name look-up, search and safe writes."""
