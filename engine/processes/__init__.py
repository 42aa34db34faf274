"""Calculations on a whole process, such as a heat balance."""
