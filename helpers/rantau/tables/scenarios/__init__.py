"""Reading a projection's scenario. :mod:`.scenario` is the way in."""
