"""Searching a faulty record for its misprint, and writing a corrected copy of its file."""
