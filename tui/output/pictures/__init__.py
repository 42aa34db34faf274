"""Figures in the terminal itself, by the sixel and kitty graphics protocols."""
