"""The `diagram` commands: their inputs and their reports."""
