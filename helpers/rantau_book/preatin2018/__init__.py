"""The printed results of Preatin (2018)."""

TITLE = "Preatin (2018): the dissertation"
