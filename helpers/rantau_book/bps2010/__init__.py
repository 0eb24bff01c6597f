"""The printed results of the projection guide of Badan Pusat Statistik (2010)."""

TITLE = "Badan Pusat Statistik (2010): the guide to population projection"
