"""The `check` command: its inputs and its report."""
