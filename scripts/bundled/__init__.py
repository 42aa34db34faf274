"""How the bundled sources `minerals` and `nbs` are made. docs/data.md describes the methods."""
