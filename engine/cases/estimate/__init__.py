"""The `estimate` command: its inputs and its report."""
