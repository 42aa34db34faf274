"""`rocket`, `shock` and `detonation`."""
