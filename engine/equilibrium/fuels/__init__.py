"""Fuels and oxidisers: how they are typed, and how a mixture ratio sets their amounts."""
