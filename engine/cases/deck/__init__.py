"""The `cea` command."""
