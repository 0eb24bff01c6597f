"""Projecting a population by age: for one area (Badan Pusat Statistik 2010), or for several.

Each method has a folder, whose ``__init__.py`` tells its steps: ``ages`` checks and smooths a
census, ``vital`` makes the assumptions, ``cohort`` projects one area and ``areas`` all of them,
``multiregional`` links them by their flows, and ``derived`` adds towns and the labour force.
"""

import lazy_loader

from rantau._moved import moved

# The public names are those of __init__.pyi. Each loads its module on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

moved(
    __name__,
    {
        "age_quality": "ages.quality",
        "age_review": "ages",
        "fertility": "vital.fertility",
        "indicators": "cohort.indicators",
        "labour": "derived.labour",
        "mortality": "vital.mortality",
        "multiregional_counts": "multiregional.counts",
        "multiregional_matrices": "multiregional.matrices",
        "multiregional_spread": "multiregional.flows_by_age",
        "net_migration": "vital.net_migration",
        "scaling": "cohort.scaling",
        "scenario": "cohort.scenario",
        "scoring": "areas.scoring",
        "single_ages": "ages.single_ages",
        "smoothing": "ages.smoothing",
        "trends": "vital.trends",
        "urban": "derived.urban",
        "west": "vital.west",
        "west_extension": "vital.west_extension",
    },
)
