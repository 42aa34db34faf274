"""The `compare` command: its inputs and its report."""
