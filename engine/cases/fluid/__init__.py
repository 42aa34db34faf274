"""The `fluid` command: its inputs and its report."""
