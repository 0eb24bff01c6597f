"""Projecting a population by age: for one area (Badan Pusat Statistik 2010), or for several."""

from rantau._lazy import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__,
    {
        "age_quality": ["myers_index", "un_age_sex_index", "whipple_index"],
        "smoothing": ["adjust_old_ages", "adjust_young_ages", "prorate", "un_smooth"],
        "single_ages": ["age_band", "beers"],
        "trends": ["logistic_path"],
        "fertility": ["fertility_pattern"],
        "mortality": ["west_imr", "west_level", "west_life_expectancy", "west_survival"],
        "net_migration": ["net_migration_rates"],
        "scenario": ["Scenario"],
        "cohort": ["Projection", "project"],
        "scaling": ["scale_to_parent"],
        "urban": ["urban_rural_difference", "urban_shares"],
        "labour": ["labour_force", "project_participation"],
        "multiregional": ["MultiregionalModel", "multiregional_model"],
    },
)
