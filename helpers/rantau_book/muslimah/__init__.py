"""The printed results of Muslimah, Sumarno and Kusnanto."""

TITLE = "Muslimah, Sumarno and Kusnanto: schedules and multiregional projection"
