"""Changing the user's store. Each call makes one change, which `undo` takes back, and returns its outcome."""
