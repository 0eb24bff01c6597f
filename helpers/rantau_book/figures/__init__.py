"""Figures that several chapters share, or that are too long to draw in a cell."""
