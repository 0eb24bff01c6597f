"""The printed results of Agustin (2019)."""

TITLE = "Agustin (2019): a Kalman filter for Jember"
