"""The figures that the commands draw. A module's public names are those in its ``__all__``."""
