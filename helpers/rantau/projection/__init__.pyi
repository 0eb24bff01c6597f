from .ages.quality import myers_index, un_age_sex_index, whipple_index
from .ages.single_ages import age_band, beers
from .ages.smoothing import adjust_old_ages, adjust_young_ages, prorate, un_smooth
from .areas import AreaProjection, project_areas
from .areas.scoring import score_projection
from .cohort import Projection, project
from .cohort.scaling import scale_to_parent
from .cohort.scenario import Scenario
from .derived.labour import labour_force, project_participation
from .derived.urban import urban_rural_difference, urban_shares
from .multiregional import MultiregionalModel, multiregional_model
from .multiregional.flows_by_age import spread_flows
from .vital.fertility import fertility_pattern
from .vital.mortality import west_imr, west_level, west_life_expectancy, west_survival
from .vital.net_migration import net_migration_rates
from .vital.trends import logistic_path

__all__ = [
    "AreaProjection",
    "MultiregionalModel",
    "Projection",
    "Scenario",
    "adjust_old_ages",
    "adjust_young_ages",
    "age_band",
    "beers",
    "fertility_pattern",
    "labour_force",
    "logistic_path",
    "multiregional_model",
    "myers_index",
    "net_migration_rates",
    "project",
    "project_areas",
    "project_participation",
    "prorate",
    "scale_to_parent",
    "score_projection",
    "spread_flows",
    "un_age_sex_index",
    "un_smooth",
    "urban_rural_difference",
    "urban_shares",
    "west_imr",
    "west_level",
    "west_life_expectancy",
    "west_survival",
    "whipple_index",
]
