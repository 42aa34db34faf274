"""Estimates for missing data, each with its error on the bundled data."""
