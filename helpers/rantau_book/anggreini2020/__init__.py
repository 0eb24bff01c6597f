"""The printed results of Anggreini (2020)."""

TITLE = "Anggreini (2020): growth curves for East Java"
