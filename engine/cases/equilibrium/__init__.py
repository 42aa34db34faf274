"""The `equil` command: its inputs and its report."""
