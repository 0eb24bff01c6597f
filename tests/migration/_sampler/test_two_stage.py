"""The density that the regression's slice sampler follows, against the PyMC model."""

import numpy as np
import pytest
from pytensor.compile import Mode

from rantau.migration._sampler import two_stage
from rantau.migration.regression.areas import read_areas
from rantau.migration.regression.model import regression_model
from rantau.tables import load

PRIORS = {"intercept": (-3, 0.5), "wage": (0.2, 0.1), "dispersion": (4, 0.7)}


@pytest.mark.parametrize("family", ["negative_binomial", "poisson"])
@pytest.mark.parametrize("options", [{}, {"priors": PRIORS, "weight": 700.0}])
def test_density_and_gradient_along_each_move_equal_the_pymc_model(family, options):
    table = load("examples/areas")
    table.loc[table.index[2], "migrants"] = 0
    areas = read_areas(table, None, **options)
    model = regression_model(areas, family)
    reference = model.compile_fn(
        [model.logp(), model.dlogp()], mode=Mode(linker="py", optimizer="fast_compile")
    )
    (centre, sd), (log_median, log_sd) = areas.coefficient_prior, areas.dispersion_prior
    y, rng = areas.migrants, np.random.default_rng(0)

    def in_pymc(z):
        values = zip(model.value_vars, (z[:2], z[2]), strict=False)
        return reference({variable.name: x for variable, x in values})

    for z in rng.normal([-3.5, 0, 2], [0.3, 0.3, 3], (6, 3)):
        c = np.inf if family == "poisson" else np.exp(z[2])
        eta, way = areas.offset + areas.design @ z[:2], rng.normal(0, 0.2, 2)
        # Each direction, with what it adds to the log means and to minus the log prior.
        prior = (z[:2] - centre) @ (way / sd**2), np.sum((way / sd) ** 2)
        moves = [(np.append(way, 0), areas.design @ way, prior)]
        if family != "poisson":
            moves.append((np.eye(3)[2], np.empty(0), ((z[2] - log_median) / log_sd**2, log_sd**-2)))
        value, gradient = in_pymc(z)
        for direction, step, prior in moves:
            here, far, left, right = (
                two_stage._log_density(t, y, eta, step, c, *prior) for t in (0.0, 1.3, -1e-4, 1e-4)
            )
            assert far - here == pytest.approx(in_pymc(z + 1.3 * direction)[0] - value, abs=1e-6)
            slope = gradient @ direction[: len(gradient)]
            assert (right - left) / 2e-4 == pytest.approx(slope, rel=1e-6, abs=1e-5)
