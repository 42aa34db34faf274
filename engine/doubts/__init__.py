"""The rules that say when an answer may be chemically wrong. docs/warnings.md explains each warning.

Every calculation gathers its own evidence and calls these rules, which need no NumPy.
"""
