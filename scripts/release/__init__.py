"""Describes a release. `record_release.py` stores the description, and tests/released compares with it."""
