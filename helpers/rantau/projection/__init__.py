"""Projecting a population by age: for one area (Badan Pusat Statistik 2010), or for several."""

import lazy_loader

from rantau._moved import moved

# The public names are those of __init__.pyi. Each loads its module on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

moved(__name__, {"scoring": "areas.scoring"})
