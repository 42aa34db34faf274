"""Finding the errors in thermodynamic data.

A `Survey` holds the records of one source. Each rule in `rules/` looks at the survey and yields faults.
`run.py` turns faults into findings, and asks `fixes/` which misprint would explain them.
"""

from thermoterm.engine.checks.api import check, screen

__all__ = ["check", "screen"]
