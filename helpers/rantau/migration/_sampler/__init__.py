"""The compiled samplers. Tests hold each to the PyMC model that defines it."""
